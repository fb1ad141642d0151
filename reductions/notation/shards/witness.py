"""Settles how a sum is read before any of its shards is.

Which names are momenta, which is the mass, and the signs all follow from the whole sum. So each shard is first
searched for *witnesses*: a term for each line and each name that it has. All of those are then read along with every
shard, times the symbol MARK, and dropped again.
"""

import hashlib
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, chain, starmap
from typing import Any, NamedTuple

from reductions.errors import InputError
from reductions.notation import limits
from reductions.notation.document import stem_of
from reductions.notation.files.findings import Entry
from reductions.notation.files.passages import Passage
from reductions.notation.meaning.clues import CompoundLine, LineShape, Mark
from reductions.notation.meaning.detection import clues_of
from reductions.notation.reading import Reading, ReadOptions, Skipped
from reductions.notation.shards.fragments import MARK, Fragment, OpenFragment, UncutError, in_file
from reductions.notation.syntax.parser import FractionDone, parse
from reductions.notation.syntax.tree import Factor, Fault, Sum

_LONG_BRACKET = 300
_MOST_SKIPPED = 100
_SHOWN_CHARACTERS = 10_000


class Witness(NamedTuple):
    """A term, the kinds of factor that it vouches for, and where the first of those stands."""

    kinds: list[str]
    text: str
    file: str
    line: int


class Survey(NamedTuple):
    """What the other shards must know of one. It is plain JSON.

    contexts   the digests of its fragments' declarations and families
    runs       for each fragment: whether it begins a file, and its `printed_names`
    names      all that its entries and definitions are called; `unread` are those that are no integrals
    """

    witnesses: list[Witness]
    contexts: list[str]
    entries: int
    runs: list[tuple[bool, list[list[str]]]]
    names: list[str]
    unread: list[str]
    skipped: list[Skipped]
    beginning: tuple[str, int, str | None]
    """The start of its text, its line, and the name of its first entry."""


class Agreement(NamedTuple):
    """What every shard is read with, and what the reading of the whole says about its text. It is plain JSON."""

    witnesses: list[Witness]
    names: list[str]
    unread: list[str]
    skipped: list[Skipped]
    source: str
    line: int
    name: str | None


def _text_of(value: object) -> str:
    """The same for equal values in every process, which `repr` is not for a set."""
    if isinstance(value, frozenset):
        return f"{{{','.join(sorted(map(_text_of, value)))}}}"
    return f"{type(value).__name__}({','.join(map(_text_of, value))})" if isinstance(value, tuple) else repr(value)


def _digest(value: object) -> str:
    return hashlib.sha256(_text_of(value).encode(errors="replace")).hexdigest()[:24]


class _Search:
    """Finds the terms of a tree that have a factor unlike any before."""

    def __init__(self) -> None:
        self.factors: set[Factor] = set()
        self.kinds: set[object] = set()

    def new_in(self, factor: Factor) -> list[str]:
        """Numbers and powers make no difference, except within a line."""
        clues = factor.clues or frozenset()
        is_line = any(isinstance(clue, LineShape | CompoundLine) for clue in clues)
        kinds = {(clue, factor.power < 0) for clue in clues}
        if is_line or Mark.NEEDS_SIGN in clues:
            kinds.add(("".join(factor.base.text.split()), factor.power < 0))
        kinds -= self.kinds
        self.kinds |= kinds
        return [*map(_digest, kinds)]

    def witnesses(self, tree: Sum) -> Iterator[tuple[list[str], str, Factor]]:
        """The new kinds, the text of the term, and the first factor that is new."""
        clues_of(tree)
        for term in tree.terms:
            if self.factors.issuperset(term):
                continue
            inner = next((each for each in term if _is_long_bracket(each)), None)
            others = [each for each in term if each is not inner and each not in self.factors]
            self.factors.update(others)
            new = {each: kinds for each in others if (kinds := self.new_in(each))}
            own = [([*chain(*new.values())], next(iter(new)))] if new else []
            if inner is None or not isinstance(inner.base, Sum):
                yield from ((kinds, _written(term), factor) for kinds, factor in own)
                continue
            with_first_term = [(kinds, _written(inner.base.terms[0]), factor) for kinds, factor in own]
            for kinds, text, factor in chain(with_first_term, self.witnesses(inner.base)):
                short = inner.text.replace(inner.base.text, f"({text})")
                yield kinds, "".join([short if each is inner else each.text for each in term]), factor


def _written(term: tuple[Factor, ...]) -> str:
    return "".join([each.text for each in term])


def _is_long_bracket(factor: Factor) -> bool:
    return isinstance(factor.base, Sum) and factor.power == 1 and len(factor.base.text) > _LONG_BRACKET


def _witnesses_in(opened: OpenFragment, search: _Search) -> list[Witness]:
    passage = opened.entry.passage
    try:
        tree = parse(passage.text or "0")
        try:
            found = list(search.witnesses(tree))
        except Fault as fault:
            raise fault.placed(tree) from None
    except InputError as error:
        raise opened.located(passage.error(error.cause, error.span)) from None
    witnesses, start = [], 0
    for kinds, text, factor in found:
        start = max(passage.text.find(factor.text.lstrip(), start), start)
        line = opened.line_in_the_file(opened.document.lines.number(passage.place(start)))
        witnesses.append(Witness(kinds, f"+{MARK}*({text})", opened.fragment.file, line))
    return witnesses


def survey_of(shard: Sequence[Fragment], options: ReadOptions) -> Survey:
    """Raises InputError, with its place in the file, if the shard is faulty."""
    opened, search = [OpenFragment(fragment, options) for fragment in shard], _Search()
    documents, first = [each.document for each in opened], opened[0]
    named = {entry.name for each in documents for entry in each.terms if entry.name}
    line = first.line_in_the_file(first.document.lines.number(first.document.terms[0].passage.place()))
    return Survey(
        [witness for each in opened for witness in _witnesses_in(each, search)],
        sorted({_digest((*sorted(each.entry.settings.items()), *each.document.options.families)) for each in opened}),
        sum(each.entries for each in opened),
        [(not each.fragment.start, each.printed_names) for each in opened],
        sorted(
            name for name in set(map(stem_of, named)).union(*[each.names for each in documents]) if MARK not in name
        ),
        sorted(set().union(*[each.unread for each in documents])),
        [skipped for each in opened for skipped in each.skipped][:_MOST_SKIPPED],
        (first.entry.passage.text[:_SHOWN_CHARACTERS], line, first.document.terms[0].name),
    )


def _check_repeats(survey: Survey, printed: set[str]) -> None:
    """`printed` has the names of the run of FORM that is under way."""
    for begins_a_file, runs in survey.runs:
        for number, names in enumerate(runs):
            if number or begins_a_file:
                printed.clear()
            if again := printed.intersection(names):
                raise UncutError(f"{min(again)} stands in the file twice, so the sum would count it twice")
            printed.update(names)


def agreement_of(surveys: Iterable[Survey], one_sum: bool) -> Agreement:
    """Join the surveys, which come in the order of the text. Raises UncutError if the shards do not make one sum."""
    kinds, contexts, printed, names, unread = (set[str]() for _ in range(5))
    witnesses, skipped, entries, beginning = list[Witness](), list[Skipped](), 0, None
    for survey in surveys:
        for witness in starmap(Witness, survey.witnesses):
            if not kinds.issuperset(witness.kinds):
                kinds.update(witness.kinds)
                witnesses.append(witness._replace(kinds=[]))
        _check_repeats(survey, printed)
        contexts.update(survey.contexts)
        names.update(survey.names)
        unread.update(survey.unread)
        skipped += survey.skipped[: _MOST_SKIPPED - len(skipped)]
        entries, beginning = entries + survey.entries, beginning or survey.beginning
        if len(contexts) > 1:
            raise UncutError("all parts of a long sum must have the same declarations, and those above its first term")
        if entries > 1 and not one_sum:
            raise UncutError("this long file has several entries; add them up with --sum, or give each its own file")
        length = sum([len(each.text) for each in witnesses])
        if length > limits.MAX_WITNESS_CHARACTERS or len(names) > limits.MAX_NAMED_TERMS:
            raise UncutError("a long sum cannot have so many different lines, functions or names")
    assert beginning is not None
    source, line, name = beginning
    if entries == 1:
        names.discard(stem_of(name or " "))
    return Agreement(witnesses, sorted(names), sorted(unread), skipped, source, line, name if entries == 1 else None)


def _without_witnesses(reading: Reading) -> Reading:
    parts: list[Any] = [reading.integrand, *reading.fewer_loops]
    marked = {scale for part in parts for scale in {scale for _, scale in part.terms} if MARK in dict(scale.symbols)}
    most, *fewer = (
        replace(part, terms={key: value for key, value in part.terms.items() if key[1] not in marked}) for part in parts
    )
    symbols = tuple(name for name in reading.symbols if name != MARK)
    return reading._replace(integrand=most, fewer_loops=tuple(fewer), symbols=symbols)


def read_shard(
    shard: Sequence[Fragment],
    options: ReadOptions,
    agreement: Agreement,
    prepared: Callable[[Reading], Reading],
    progress: FractionDone | None = None,
) -> Reading:
    """The terms of one shard, under the source and the name of the whole sum.

    `prepared` is any step that may change the convention, and so has to see the witnesses too.
    """
    opened = [OpenFragment(fragment, options) for fragment in shard]
    witnesses = [*starmap(Witness, agreement.witnesses)]
    texts = [
        "".join([each.text for each in witnesses]) or "0",
        *(f"\n+{each.entry.passage.text or 0}" for each in opened),
    ]
    document, starts = opened[0].document, list(accumulate(map(len, texts)))
    document.names, document.unread, document.progress = set(agreement.names), set(agreement.unread), progress
    document.has_siblings, document.settings = True, None
    try:
        reading = document.read(Entry(Passage("".join(texts)), None, opened[0].entry.settings))
    except InputError as error:
        number = bisect_right(starts, error.span[0] if error.span else 0) - 1
        if number < 0 or not error.span:
            raise _in_a_witness(error, witnesses) from None
        start, end = (max(place - starts[number] - 2, 0) for place in error.span)
        raise opened[number].located(opened[number].entry.passage.error(error.cause, (start, end))) from None
    skipped = tuple(Skipped(*each) for each in agreement.skipped)
    whole = reading._replace(source=agreement.source, line=agreement.line, name=agreement.name, skipped=skipped)
    return _without_witnesses(prepared(whole))


def _in_a_witness(error: InputError, witnesses: list[Witness]) -> InputError:
    if not (witnesses and error.span):
        return InputError(error.cause)
    ends = list(accumulate(len(each.text) for each in witnesses))
    *_, file, line = witnesses[min(bisect_right(ends, error.span[0]), len(ends) - 1)]
    return InputError(in_file(file, error.cause), line=line)
