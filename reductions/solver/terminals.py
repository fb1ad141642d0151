"""What a topology's cut alone shows: whether it can matter to the catalogue, and where its own identities stop."""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat, nmod_mat

from reductions.algebra.masses import mass_at, parameters_at
from reductions.errors import SolverError
from reductions.filter.cells import index_lists
from reductions.filter.identities import elementary_changes
from reductions.solver.budget import Budget
from reductions.solver.columns import cell_members, cells_up_to, columns_of
from reductions.solver.primes import Probe
from reductions.solver.sector import Sector
from reductions.topology.topology import Integral, Topology

FIRST_LEVEL = 2
LAST_LEVEL = 7


def _leaving_the_cut(topology: Topology) -> list[list[int]]:
    """For each of the L^2 derivatives, the terms by which it changes a line into a numerator or a mass."""
    lines = len(topology.lines)
    rows = elementary_changes(topology)[:, :, :lines, lines:].reshape(topology.loops**2, -1).tolist()
    return rows if topology.has_unit_mass else [[mass_at(entry, parameters_at(0)) for entry in row] for row in rows]


@cache
def is_inert(topology: Topology) -> bool:
    """Whether a derivative with a divergence changes lines only into lines, as that of the triangle rule does.

    On the cut it is a multiple of d plus a map that does not raise r + s, so it can be inverted, and nothing is left:
    no terminal, and no combination of identities that could relate lower masters, at any depth.
    """
    rows, traces = _leaving_the_cut(topology), np.eye(topology.loops, dtype=int).ravel().tolist()
    return fmpz_mat([[*row, trace] for row, trace in zip(rows, traces, strict=True)]).rank() > fmpz_mat(rows).rank()


def keeps_its_cut(topology: Topology) -> bool:
    """Whether any derivative changes lines only into lines. If none does, the corner's identities are independent."""
    return fmpz_mat(_leaving_the_cut(topology)).rank() < topology.loops**2


class Terminals(NamedTuple):
    """Two bases of what a topology's own identities leave. The second has dots for numerators wherever it can."""

    simplest: list[Integral]
    dotted: list[Integral]


def _with_dots(sector: Sector, terminals: list[Integral], level: int) -> list[Integral]:
    """The sector must reduce all up to that level."""
    topology, prime = sector.topology, sector.probe.prime
    kept = [terminal for terminal in terminals if not terminal.numerator_power]
    if len(kept) == len(terminals):
        return terminals
    dotted = {topology.canonical(indices) for dots in range(level + 1) for indices in index_lists(topology, dots, 0)}
    candidates = [*kept, *sorted(dotted, key=lambda each: (each.dots, [-a for a in each.indices])), *terminals]
    columns = columns_of(sector.numbering, sector.templates.exponents(np.array([each.indices for each in candidates])))
    vectors = [sector.remainder(column) for column in columns.tolist()]
    ends = columns[-len(terminals) :].tolist()
    echelon, rank = nmod_mat([[vector.get(end, 0) for vector in vectors] for end in ends], prime).rref()
    pivots = (next(place for place, entry in enumerate(row) if entry) for row in echelon.tolist()[:rank])
    return sorted((candidates[place] for place in pivots), key=lambda integral: integral.sort_key)


def find_terminals(topology: Topology, budget: Budget, extra_levels: int = 0) -> Terminals:
    """The search ends after a value of r + s without a terminal; after two, if a symmetry could have emptied one."""
    sector, empty_levels = Sector(topology, [], Probe.fresh()), 1 + (len(topology.symmetries) > 1) + extra_levels
    # An integral at the edge of the seeds looks like a terminal, so wider seeds are tried before a higher level.
    for level, margin in product(range(FIRST_LEVEL + extra_levels, LAST_LEVEL + 1), (1, 2)):
        sector.add_seeds(set(cells_up_to(level + margin)), budget)
        found: set[Integral] = set()
        for cell in cells_up_to(level):
            exponents = cell_members(sector.numbering, *cell, True)
            columns = columns_of(sector.numbering, exponents)
            left = exponents[np.isin(columns, sector.unreduced(columns))]
            found.update(topology.canonical(tuple(indices)) for indices in sector.templates.indices(left).tolist())
        if all(each.dots + each.numerator_power <= level - empty_levels for each in found):
            budget.release(sector)
            simplest = sorted(found, key=lambda integral: integral.sort_key)
            return Terminals(simplest, _with_dots(sector, simplest, level))
    raise SolverError(f"the terminals of {topology.label} do not end: {sorted(each.label for each in found)}")
