"""A stretch of a long file, dressed up as a file of its own.

At each cut, both fragments get a term that is just the name MARK. If the usual reader finds those as the last and the
first term, then the cut lies between two terms of the sum, and not in a bracket, a comment or a statement.
"""

from dataclasses import replace
from typing import NamedTuple

from reductions.errors import InputError
from reductions.notation.document import Document
from reductions.notation.files.findings import Entry, Skip, reported
from reductions.notation.files.passages import Passage, unclosed
from reductions.notation.reading import EntryError, ReadOptions, Skipped

MARK = "BubblesShard"
KINDS_THAT_CAN_BE_CUT = {"list", "form", "form-log", "mathematica"}
_SHOWN_CHARACTERS = 400


class UncutError(InputError):
    """The input cannot be read in shards, though it may be sound as a whole."""


class Fragment(NamedTuple):
    """text[start:end] is the file's own. It begins in that `line` of the file, after `column` characters."""

    file: str
    text: str
    start: int
    end: int
    line: int = 1
    column: int = 0


def in_file(file: str, cause: str) -> str:
    """The cause with the name of its file. The only file of a sum has an empty name, and is not mentioned."""
    return f"in {file}: {cause}" if file else cause


class OpenFragment:
    """A fragment's terms, as one `entry` without the marks. `entries` counts those that begin in it.

    Raises InputError if it is faulty, and UncutError if a cut may be to blame.
    """

    def __init__(self, fragment: Fragment, options: ReadOptions) -> None:
        self.fragment = fragment
        self.document = document = Document(fragment.text, replace(options, one_sum=True))
        has_head, has_tail = fragment.start > 0, fragment.end < len(fragment.text)
        if fault := next((each for each in document.found if isinstance(each, InputError)), None):
            refusal = self.located(fault)
            raise UncutError(refusal.cause, refusal.span, refusal.line) if has_head or has_tail else refusal
        if not document.terms:
            raise (UncutError if has_tail else InputError)(self._named("there is no integral here"))
        self.entry: Entry = next(each for each in document.found if isinstance(each, Entry))
        passage = self.entry.passage
        if has_head or has_tail:
            is_confirmed = passage.text.startswith(MARK * has_head) and passage.text.endswith(f"+{MARK}" * has_tail)
            if not is_confirmed or unclosed(passage.text) or not KINDS_THAT_CAN_BE_CUT.issuperset(document.kinds):
                raise UncutError(self._named("the sum cannot be cut between two of its terms here"), line=fragment.line)
            passage = passage.part(len(MARK) * has_head, len(passage.text) - (1 + len(MARK)) * has_tail)
        self.entry = self.entry._replace(passage=passage)
        self.entries = sum(self._is_own(each.passage) for each in document.terms)
        self.skips = [each for each in document.found if isinstance(each, Skip) and self._is_own(each.passage)]

    def _is_own(self, passage: Passage) -> bool:
        return self.fragment.start <= passage.place() < self.fragment.end

    def _named(self, cause: str) -> str:
        return in_file(self.fragment.file, cause)

    def line_in_the_file(self, line: int) -> int:
        return line + self.fragment.line - 1 - self.fragment.text.count("\n", 0, self.fragment.start)

    def located(self, error: InputError) -> EntryError:
        """An error with a span in the fragment, as one with its place in the file."""
        found = self.document.lines.located(error)
        if found.line is None or found.span is None:
            return EntryError(self._named(found.cause))
        line, (start, end), source = self.line_in_the_file(found.line), found.span, found.source
        if line == self.fragment.line and self.fragment.start:
            own = self.fragment.start - self.fragment.text.rfind("\n", 0, self.fragment.start) - 1
            start, end = (max(place - own, 0) + self.fragment.column for place in (start, end))
            source = ""  # The line begins in another fragment.
        refusal = EntryError(self._named(found.cause), (start, end), line)
        refusal.source = source[: start + _SHOWN_CHARACTERS] if start < 100 * _SHOWN_CHARACTERS else ""
        return refusal

    @property
    def skipped(self) -> list[Skipped]:
        found = reported(self.skips, self.document.lines)
        return [each._replace(line=self.line_in_the_file(each.line), reason=self._named(each.reason)) for each in found]

    @property
    def printed_names(self) -> list[list[str]]:
        """The names of FORM's expressions, in a list for each run of FORM that the fragment has a part of."""
        if {"form", "form-log"}.isdisjoint(self.document.kinds):
            return [[]]
        ends = [skip for skip in self.skips if skip.reason == "FORM's banner" or " out of " in skip.passage.text]
        named = [entry for entry in self.document.terms if entry.name and self._is_own(entry.passage)]
        runs: list[list[str]] = [[]]
        found: list[Skip | Entry] = [*ends, *named]
        for each in sorted(found, key=lambda each: each.passage.place()):
            if isinstance(each, Skip):
                runs.append([])
            else:
                runs[-1].append(str(each.name))
        return runs
