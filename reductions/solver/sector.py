"""One topology's system of equations, seeded cell by cell."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reductions.errors import SolverError
from reductions.solver.budget import Budget
from reductions.solver.columns import (
    Cell,
    box,
    cell_members,
    cell_size,
    cells_of,
    column_of,
    columns_of,
    difficulty,
    number_cells,
)
from reductions.solver.equations import equation_writer, templates_of
from reductions.solver.primes import Probe
from reductions.solver.system import BYTES_PER_COLUMN, System
from reductions.topology.limits import MAX_SOLVER_INDEX
from reductions.topology.topology import Integral, Topology

SEED_STEPS = ((-1, -1), (-1, 0), (0, 0), (0, 1), (1, 0), (1, 1), (2, 0), (1, 2), (2, 2), (3, 3))
"""The seeds for an integral of the cell (r, s) reach to (r, s) plus the first of these that reduces it."""

_SMALL_CELL = 200
_MOST_MOVED_DOTS = 2
_MOST_OF_A_CELL = 0.2


def _values_in(small_numbers: NDArray) -> list[int]:
    return np.flatnonzero(np.bincount(small_numbers)).tolist()


class Sector(System):
    """Its rows end at the terminals, which take the first columns."""

    writer = equation_writer(column_of)

    def __init__(self, topology: Topology, terminals: Sequence[Integral], probe: Probe) -> None:
        templates, mass_factors = templates_of(topology)
        super().__init__(templates, len(terminals), probe, mass_factors)
        self.topology = topology
        self.terminals = tuple(terminals)
        self.cells: set[Cell] = set()
        self.seeded: set[Cell] = set()
        self.clear(0)

    def _number(self, needed: set[Cell], budget: Budget) -> None:
        """Give these cells columns too. The rows keep their order, and move to the new numbers."""
        if needed <= self.cells:
            return
        topology, old_cells = self.topology, self._in_order()
        self.cells |= needed | box((t.dots, t.numerator_power) for t in self.terminals)
        columns = sum(cell_size(topology, cell) for cell in self.cells)
        budget.hold(self, BYTES_PER_COLUMN * columns + (self.size if old_cells else 0))
        if columns >= 2**31 - 2**16 or max(map(max, self.cells)) > MAX_SOLVER_INDEX:
            raise SolverError(f"the powers in {topology.label} are too high for the solver")
        numbering = number_cells(topology, self.cells, self.ends)
        if self.terminals:
            exponents = self.templates.exponents(np.array([terminal.indices for terminal in self.terminals]))
            taken = columns_of(numbering, exponents)
            numbering = number_cells(topology, self.cells, self.ends)
            numbering.representative[taken] = 1 + np.arange(self.ends)
        if old_cells:
            before, after = (
                [0, *(each.cell_start[cell] for cell in old_cells)] for each in (self.numbering, numbering)
            )
            self.move_columns(np.array(before), np.array(after), len(numbering.representative))
        else:
            self.clear(len(numbering.representative))
        self.numbering = numbering

    def _in_order(self) -> list[Cell]:
        return [cell for cell in sorted(self.cells, key=difficulty) if cell_size(self.topology, cell)]

    def _insert(self, seeds: NDArray, budget: Budget) -> None:
        for part in self.parts_of(seeds):
            self.insert(self.at_seeds(part), budget)

    def add_seeds(self, cells: set[Cell], budget: Budget) -> None:
        self._number(box(cells | self.seeded, 1), budget)
        for cell in sorted(cells - self.seeded, key=difficulty):
            self._insert(cell_members(self.numbering, *cell, True), budget)
            self.seeded.add(cell)

    def _seeds_near(self, cell: Cell, columns: NDArray, distance: int) -> NDArray | None:
        """Those that differ from the cell's columns by moving so many dots. None if they are much of the cell."""
        size, lines = cell_size(self.topology, cell), len(self.topology.lines)
        if size < _SMALL_CELL or distance > _MOST_MOVED_DOTS:
            return None
        members, unit = cell_members(self.numbering, *cell, False), np.eye(lines, self.topology.size, dtype=np.int8)
        for step in range(distance + 1):
            offsets = columns - self.numbering.cell_start[cell]
            seeds = members[_values_in(offsets[(offsets >= 0) & (offsets < size)])]
            if len(seeds) > size * _MOST_OF_A_CELL:
                return None
            if step < distance:
                moved = (seeds[:, None, None] + unit[:, None] - unit).reshape(-1, self.topology.size)
                columns = columns_of(self.numbering, moved[moved.min(axis=1) >= 0])
        return seeds

    def remainder(self, column: int) -> dict[int, int]:
        """One column in terms of those that are no pivots, at the probe."""
        reached, sums = self.reached(np.array([column], np.int32), np.ones(1))
        left = self.rows.row_of_column[reached] == 0
        return dict(zip(reached[left].tolist(), sums[left].astype(np.int64).tolist(), strict=True))

    def _cells_of(self, columns: NDArray) -> list[Cell]:
        cells = self._in_order()
        starts = [self.numbering.cell_start[cell] for cell in cells]
        return [cells[place - 1] for place in _values_in(np.searchsorted(starts, columns, side="right"))]

    def _more_seeds(self, cell: Cell) -> set[Cell]:
        for more_dots, more_powers in SEED_STEPS:
            seeds = box([(max(cell[0] + more_dots, 0), max(cell[1] + more_powers, 0))])
            if not seeds <= self.seeded:
                return seeds
        raise SolverError(
            f"an integral of {self.topology.label} with {cell[0]} dots and {cell[1]} numerator powers "
            "does not reduce to the catalogue's masters"
        )

    def lacking_seeds(self, exponents: NDArray) -> int:
        """About how many more seeds these integrals would need."""
        needed = box((max(dots - 1, 0), powers) for dots, powers in cells_of(exponents, len(self.topology.lines)))
        return sum(cell_size(self.topology, cell) for cell in needed - self.seeded)

    def reduce(self, exponents: NDArray, weights: NDArray, budget: Budget) -> tuple[NDArray, NDArray, NDArray]:
        """Grow until the weighted sum reduces to terminals. Returns its columns, and what `reached` does."""
        self._number(box(cells_of(exponents, len(self.topology.lines))), budget)
        budget.hold(self, self.size)
        numbering, tries = None, Counter[Cell]()
        while True:
            if numbering is not self.numbering:
                numbering, columns = self.numbering, columns_of(self.numbering, exponents)
            reached, sums = self.reached(columns, weights)
            left = self.unreduced(reached)
            if not len(left):
                return columns, reached, sums
            # What is missing low down can look like a lack of seeds further up, where they cost far more.
            cell = self._cells_of(left)[0]
            more = self._more_seeds(cell)
            # The seeds below a cell leave only a few of its integrals, and those need only seeds that are like them.
            near = self._seeds_near(cell, left, tries[cell]) if max(more) == cell else None
            if near is None:
                self.add_seeds(more, budget)
            else:
                tries[cell] += 1
                self._number(box([cell], 1), budget)
                self._insert(near, budget)
