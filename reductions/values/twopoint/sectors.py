"""A topology with one line opened. The other lines form a two-point function of that line's s = q^2."""

from __future__ import annotations

from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from reductions.algebra.momenta import Line, Momentum
from reductions.topology.packing import Polynomial, linear, multiply, pack, unpack
from reductions.topology.placement import place, place_subset
from reductions.topology.routing import rank
from reductions.topology.topology import Indices, Topology

SCALE = 1 << 16
"""Scalar products are halves of sums of lines. Times this, the weights of `standard` are integers."""


class Sector:
    """There is one object for each: get it from `opened`.

    It has the variables of the topology in which the opened line is massive, so that line's is the number s + 1.
    """

    def __init__(self, topology: Topology, line: int) -> None:
        self.topology, self.line = topology, line
        self.label = f"{topology.label}/{line + 1}"
        self.inner = [number for number in range(len(topology.lines)) if number != line]
        self.symmetries = [order for order in topology.symmetries if order[line] == line]
        self.sort_key = (*topology.sort_key, line)

    def __repr__(self) -> str:
        return self.label

    @property
    def momentum(self) -> Momentum:
        return self.topology.lines[self.line].momentum

    @cached_property
    def is_analytic(self) -> bool:
        """Whether q can flow through massive lines alone, so that the functions have Taylor series at s = 0."""
        lines = self.topology.lines
        massless = [line.momentum for line in lines if not line.massive]
        return rank([*massless, self.momentum]) > rank(massless)

    @cached_property
    def below(self) -> frozenset[Sector]:
        """Itself, and all that is left when lines shrink."""
        pinches = filter(None, (pinch(self, line) for line in self.inner))
        return frozenset([self]).union(*(each.sector.below for each in pinches))

    def canonical(self, indices: Indices) -> Indices:
        """Symmetries are used only where there are no numerators, which they would not merely permute."""
        lines = len(self.topology.lines)
        if len(self.symmetries) == 1 or any(indices[lines:]):
            return indices
        return max([tuple([indices[line] for line in order]) for order in self.symmetries]) + indices[lines:]


class Function(NamedTuple):
    """An integral over all loop momenta but q. The index of the opened line is 0."""

    sector: Sector
    indices: Indices


class Pinch(NamedTuple):
    sector: Sector
    lines: dict[int, int]
    """The new number of each line that is kept."""
    doubled: list[Polynomial]
    """Twice each old variable, in the new ones."""


@cache
def _sector(topology: Topology, line: int) -> Sector:
    return Sector(topology, line)


def opened(topology: Topology, line: int) -> Sector:
    """The sector is the same whether or not that line has a mass."""
    lines = tuple(Line(each.momentum, each.massive or number == line) for number, each in enumerate(topology.lines))
    placement = place(topology.loops, lines)
    position = placement.order.index(line)
    return _sector(placement.topology, min(order.index(position) for order in placement.topology.symmetries))


@cache
def pinch(sector: Sector, line: int) -> Pinch | None:
    """The way to the sector without that line, or None if its functions vanish."""
    kept = [number for number in range(len(sector.topology.lines)) if number != line]
    placement = place_subset(sector.topology, sum(1 << number for number in kept))
    if placement is None:
        return None
    topology, position = placement.topology, placement.order.index(kept.index(sector.line))
    images = topology.variable_images
    turn = int(images[:, position].argmin())
    rows = np.array(sector.topology.forms) @ placement.to_doubled_rows.astype(np.int64) @ topology.symmetry_maps[turn]
    lines = {kept[old]: int(images[turn, new]) for new, old in enumerate(placement.order)}
    return Pinch(_sector(topology, lines[sector.line]), lines, [linear(row) for row in rows.tolist()])


Standard = dict[tuple[Function, int], int]
"""SCALE times the weight of each function, by the power of s + 1 that goes with it."""


def standard(sector: Sector, indices: Indices, known: dict[Function, Standard]) -> Standard:
    """Any index list in functions that have all their lines. `known` remembers the answers."""
    power = -indices[sector.line]
    if power:
        plain = standard(sector, (*indices[: sector.line], 0, *indices[sector.line + 1 :]), known)
        return {(function, more + power): weight for (function, more), weight in plain.items()}
    key = Function(sector, indices)
    if key not in known:
        missing = next((line for line in sector.inner if indices[line] <= 0), None)
        if missing is None:
            known[key] = {(Function(sector, sector.canonical(indices)), 0): SCALE}
        else:
            known[key] = _without(pinch(sector, missing), indices, known)
    return known[key]


def _without(way: Pinch | None, indices: Indices, known: dict[Function, Standard]) -> Standard:
    if way is None:
        return {}
    powers, halvings = [0] * len(indices), 0
    numerator: Polynomial = {0: 1}
    for variable, index in enumerate(indices):
        if variable in way.lines:
            powers[way.lines[variable]] = index
        else:
            for _ in range(-index):
                numerator, halvings = multiply(numerator, way.doubled[variable]), halvings + 1
    total: Standard = {}
    packed = pack(powers)
    for lowered, factor in numerator.items():
        for term, weight in standard(way.sector, unpack(packed - lowered, len(indices)), known).items():
            total[term] = total.get(term, 0) + factor * weight
    assert not any(weight % (1 << halvings) for weight in total.values())
    return {term: weight >> halvings for term, weight in total.items() if weight}
