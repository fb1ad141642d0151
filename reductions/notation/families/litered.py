"""LiteRed's NewDsBasis[name, lines, loop momenta]. The lines are as typed; a bare momentum is its square."""

import re
from collections.abc import Iterator

from reductions.notation.families.assembly import Definition, is_momentum
from reductions.notation.families.mathematica import calls, resolved
from reductions.notation.files.pieces import Piece
from reductions.notation.syntax import building
from reductions.notation.syntax.tree import Node

KEYWORDS = ("NewDsBasis", "NewBasis")

_DIMENSION = re.compile(r"\bSetDim\[ *([A-Za-z][A-Za-z0-9]{0,20}) *\]")
_UNSUPPORTED = ("CutDs", "PowerShifts")


def find(text: str) -> Iterator[tuple[Piece, list[Definition]]]:
    dimension = match[1] if (match := _DIMENSION.search(text)) else "d"
    for call, arguments in calls(text, "|".join(KEYWORDS)):
        if len(arguments) < 3:
            raise call.error("a basis takes its name, its lines and its loop momenta")
        for option in arguments[3:]:
            if option.text.startswith(_UNSUPPORTED) and not option.text.endswith("None"):
                raise option.error("Bubbles does not reduce cut lines or shifted powers")
        (first, lines), (second, momenta) = (resolved(text, argument, call.start) for argument in arguments[1:3])
        yield from ((statement, []) for statement in first + second)
        entries = [(piece, _line(piece)) for piece in lines.items("the lines")]
        definition = Definition(arguments[0].text, "litered", arguments[0], momenta.items("the loop momenta"), entries)
        yield call, [definition._replace(dimension=dimension)]


def _line(piece: Piece) -> Node:
    node = piece.parsed()
    return building.scalar_product(node) if is_momentum(piece) else node
