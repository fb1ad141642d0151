"""What the names and functions of one input stand for."""

import re
from typing import NamedTuple

from reductions.algebra.momenta import Momentum
from reductions.notation.convention import Convention
from reductions.notation.family import Family
from reductions.notation.vocabulary.index_lists import ListKind

MOMENTUM_LIKE = re.compile(r"[kpqlℓ]_?[0-9]*")
EPSILON_NAMES = frozenset({"ep", "eps", "epsilon", "Epsilon", "ε"})
IMAGINARY_UNITS = frozenset({"I", "i_"})


class Setting(NamedTuple):
    """The metric of `convention` holds only until a massive line shows its own; a line sign of 0 follows it.

    routing      named sums of the loop momenta, if they are not simply those of the convention
    definitions  names that stand for native text
    families     the family of each kind of index list
    signs        the metric and line sign of lines given as momentum and mass
    """

    notation: str
    convention: Convention
    routing: tuple[tuple[str, Momentum], ...] | None = None
    definitions: tuple[tuple[str, str], ...] = ()
    families: tuple[tuple[ListKind, Family], ...] = ()
    signs: tuple[int, int] = (1, 1)

    @property
    def vectors(self) -> dict[str, Momentum]:
        if self.routing is not None:
            return dict(self.routing)
        names = self.convention.momenta
        return {name: tuple(int(name == other) for other in names) for name in names}
