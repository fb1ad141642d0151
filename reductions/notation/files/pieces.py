"""Stretches of a text that know where they are, and errors that name a line."""

import re
from typing import NamedTuple

from reductions.errors import InputError
from reductions.notation.reading import EntryError
from reductions.notation.syntax.parser import parse
from reductions.notation.syntax.tree import Sum

CLOSING = {"(": ")", "[": "]", "{": "}"}

_STRUCTURE = re.compile(r'[()\[\]{},]|"[^"\n]*"')


class Piece(NamedTuple):
    text: str
    start: int

    @classmethod
    def of(cls, text: str, start: int, end: int) -> "Piece":
        """Without the blanks around it."""
        part = text[start:end].lstrip()
        return cls(part.rstrip(), end - len(part))

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    def error(self, cause: str) -> InputError:
        return InputError(cause, (self.start, self.end))

    def shifted(self, error: InputError) -> InputError:
        """An error in this piece as one in the whole text."""
        start, end = error.span or (0, len(self.text))
        return InputError(error.cause, (self.start + start, self.start + end))

    def parsed(self) -> Sum:
        try:
            return parse(self.text)
        except InputError as error:
            raise self.shifted(error) from None

    def items(self, what: str) -> list["Piece"]:
        """The items of a list in braces."""
        if self.text.startswith("{"):
            try:
                parts, end = bracketed(self.text, 0)
            except InputError as error:
                raise self.shifted(error) from None
            if end == len(self.text):
                return [Piece(part.text, self.start + part.start) for part in parts]
        raise self.error(f"{what} must be a list in braces, written out")


def bracketed(text: str, opening: int) -> tuple[list[Piece], int]:
    """What stands between the commas of the bracket that opens here, and the place after its partner."""
    parts, start, opened = [], opening + 1, list[int]()
    for match in _STRUCTURE.finditer(text, opening):
        mark, place = match[0], match.start()
        if mark in CLOSING:
            opened.append(place)
        elif mark in ")]}" and mark != CLOSING[partner := text[opened.pop()]]:
            raise InputError(f"'{mark}' does not match the '{partner}' before it", match.span())
        elif not opened or (mark == "," and len(opened) == 1):
            parts.append(Piece.of(text, start, place))
            start = place + 1
            if not opened:
                return (parts if parts[-1].text else parts[:-1]), start
    raise InputError(f"this '{text[opened[-1]]}' is never closed", (opened[-1], opened[-1] + 1))


class Lines:
    """Line numbers of places in a text; quick if they are asked for in order."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.place, self.line = 0, 1
        self.quoted = Piece("", -1)

    def number(self, place: int) -> int:
        self.line += self.text.count("\n", self.place, place) - self.text.count("\n", place, self.place)
        self.place = place
        return self.line

    def located(self, error: InputError) -> EntryError:
        """An error with a span in the text as one with a span in its line."""
        if error.span is None:
            return EntryError(error.cause)
        start, end = error.span
        if not self.quoted.start <= start <= self.quoted.end:
            first, last = self.text.rfind("\n", 0, start) + 1, self.text.find("\n", start)
            self.quoted = Piece(self.text[first : None if last < 0 else last], first)
        line = self.quoted
        located = EntryError(error.cause, (start - line.start, min(end, line.end) - line.start), self.number(start))
        located.source = line.text
        return located
