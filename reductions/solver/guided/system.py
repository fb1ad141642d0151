"""The equations that a guide names for some targets, eliminated."""

from bisect import bisect_right
from math import comb

import numpy as np
from numpy.typing import NDArray

from reductions.errors import SolverError
from reductions.kernels import kernel
from reductions.solver.budget import Budget
from reductions.solver.columns import MOST_NUMBERED, Numbering, cells_up_to, number_cells, symmetries_of
from reductions.solver.equations import SET_ASIDE, Equations, Templates, templates_of
from reductions.solver.guided.guide import guide_of
from reductions.solver.guided.web import Web, signature_of
from reductions.solver.primes import Probe
from reductions.solver.sector import Sector
from reductions.solver.system import EQUATIONS_AT_ONCE, System
from reductions.topology.topology import Topology

_FEW_SEEDS = 2000
"""Up to so many, a sector is as quick, and it is kept for the next request."""
_CHEAP_GUIDE, _SHARE_OF_A_GUIDE, _MOST_SEEDS = 1000, 100, 60_000
"""The seeds from which the first guide is learnt: at least, as a share of those that it spares, and at most."""
_HIGHEST_LEVEL, _HIGHEST_TARGET = 12, 100
_MOST_FILL = 120
"""Entries of the rows for each equation. A good guide gives 20 to 70."""


class MisguidedError(Exception):
    """The guide lacks rules for so many integrals that the rows fill up with them."""


@kernel
def _write_signatures(numbering: Numbering, seeds: NDArray, identities: NDArray, signatures: NDArray) -> None:
    for row in range(len(seeds)):
        signatures[row] = signature_of(numbering, seeds[row], identities[row])


@kernel
def _copy_terms(source: Equations, numbers: NDArray, columns: NDArray, chosen: Equations) -> None:
    for row in range(len(numbers)):
        at = chosen.start[row]
        for term in range(source.start[numbers[row]], source.start[numbers[row] + 1]):
            chosen.column[at] = SET_ASIDE if source.column[term] == SET_ASIDE else columns[source.column[term]]
            chosen.coefficient[at], chosen.template_term[at] = source.coefficient[term], source.template_term[term]
            at += 1


def _order_for(templates: Templates, targets: NDArray) -> tuple[int, ...]:
    """The lines, and then the numerators. The rows move powers towards the first of each.

    So those are the ones on which the targets have their powers anyway. For lines it also counts, as was measured, how
    often the identities raise them.
    """
    size, is_line = targets.shape[1], templates.sign[:-1] > 0
    powers, raised = targets.sum(axis=0), np.bincount(templates.raised, minlength=size) * is_line
    scores = powers / max(powers[is_line].sum(), 1) + raised / max(raised.sum(), 1)
    return tuple(np.lexsort((-scores, ~is_line)).tolist())


class GuidedSystem(System):
    """It has no terminals: its rows end wherever the guide knows no rule. `targets` has the targets' columns."""

    def __init__(self, topology: Topology, level: int, targets: NDArray, probe: Probe, budget: Budget) -> None:
        templates, mass_factors = templates_of(topology)
        super().__init__(templates, 0, probe, mass_factors)
        order = _order_for(templates, targets)
        guide, (permutations, starts) = guide_of(topology, order, level), symmetries_of(topology)
        # A target's seed, the terms there, and the seeds that the guide names for those.
        highest = int(targets.sum(axis=1).max()) + 2 + 2 * int(guide.step.sum(axis=1).max(initial=0))
        if highest > np.iinfo(np.int8).max or comb(topology.size + highest, highest) >= MOST_NUMBERED:
            raise SolverError(f"the powers in {topology.label} are too high for the solver")
        self.numbering = number_cells(
            topology, set(cells_up_to(highest)), 0, (permutations.take(order, axis=1), starts), is_dense=False
        )
        web = Web(self.numbering, templates, guide, targets, budget)
        integrals, self._written = web.integrals, web.equations
        least = integrals.least[: integrals.listing.filled[0]]
        places = np.flatnonzero(least == np.arange(len(least)))
        places = places[np.argsort(integrals.listing.keys[places])]
        columns = np.empty(len(least), np.int32)
        columns[places] = np.arange(len(places))
        self._columns, self.exponents = columns[least], integrals.exponents[places]
        self.targets = self._columns[web.targets]
        budget.release(web)
        del web, integrals
        self._signatures, self._order = np.unique(self._signatures_of(*self._written[:2]), return_index=True)
        self.clear(len(places))
        for first in range(0, len(self._order), EQUATIONS_AT_ONCE):
            self.insert(self._chosen(self._order[first : first + EQUATIONS_AT_ONCE]), budget)
            count = self.rows.filled[0]
            if self.rows.tail_start[count] + self.rows.used_start[count] > _MOST_FILL * (first + 4 * EQUATIONS_AT_ONCE):
                budget.release(self)
                raise MisguidedError

    @property
    def size(self) -> int:
        return super().size + sum(array.nbytes for array in (*self._written, self._columns, self.exponents))

    def _signatures_of(self, seeds: NDArray, identities: NDArray) -> NDArray:
        _write_signatures(self.numbering, seeds, identities, signatures := np.empty(len(seeds), np.int64))
        return signatures

    def _chosen(self, numbers: NDArray) -> Equations:
        seeds, identities, start, *_ = self._written
        start = np.append(0, np.cumsum(start[numbers + 1] - start[numbers]))
        chosen = Equations(seeds[numbers], identities[numbers], start, *np.empty((3, start[-1]), np.int32))
        _copy_terms(self._written, numbers, self._columns, chosen)
        return chosen

    def equations(self, seeds: NDArray, identities: NDArray) -> Equations:
        return self._chosen(self._order[np.searchsorted(self._signatures, self._signatures_of(seeds, identities))])


class Guidance:
    """Chooses the guides for one sector's targets, and then for what each guided system has left of them."""

    def __init__(self, sector: Sector) -> None:
        self._sector, self._level, self._fewest = sector, -1, 0

    def next_level(self, targets: NDArray) -> int | None:
        """The level of the guide to try. None if the sector had better do the rest."""
        topology, seeds = self._sector.topology, self._sector.lacking_seeds(targets)
        if seeds <= _FEW_SEEDS or targets.sum(axis=1).max() > _HIGHEST_TARGET:
            return None
        sizes = [comb(topology.size + level, level) for level in range(_HIGHEST_LEVEL + 1)]
        if self._level < 0:
            self._level = bisect_right(sizes, min(max(_CHEAP_GUIDE, seeds // _SHARE_OF_A_GUIDE), _MOST_SEEDS)) - 1
        elif 2 * len(targets) > self._fewest:  # As long as that pays, the same level serves again, in another order.
            self._level += 1
        self._fewest = min(self._fewest or len(targets), len(targets))
        return self._level if self._level < bisect_right(sizes, min(seeds // 2, _MOST_SEEDS)) else None
