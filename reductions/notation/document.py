"""A text with one integral or many, perhaps with the definitions of their families."""

import re
import threading
from collections.abc import Iterable, Iterator
from dataclasses import replace

from reductions.algebra.amplitude import TensorTerm
from reductions.errors import InputError
from reductions.notation import limits
from reductions.notation.families.reading import families_in
from reductions.notation.files.decoding import prepared
from reductions.notation.files.findings import Defined, Entry, FileFinding, Settings, Skip, constrained, reported
from reductions.notation.files.kinds import Contents
from reductions.notation.files.passages import LineNumbers, Passage, unclosed, words
from reductions.notation.meaning.expression import ExpressionReader
from reductions.notation.reading import EntryError, Reading, ReadOptions
from reductions.notation.syntax.characters import normalised
from reductions.notation.syntax.parser import FractionDone

_DEFAULT_OPTIONS = ReadOptions()
_NAME_APART = re.compile(r"\b[^\W\d]\w*+\s+(?=\( *-?\d+ *,)")
_MAY_BE_A_LINE = re.compile(r"(?!.*(?:/|\^ *\(?-))[\w\s+\-*^.,()\[\]]+")
_SQUARE_AND_MASS = re.compile(r"(?:\^2|\*\*2|²|\w[.*]\w+|\]) *[-+]|[-+].*(?:\^2|\*\*2|²|\w\.\w)")

_last_used = threading.local()


def read_expression(text: str, options: ReadOptions | None = None) -> Reading:
    """Read the one integral or sum that the text holds.

    Raises EntryError, without a line if the text has only one.
    """
    document = Document(text, options or _DEFAULT_OPTIONS, single=True)
    results = document.results()
    result = next(results, EntryError("there is no integral here", (0, 0)))
    others = [each for each in document.found if isinstance(each, Entry | InputError)][1:]
    if isinstance(result, Reading) and others:
        cause = "a second integral begins here; give one, or read them as a batch"
        result = document.lines.located(others[0].passage.error(cause) if isinstance(others[0], Entry) else others[0])
    if isinstance(result, Reading):
        return result._replace(line=None)
    if "\n" not in text.strip():
        result.line = None
    raise result


def read_document(
    text: str | bytes, options: ReadOptions | None = None, progress: FractionDone | None = None
) -> Iterator[Reading | EntryError]:
    """Yield a reading or a refusal for each entry, in order. Raises InputError if the whole text is unreadable.

    `progress` is told the fraction of the text that has been read.
    """
    yield from Document(text, options or _DEFAULT_OPTIONS, progress=progress).results()


def source_of_sum(text: str, options: ReadOptions) -> str:
    """The source that the reading of a text with one sum has, without reading it."""
    return next((each.passage.text for each in Document(text, options).found if isinstance(each, Entry)), text)


class Document:
    """Reads the entries of one text in order.

    `names` are those of the entries so far; `unread` are those of values that are no integrals, such as m = 0.
    With `one_sum`, `terms` are the entries that were added up. A text that `has_siblings` is a shard, and is read
    with what the last one has taught.
    """

    has_siblings = False

    def __init__(
        self, text: str | bytes, options: ReadOptions, single: bool = False, progress: FractionDone | None = None
    ) -> None:
        text = prepared(text, limits.MAX_CHARACTERS)
        self.lines, self.single, self.progress = LineNumbers(text), single, progress
        self.options = options
        self.settings: Settings | None = None
        self.found: list[FileFinding]
        self.kinds: list[str] = []
        try:
            contents = Contents(text, options, single)
            self.found, self.kinds = contents.found, contents.kinds
            families, skips = families_in(self.found, options, self.lines)
            self.found[:0] = skips
            self.options = replace(options, families=(*options.families, *families)) if families else options
        except InputError as error:
            self.found = [error]
        entries = [each for each in self.found if isinstance(each, Entry)]
        self.unread = {stem_of(entry.name) for entry in entries if entry.name and entry.passage.text == "0"}
        self.unread |= {stem_of(each.name) for each in self.found if isinstance(each, Skip) and each.name}
        self.names = set(self.unread)
        self.stretch = (0, 0)
        self.terms: list[Entry] = []
        if refusal := self.refusal_as_a_family(entries):
            self.found = [refusal]
        elif options.one_sum:
            self.add_up(entries)

    def refusal_as_a_family(self, entries: list[Entry]) -> InputError | None:
        """Return an error if the text is only a family. As integrals, its lines would each give zero."""
        advice = "give it with --family, and the indices of its integrals as the input"
        if not entries:
            is_sound = not any(isinstance(each, InputError) for each in self.found)
            places = [each.place for each in self.found if isinstance(each, Defined) and is_sound]
            return places[0].error(f"this defines a family, but no integral; {advice}") if places else None
        is_named = any(isinstance(each, Skip) and each.passage.text.endswith(":") for each in self.found)
        if not 1 - is_named < len(entries) <= limits.MAX_FAMILY_LINES:
            return None
        texts = [normalised(entry.passage.text[:200]) for entry in entries]
        if not all(map(_MAY_BE_A_LINE.fullmatch, texts)) or not any(map(_SQUARE_AND_MASS.search, texts)):
            return None
        if any(map(self.has_a_denominator, entries)):
            return None
        cause = "these are the lines of a family, or integrals without a denominator, which are zero"
        return entries[0].passage.error(f"{cause}; for a family, {advice}")

    def has_a_denominator(self, entry: Entry) -> bool:
        try:
            reading = ExpressionReader(self.options).read(entry.passage.text, None, None)
        except InputError:
            return False
        return any(
            (term.monomial if isinstance(term, TensorTerm) else term).lines for term, _ in reading.integrand.terms
        )

    def add_up(self, entries: list[Entry]) -> None:
        """Put their sum in the place of the entries, unless any part of it is missing."""
        faults = [each for each in self.found if isinstance(each, InputError)]
        self.terms = entries
        if not faults and len(entries) > 1:
            # Side by side, an entry that is not complete could borrow from its neighbour.
            faults = self.faults_of([entry for entry in entries if not _is_complete(entry.passage.text)])
            cause = "this entry has other loops, momenta or kinematics than the last, so they cannot be added"
            faults += [entry.passage.error(cause) for entry in entries if entry.settings != entries[-1].settings][:1]
            parts = [part for entry in entries for part in (entry.passage.saying("\n+", 0, 0), entry.passage)]
            self.names |= {stem_of(entry.name) for entry in entries if entry.name}
            entries = [Entry(Passage.joined(parts[1:]), None, entries[-1].settings)]
        if faults:
            self.found = [*_in_order(faults + self.faults_of(self.terms))]
        else:
            self.found = [*(each for each in self.found if isinstance(each, Skip)), *entries]

    def faults_of(self, entries: list[Entry]) -> list[InputError]:
        """Return the errors that these terms of a sum give when each is read alone."""
        faults = []
        for entry in entries:
            try:
                self.read(entry)
            except InputError as error:
                faults.append(error)
        return faults

    def explained(self, error: InputError) -> list[InputError]:
        """Return an entry's error, or for a sum of several entries, which stops at its first, those of all."""
        faults = self.faults_of(self.terms) if len(self.terms) > 1 else []
        places = {self.lines.located(fault).line for fault in faults}
        is_told = self.lines.located(error).line in places or any(fault.cause == error.cause for fault in faults)
        return _in_order(faults if is_told else [*faults, error])

    def results(self) -> Iterator[Reading | EntryError]:
        """Yield each reading or refusal. What is skipped is reported with the next reading, or with the last."""
        skips: list[Skip] = []
        last = max((number for number, each in enumerate(self.found) if isinstance(each, Entry)), default=0)
        for number, each in enumerate(self.found):
            if isinstance(each, Skip):
                skips.append(each)
            elif isinstance(each, InputError):
                yield self.lines.located(each)
            elif isinstance(each, Entry):
                if number == last:
                    skips += [later for later in self.found[last:] if isinstance(later, Skip)]
                yield from self.outcome(each, skips)

    def outcome(self, entry: Entry, skips: list[Skip]) -> Iterable[Reading | EntryError]:
        """Return an entry's reading, which takes over and empties `skips`, or its errors."""
        names = {stem_of(entry.name)} if entry.name else set()
        try:
            reading = self.read(entry)
        except InputError as error:
            self.unread |= names
            return map(self.lines.located, self.explained(error))
        finally:
            self.names |= names
        if skips:
            skips.sort(key=lambda skip: skip.passage.place())
            reading = reading._replace(skipped=reported(skips, self.lines))
            skips.clear()
        return (reading,)

    def read(self, entry: Entry) -> Reading:
        passage = entry.passage
        if self.progress:
            self.stretch = (passage.place(), passage.place(len(passage.text) - 1))
            self.advance(0)
        if entry.settings != self.settings:
            self.reader, self.settings = self.reader_for(entry), entry.settings
        used = _mentioned(self.names, passage.text)
        try:
            reading = self.reader.read(passage.text, self.lines.number(passage.place()), entry.name)
        except InputError as error:
            raise _not_substituted(passage, used) if used else passage.error(error.cause, error.span) from None
        if reading.family and reading.symbols and (match := _NAME_APART.search(passage.text)):
            raise passage.error("is this a family or a factor? Remove the blank, or put * in its place", match.span())
        if used or (reading.family and (self.unread or entry.settings)):
            # In a list of a, b, c and d, the dimension is still d.
            own = {reading.convention.mass or "", reading.convention.dimension, *reading.convention.momenta}
            used -= (own | {"F", "G"} if reading.family else own) - self.unread
            if used := used | (own & (self.unread | constrained(entry.settings)) if reading.family else set()):
                raise _not_substituted(passage, used)
        return reading

    def advance(self, fraction: float) -> None:
        if self.progress:
            start, end = self.stretch
            self.progress((start + fraction * (end - start)) / len(self.lines.text))

    def reader_for(self, entry: Entry) -> ExpressionReader:
        for field, value in entry.settings.items():
            given = getattr(self.options, field)
            differs = {*given} != {*value} if field == "momenta" else given != value
            if differs and field != "declared" and given != getattr(_DEFAULT_OPTIONS, field):
                raise entry.passage.error(f"the file sets {field} to {value}, but the option sets it to {given}")
        try:
            options = replace(self.options, **entry.settings) if entry.settings else self.options
            reader = _shared_reader(options) if self.single or self.has_siblings else ExpressionReader(options)
        except InputError as error:
            raise entry.passage.error(error.cause) from None
        reader.progress = self.progress and self.advance
        return reader


def _shared_reader(options: ReadOptions) -> ExpressionReader:
    """Return this thread's last reader, with all that it remembers, if its options are the same, or else a new one."""
    if getattr(_last_used, "options", None) != options or _last_used.reader.recogniser.borrowed:
        _last_used.options, _last_used.reader = options, ExpressionReader(options)
    return _last_used.reader


def _not_substituted(passage: Passage, names: set[str]) -> InputError:
    return passage.error(f"{min(names)} is defined in this text, but definitions are not substituted; write it out")


def stem_of(name: str) -> str:
    """Return the F of F(x) or F[1]."""
    return name if name[0] == "[" else name.replace("[", "(").partition("(")[0]


def _mentioned(names: set[str], text: str) -> set[str]:
    if len(names) < 20 and not any(name in text for name in names):
        return set()
    return names & (words(text) | {f"[{part.rpartition('[')[2]}]" for part in text.split("]")})


def _in_order(faults: list[InputError]) -> list[InputError]:
    return sorted({fault.span: fault for fault in faults}.values(), key=lambda fault: fault.span or (0, 0))


def _is_complete(text: str) -> bool:
    return (text[-1:].isalnum() or text[-1:] in (")", "]", "}")) and not unclosed(text)
