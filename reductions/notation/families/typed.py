"""A family typed as a list of lines, perhaps after `name:` and with a line `sign: k2+m2`."""

import re

from reductions.errors import InputError
from reductions.notation.convention import SIGNS
from reductions.notation.families.assembly import Definition, check_size, is_momentum
from reductions.notation.files.comments import blank
from reductions.notation.files.pieces import Piece, bracketed
from reductions.notation.syntax import building
from reductions.notation.syntax.tree import Call, Node, Sum, items

_HEADING = re.compile(r"\s*(?:[Ff]amily +)?(\w+) *[:=]")
_SIGN = re.compile(r"^[ \t]*[Ss]ign *[:=](.*)", re.MULTILINE)
_ROW = re.compile(r"[^\n;]+")
_ENTRY_NAME = re.compile(r"[ \t]*(?:[DdPp]_?)?[0-9]+ *[:=]")


def definition(text: str) -> Definition:
    sign = None
    if match := _SIGN.search(text):
        sign = "".join(match[1].replace("^", "").lower().split())
        if sign not in SIGNS:
            raise Piece.of(text, *match.span(1)).error(f"the sign must be one of {', '.join(SIGNS)}")
        text = text[: match.start()] + blank(match[0]) + text[match.end() :]
    heading = None if _ENTRY_NAME.match(text.lstrip()) else _HEADING.match(text)
    body = Piece.of(text, heading.end() if heading else 0, len(text.rstrip().rstrip(";")))
    if body.text.startswith("{") and bracketed(text, body.start)[1] == body.end:
        pieces = body.items("the lines")
    else:
        pieces = [piece for row in _ROW.finditer(text, body.start) for piece in _row(text, *row.span())]
    place = Piece.of(text, *heading.span(1)) if heading else body
    check_size(place, len(pieces))
    lines = [(piece, _line(piece)) for piece in pieces]
    return Definition(heading[1] if heading else "", "typed", place, None, lines, sign=sign)


def _row(text: str, start: int, end: int) -> list[Piece]:
    """Lines between commas, or one line as `momentum, mass`."""
    if name := _ENTRY_NAME.match(text, start, end):
        start = name.end()
    try:
        parts = [Piece(part.text, start - 1 + part.start) for part in bracketed(f"{{{text[start:end]}}}", 0)[0]]
    except InputError:
        return [Piece.of(text, start, end)]
    if len(parts) == 2 and is_momentum(parts[0]):
        return [Piece.of(text, start, parts[1].end)]
    return parts


def _line(piece: Piece) -> Node:
    """A line may also be given as its inverse, or as momentum and mass."""
    enclosed = Piece(f"({piece.text})", piece.start - 1)
    try:
        node = piece.parsed()
    except InputError as error:
        try:
            node = enclosed.parsed()
        except InputError:
            raise error from None
    pair = items(node) or ((node, 0) if is_momentum(piece) else ())
    if len(pair) == 2:
        return building.product((Call("", "den", pair), -1))
    return building.product((node, -1)) if _is_inverse(node) else node


def _is_inverse(node: Sum) -> bool:
    factors = node.terms[0] if len(node.terms) == 1 else ()
    return any(
        factor.base.head.endswith(("FAD", "den", "Den", "prop", "Prop"))
        if isinstance(factor.base, Call) and factor.power > 0
        else factor.power < 0 and not factor.base.text.isdigit()
        for factor in factors
    )
