"""What the names and functions of one input stand for."""

import re
from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import NamedTuple

from reductions.algebra.momenta import Momentum
from reductions.notation.convention import Convention
from reductions.notation.family import Family
from reductions.notation.vocabulary.index_lists import ListKind

MOMENTUM_LIKE = re.compile(r"[kpqlℓ]_?[0-9]*")
EPSILON_NAMES = frozenset({"ep", "eps", "epsilon", "Epsilon", "ε", "EpsilonUV", "EpsilonIR"})
IMAGINARY_UNITS = frozenset({"I", "i_"})


class Setting(NamedTuple):
    """The momenta of `convention` are all that the input names, external ones too.

    Its metric holds only until a massive line shows its own; a line sign of 0 follows it.

    routing      named sums of the first momenta, for a notation that has its own loop momenta
    definitions  names that stand for native text
    families     the family of each kind of index list
    signs        the metric and line sign of lines given as momentum and mass
    loops        the momenta that are known to be loop momenta; with `closed`, there are no others
    external     the momenta that are known to be external
    has_lists    whether there are complete integrals, which bring their own loop momenta
    commuting    the functions that are declared to commute
    unit         the squared mass, if it is a number
    """

    notation: str
    convention: Convention
    routing: tuple[tuple[str, Momentum], ...] = ()
    definitions: tuple[tuple[str, str], ...] = ()
    families: tuple[tuple[ListKind, Family], ...] = ()
    signs: tuple[int, int] = (1, 1)
    loops: frozenset[str] = frozenset()
    closed: bool = False
    external: frozenset[str] = frozenset()
    has_lists: bool = False
    commuting: frozenset[str] = frozenset()
    unit: Fraction | int = 1

    @property
    def vectors(self) -> dict[str, Momentum]:
        names = self.convention.momenta
        own = {name: tuple(int(name == other) for other in names) for name in names}
        return own | dict(self.routing)


def stem(name: str) -> str:
    """That of a numbered name; any other is its own, and has no siblings."""
    return name.rstrip("0123456789") + "#" * name[-1].isdigit()


def in_order(names: Iterable[str]) -> tuple[str, ...]:
    """Alphabetical, with k2 before k10."""
    return tuple(sorted(names, key=lambda name: (name.rstrip("0123456789"), len(name), name)))


def listed(names: Collection[str]) -> str:
    return ", ".join(in_order(names)[:10]) + ", ..." * (len(names) > 10)
