"""One sector's growing system of equations."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from reductions.errors import SolverError
from reductions.solver.budget import Budget
from reductions.solver.columns import (
    Cell,
    cell_members,
    cell_size,
    columns_of,
    difficulty,
    exponents_of,
    number_cells,
)
from reductions.solver.elimination import Rows, empty_accumulator, insert_equations, reached_columns
from reductions.solver.equations import templates_of
from reductions.solver.primes import Probe
from reductions.topology.limits import MAX_SOLVER_INDEX
from reductions.topology.topology import Integral, Topology

SEED_STEPS = ((-1, -1), (-1, 0), (0, 0), (0, 1), (1, 0), (1, 1), (2, 0), (1, 2), (2, 2), (3, 3))
"""The seeds for an integral of the cell (r, s) reach to (r, s) plus the first of these that reduces it."""

_SMALL_CELL = 200
_MOST_MOVED_DOTS = 2
_MOST_OF_A_CELL = 0.2
_BYTES_PER_COLUMN = 20


def box(corners: Iterable[Cell], margin: int = 0) -> set[Cell]:
    return {(r, s) for dots, powers in corners for r in range(dots + margin + 1) for s in range(powers + margin + 1)}


def _values_in(small_numbers: NDArray) -> list[int]:
    return np.flatnonzero(np.bincount(small_numbers)).tolist()


def _grown(array: NDArray, length: int) -> NDArray:
    if length <= len(array):
        return array
    larger = np.zeros((length, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


class Sector:
    """The rows found so far. They end at the terminals, which take the first columns."""

    def __init__(self, topology: Topology, terminals: Sequence[Integral], probe: Probe) -> None:
        self.topology = topology
        self.terminals = tuple(terminals)
        self.templates = templates_of(topology)
        self.cells: set[Cell] = set()
        self.seeded: set[Cell] = set()
        self.probe = probe

    @property
    def size(self) -> int:
        """In bytes."""
        return sum(array.nbytes for array in self.rows[2:]) + _BYTES_PER_COLUMN * len(self.rows.row_of_column)

    def _number(self, needed: set[Cell], budget: Budget) -> None:
        """Columns are numbered once, with room to spare. Outgrowing them starts the elimination again."""
        if needed <= self.cells:
            return
        topology = self.topology
        self.cells = box(self.cells) | box(needed, 1) | box((t.dots, t.numerator_power) for t in self.terminals)
        columns = sum(cell_size(topology, cell) for cell in self.cells)
        budget.hold(self, _BYTES_PER_COLUMN * columns)
        if columns >= 2**31 - 2**16 or max(map(max, self.cells)) > MAX_SOLVER_INDEX:
            raise SolverError(f"the powers in {topology.label} are too high for the solver")
        self.numbering = number_cells(topology, self.cells, len(self.terminals))
        if self.terminals:
            exponents = exponents_of(topology, np.array([terminal.indices for terminal in self.terminals]))
            columns_taken = columns_of(self.numbering, exponents)
            self.numbering = number_cells(topology, self.cells, len(self.terminals))
            self.numbering.representative[columns_taken] = 1 + np.arange(len(self.terminals))
        columns = len(self.numbering.representative)
        self._accumulator = empty_accumulator(columns)
        self.seeded = set()
        self.rows = Rows(
            filled=np.zeros(1, np.int64),
            row_of_column=np.zeros(columns, np.int32),
            pivot=np.empty(256, np.int32),
            seed=np.empty((256, topology.size), np.int8),
            identity=np.empty(256, np.int8),
            scale=np.empty(256),
            tail_start=np.zeros(256, np.int64),
            tail_column=np.empty(4096, np.int32),
            tail_value=np.empty(4096),
            used_start=np.zeros(256, np.int64),
            used_row=np.empty(4096, np.int32),
            used_value=np.empty(4096),
        )

    def _make_room(self, budget: Budget) -> None:
        rows, count = self.rows, int(self.rows.filled[0])
        lengths = dict.fromkeys(("pivot", "seed", "identity", "scale", "tail_start", "used_start"), count + 2)
        if count + 1 < len(rows.pivot):
            # A row that did not fit has left the ends that it needs.
            tails, used = int(rows.tail_start[count + 1]), int(rows.used_start[count + 1])
            lengths = {"tail_column": tails, "tail_value": tails, "used_row": used, "used_value": used}
        short = {name: 2 * length for name, length in lengths.items() if length > len(getattr(rows, name))}
        budget.hold(self, self.size + sum(length * getattr(rows, name)[:1].nbytes for name, length in short.items()))
        self.rows = rows._replace(**{name: _grown(getattr(rows, name), length) for name, length in short.items()})

    def _insert(self, seeds: NDArray, budget: Budget) -> None:
        equations = np.indices((len(seeds), len(self.templates.trace)), dtype=np.int32).reshape(2, -1).T.copy()
        while len(equations):
            arguments = seeds, equations, len(self.terminals), float(self.probe.point), self.probe.modulus
            done = insert_equations(self.numbering, self.templates, self.rows, self._accumulator, *arguments)
            equations = equations[done:]
            if len(equations):
                self._make_room(budget)

    def add_seeds(self, cells: set[Cell], budget: Budget) -> None:
        self._number(box(cells | self.seeded, 1), budget)
        for cell in sorted(cells - self.seeded, key=difficulty):
            self._insert(cell_members(self.numbering, *cell, True), budget)
            self.seeded.add(cell)

    def _seeds_near(self, cell: Cell, columns: NDArray, distance: int) -> NDArray | None:
        """Those that differ from the cell's columns by moving so many dots. None if they are much of the cell."""
        size, lines = cell_size(self.topology, cell), len(self.topology.lines)
        if size < _SMALL_CELL or distance > _MOST_MOVED_DOTS or not box([cell], 1) <= self.cells:
            return None
        members, unit = cell_members(self.numbering, *cell, False), np.eye(lines, self.topology.size, dtype=np.int8)
        for step in range(distance + 1):
            offsets = np.unique(columns) - self.numbering.cell_start[cell]
            seeds = members[offsets[(offsets >= 0) & (offsets < size)]]
            if len(seeds) > size * _MOST_OF_A_CELL:
                return None
            if step < distance:
                moved = (seeds[:, None, None] + unit[:, None] - unit).reshape(-1, self.topology.size)
                columns = columns_of(self.numbering, moved[moved.min(axis=1) >= 0])
        return seeds

    def unreduced(self, columns: NDArray) -> NDArray:
        return columns[(columns >= len(self.terminals)) & (self.rows.row_of_column[columns] == 0)]

    def remainder(self, column: int) -> dict[int, int]:
        """One column in terms of those that are no pivots, at the probe."""
        start = np.array([column], np.int32), np.ones(1)
        reached, sums = reached_columns(self.rows, self._accumulator, *start, self.probe.modulus)
        left = self.rows.row_of_column[reached] == 0
        return dict(zip(reached[left].tolist(), sums[left].astype(np.int64).tolist(), strict=True))

    def _cells_of(self, columns: NDArray) -> list[Cell]:
        cells = [cell for cell in sorted(self.cells, key=difficulty) if cell_size(self.topology, cell)]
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

    def reduce(self, exponents: NDArray, weights: NDArray, budget: Budget) -> tuple[NDArray, NDArray, NDArray]:
        """Grow until the weighted sum reduces to terminals. Returns its columns, and what `reached_columns` does."""
        lines = len(self.topology.lines)
        codes = _values_in(exponents[:, :lines].sum(axis=1) * 256 + exponents[:, lines:].sum(axis=1))
        self._number(box({divmod(code, 256) for code in codes}, 1), budget)
        budget.hold(self, self.size)
        numbering, tries = None, Counter[Cell]()
        while True:
            if numbering is not self.numbering:
                numbering, columns = self.numbering, columns_of(self.numbering, exponents)
            reached, sums = reached_columns(self.rows, self._accumulator, columns, weights, self.probe.modulus)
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
                self._insert(near, budget)
