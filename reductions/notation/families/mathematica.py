"""Calls and assigned lists in a Mathematica script, found without running it."""

import re
from collections.abc import Iterator

from reductions.notation.files.pieces import Piece, bracketed

_END_OF_STATEMENT = re.compile(r" *(?:$|[;,\]])", re.MULTILINE)


def calls(text: str, heads: str) -> Iterator[tuple[Piece, list[Piece]]]:
    """Each call of one of the functions, with its arguments."""
    pattern, end = re.compile(rf"\b(?:\w+`)?(?:{heads})\s*\["), 0
    while match := pattern.search(text, end):
        arguments, end = bracketed(text, match.end() - 1)
        yield Piece.of(text, match.start(), end), arguments


def assignments(text: str, name: str) -> Iterator[tuple[Piece, Piece]]:
    """Each statement `name = {...}`, with its list."""
    pattern, end = re.compile(rf"\b{re.escape(name)}\s*=\s*"), 0
    while match := pattern.search(text, end):
        start = match.end()
        end = bracketed(text, start)[1] if text.startswith("{", start) else start
        if end == start or not _END_OF_STATEMENT.match(text, end):
            raise Piece.of(text, *match.span()).error(f"{name} must be a list in braces, written out")
        yield Piece.of(text, match.start(), end), Piece.of(text, start, end)


def resolved(text: str, argument: Piece, before: int) -> tuple[list[Piece], Piece]:
    """A list that may be given by name, and the statement, if any, that gives it."""
    if not argument.text.isidentifier():
        return [], argument
    found = list(assignments(text[:before], argument.text))
    return ([found[-1][0]], found[-1][1]) if found else ([], argument)
