"""Foretells which identity at which seed has an integral as its pivot, without eliminating anything near it.

The order of integrals is kept when all of them get one more dot or numerator power at the same place. So if a row leads
from a seed to a pivot, the same step nearly always holds further up too. A small complete system shows these steps.
A wrong forecast costs time alone, since the elimination still has to find each row.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reductions.kernels import inlined, kernel
from reductions.solver.budget import Budget
from reductions.solver.columns import box, cell_members, cells_up_to, column_of, difficulty, number_cells
from reductions.solver.equations import equation_writer, templates_of
from reductions.solver.primes import Probe
from reductions.solver.system import System
from reductions.topology.topology import Topology

NO_RULE = -1


class Guide(NamedTuple):
    """Rule i says: exponents of at least pivot[i] are the pivot of identity[i], at the seed that step[i] leads to.

    Where several rules apply, the first gives the easiest seed, and that is the one which the elimination meets first.
    """

    pivot: NDArray
    step: NDArray
    identity: NDArray
    support: NDArray
    """The bit mask of the places at which the pivot is not zero."""


@inlined
def first_rule(guide: Guide, rules: int, exponents: NDArray) -> int:
    """The first of so many rules that applies, or NO_RULE."""
    support = 0
    for place in range(len(exponents)):
        support |= (exponents[place] > 0) << place
    for rule in range(rules):
        if not guide.support[rule] & ~support:
            applies = True
            for place in range(len(exponents)):
                applies &= guide.pivot[rule, place] <= exponents[place]
            if applies:
                return rule
    return NO_RULE


@kernel
def _keep_new_rules(guide: Guide) -> int:
    """Move those to the front to whose pivot no earlier one applies, and count them."""
    count = 0
    for row in range(len(guide.identity)):
        if first_rule(guide, count, guide.pivot[row]) == NO_RULE:
            guide.identity[count], guide.support[count] = guide.identity[row], guide.support[row]
            for place in range(guide.step.shape[1]):
                guide.pivot[count, place], guide.step[count, place] = guide.pivot[row, place], guide.step[row, place]
            count += 1
    return count


class _Complete(System):
    """All identities at all seeds up to a level. It uses no symmetry, since those do not carry over to other seeds."""

    writer = equation_writer(column_of)

    def __init__(self, topology: Topology, order: tuple[int, ...], level: int) -> None:
        templates, mass_factors = templates_of(topology)
        super().__init__(templates, 0, Probe.fresh(), mass_factors)
        cells, budget = sorted(box(cells_up_to(level), 1), key=difficulty), Budget(1 << 40)
        masks = 1 << len(topology.numerators)
        self.numbering = number_cells(topology, set(cells), 0, (np.tile(order, (masks, 1)), np.arange(masks + 1)))
        self.clear(len(self.numbering.representative))
        members = {cell: cell_members(self.numbering, *cell, False).take(np.argsort(order), axis=1) for cell in cells}
        for cell in cells_up_to(level):
            for part in self.parts_of(members[cell]):
                self.insert(self.at_seeds(part), budget)
        self.integrals = np.vstack([*members.values()])


@lru_cache(maxsize=4096)
def guide_of(topology: Topology, order: tuple[int, ...], level: int) -> Guide:
    """The rules that show at the seeds with r + s up to that level, if the variables count in that order."""
    system = _Complete(topology, order, level)
    count = int(system.rows.filled[0])
    pivots, identities = system.integrals[system.rows.pivot[:count]], system.rows.identity[:count]
    steps, supports = system.rows.seed[:count] - pivots, (pivots > 0) @ (1 << np.arange(topology.size, dtype=np.int32))
    # As the seeds that they lead to from any one integral are ordered.
    sums = steps[:, len(topology.lines) :].sum(axis=1), steps.sum(axis=1)
    rising = np.lexsort((identities, *-steps.T[[*reversed(order)]], *sums))
    rows = Guide(pivots[rising], steps[rising], identities[rising], supports[rising])
    kept = _keep_new_rules(rows)
    return Guide(*(array[:kept].copy() for array in rows))
