"""Cuts a text into fragments as it streams by: before a sign or after an entry, and outside all brackets."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import IO, NamedTuple

import numpy as np

from reductions.errors import InputError
from reductions.notation import limits
from reductions.notation.files.decoding import decoded_blocks
from reductions.notation.files.findings import Entry
from reductions.notation.files.form_log import is_log
from reductions.notation.files.kinds import Contents
from reductions.notation.files.passages import blank
from reductions.notation.reading import ReadOptions
from reductions.notation.shards.fragments import MARK, Fragment, OpenFragment, UncutError
from reductions.notation.syntax.characters import normalised

_DEPTHS = np.zeros(256, np.int8)
_DEPTHS[[*b"([{"]], _DEPTHS[[*b")]}"]] = 1, -1
_MAY_BE_A_CUT = np.isin(np.arange(256), [*b"+-;\n"])
_COMMENT = re.compile(r'\(\*(?s:.*?)\*\)|\n\*.*|[#%].*|//.*|"[^"\n]*"')
_END_OF_A_TERM = re.compile(r"(?:[\w)\]}]|\S\.)(?<![\d.][eE])\Z")
_PRINTED_NAME = re.compile(r"^   \S+ ?=\s*\n", re.MULTILINE)
_BLANKS_AT_MOST = 2000
_MOST_TRIED = 10_000
_BEGINNING = 200_000
_SHORT_BRACKET = re.compile(r"[(\[{][^()\[\]{}]{0,150}+[)\]}]")
_USUAL_TERM, _MOST_WIDENING = 50, 4
_LAST_LINE_OF_A_LOG = "\n  0.00 sec out of 0.00 sec\n"


class _Cut(NamedTuple):
    place: int
    is_within_an_entry: bool


def _without_comments(text: str) -> str:
    """As far as that can be told without knowing the language. A mistake here gives a cut that is not confirmed."""
    text = normalised(text)
    if not any(mark in text for mark in ("(*", "\n*", "#", "%", "//", '"')):
        return text
    return _COMMENT.sub(lambda match: blank(match[0]), text)


def _cut_at(code: str, place: int, between_entries: bool, has_names: bool) -> _Cut | None:
    before = code[max(place - _BLANKS_AT_MOST, 0) : place]
    last, after = before.rstrip(), code[place + 1 : place + 2]
    if code[place] == ";":
        return _Cut(place + 1, False) if between_entries and after == "\n" else None
    if not _END_OF_A_TERM.search(last[-2:]):
        return None
    if code[place] == "\n":
        # Only where no entry has a name is it plain that a new line begins a new one.
        return _Cut(place, False) if between_entries and not has_names and (after.isalnum() or after == "(") else None
    return _Cut(place - len(before) + len(last), True) if after not in ("", ">") else None


def _find_cut(code: str, size: int, between_entries: bool, has_names: bool) -> _Cut | None:
    """The first after so many characters."""
    characters = np.frombuffer(code.encode("ascii", "replace"), np.uint8)
    statement = max(code.rfind(";\n", 0, size), code.rfind("=", 0, size), 0)  # A log's listing may hold any brackets.
    depth = int(_DEPTHS[characters[statement:size]].sum()) + np.cumsum(_DEPTHS[characters[size:]], dtype=np.int32)
    places = size + np.flatnonzero((depth == 0) & _MAY_BE_A_CUT[characters[size:]])[:_MOST_TRIED]
    return next(filter(None, (_cut_at(code, place, between_entries, has_names) for place in places.tolist())), None)


class _Cutter:
    """`header` is what stands above the first entry. Every fragment gets it, since it may say how to read them."""

    def __init__(self, file: str, options: ReadOptions) -> None:
        self.file, self.options = file, options
        self.header: str | None = None
        self.head = self.naming = self.last_line = ""
        self.line, self.column, self.needs_semicolon = 1, 0, False

    def fragment(self, text: str, tail: str = "") -> Fragment:
        start = len(self.head)
        return Fragment(self.file, self.head + text + tail, start, start + len(text), self.line, self.column)

    def cut_off(self, text: str, code: str, is_within_an_entry: bool) -> Fragment:
        tail = f" +{MARK};\n" if is_within_an_entry else f"\n\n   {MARK}End =\n      {MARK};\n"
        if self.header is None:
            self._learn(self.fragment(text, tail + _LAST_LINE_OF_A_LOG * is_log(text)))
        fragment = self.fragment(text, tail + self.last_line)
        self._note_the_statement(code)
        naming = self.naming if is_within_an_entry else f"   {MARK}Start =\n      "
        self.head = f"{self.header}\n{naming}{MARK}{'' if is_within_an_entry else ';'}"
        self.line += text.count("\n")
        self.column = len(text) - text.rfind("\n") - 1 + self.column * ("\n" not in text)
        return fragment

    def _note_the_statement(self, code: str) -> None:
        """A statement that goes on must still end as it would have to, or a file that is cut off would pass."""
        ended, equals = code.rfind(";"), code.rfind("=")
        if equals > ended:
            is_printed = self.needs_semicolon or _PRINTED_NAME.match(code, code.rfind("\n", 0, equals) + 1)
            self.naming = f"   {MARK}Start =\n      " if is_printed else f"{MARK}Start = "
        elif ended >= 0:
            self.naming = ""

    def _learn(self, first: Fragment) -> None:
        opened = OpenFragment(first, self.options)
        if any("numbers" in skip.reason for skip in opened.skips):
            raise UncutError("a long sum cannot have numbers or bullets before its lines")
        entry, self.needs_semicolon = opened.document.terms[0], "form" in opened.document.kinds
        begins = first.text.rfind(entry.name, 0, entry.passage.place()) if entry.name else entry.passage.place()
        self.header = first.text[: first.text.rfind("\n", 0, max(begins, 0)) + 1]
        self.last_line = _LAST_LINE_OF_A_LOG * ("form-log" in opened.document.kinds)


def shard_size(beginning: str, least: int) -> int:
    """The characters of a shard of a text that begins so. Long terms get more, so that they share the solver's work."""
    outline = beginning[:_BEGINNING]
    for _ in range(2):
        outline = _SHORT_BRACKET.sub("", outline)
    terms = max(outline.count("+") + outline.count("-") - outline.count("^-"), outline.count("\n") // 2, 1)
    return least * min(max(len(beginning[:_BEGINNING]) // (terms * _USUAL_TERM), 1), _MOST_WIDENING)


def is_long_sum(file: IO[bytes], options: ReadOptions) -> bool:
    """Whether a file is long enough to be cut, and does not begin like a list whose entries are to stay apart."""
    beginning, length, size = "", 0, limits.SHARD_CHARACTERS
    for block in decoded_blocks(file, limits.MAX_LONG_SUM_BYTES):
        if not beginning:
            beginning = block[:_BEGINNING]
            size = shard_size(beginning, limits.SHARD_CHARACTERS)
        if 2 * (length := length + len(block)) > 3 * size:
            with suppress(InputError):
                found = [] if options.one_sum else Contents(beginning[: beginning.rfind("\n") + 1], options).found
                return sum(isinstance(each, Entry) for each in found) < 3
            return True
    return False


def cut(blocks: Iterable[str], file: str, options: ReadOptions, size: int) -> Iterator[Fragment]:
    """The fragments of a text, with about `size` characters each. `file` is its name in messages, or empty."""
    cutter, text, wanted = _Cutter(file, options), "", size + size // 8
    for block in blocks:
        text += block
        while len(text) >= wanted:
            code = _without_comments(text[:wanted])
            if found := _find_cut(code, size, options.one_sum, bool(cutter.naming) or "=" in code):
                yield cutter.cut_off(text[: found.place], code[: found.place], found.is_within_an_entry)
                text, wanted = text[found.place :], size + size // 8
            elif (wanted := wanted + wanted // 2) > limits.MAX_TERM_CHARACTERS:
                cause = (
                    f"a term of a long sum, with its brackets, has more than {limits.MAX_TERM_CHARACTERS:,} characters"
                )
                raise UncutError(f"{cause}; is a bracket never closed?", line=cutter.line)
    yield cutter.fragment(text)


def in_shards(fragments: Iterable[Fragment], size: int) -> Iterator[list[Fragment]]:
    """Fragments of short files share a shard."""
    shard, length = list[Fragment](), 0
    for fragment in fragments:
        if shard and length + len(fragment.text) > size:
            yield shard
            shard, length = [], 0
        shard.append(fragment)
        length += len(fragment.text)
    if shard:
        yield shard
