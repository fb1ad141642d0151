"""FeynCalc's FCTopology[name, propagators, loop momenta, external momenta, rules, {}]."""

from collections.abc import Iterator

from reductions.notation.families.assembly import Definition
from reductions.notation.families.mathematica import calls
from reductions.notation.files.pieces import Piece
from reductions.notation.syntax import building

KEYWORDS = ("FCTopology",)


def find(text: str) -> Iterator[tuple[Piece, list[Definition]]]:
    for call, arguments in calls(text, "FCTopology"):
        if len(arguments) < 3:
            raise call.error("FCTopology takes its name, its propagators and its loop momenta")
        name, propagators, momenta, *rest = arguments
        lines = [(piece, building.product((piece.parsed(), -1))) for piece in propagators.items("the propagators")]
        external = tuple(piece.text for piece in rest[0].items("the external momenta")) if rest else ()
        loop_momenta, rules = momenta.items("the loop momenta"), rest[1] if len(rest) > 1 else None
        definition = Definition(name.text.strip('"'), "feyncalc", name, loop_momenta, list(lines), external, rules)
        yield call, [definition._replace(dimension="D")]
