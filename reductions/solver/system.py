"""A growing system of equations on one cut, whichever way its integrals are numbered and its seeds are chosen."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from reductions.kernels import Kernel
from reductions.solver.budget import Budget
from reductions.solver.elimination import Rows, empty_accumulator, insert_equations, reached_columns
from reductions.solver.equations import Equations, Templates, written
from reductions.solver.primes import Probe

BYTES_PER_COLUMN = 20
EQUATIONS_AT_ONCE = 1 << 12


def grown(array: NDArray, length: int) -> NDArray:
    if length <= len(array):
        return array
    larger = np.empty((length, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


class System:
    """The rows found so far. The first `ends` columns never become pivots."""

    writer: Kernel
    numbering: Any
    rows: Rows

    def __init__(self, templates: Templates, ends: int, probe: Probe, mass_factors: NDArray | None = None) -> None:
        self.templates, self.ends, self.probe = templates, ends, probe
        self.mass_factors = np.ones(len(templates.raised) + 1, np.int64) if mass_factors is None else mass_factors
        self._mass_residues = probe.residues(self.mass_factors)

    @property
    def size(self) -> int:
        """In bytes."""
        return sum(array.nbytes for array in self.rows[2:]) + BYTES_PER_COLUMN * len(self.rows.row_of_column)

    def clear(self, columns: int) -> None:
        self._accumulator = empty_accumulator(columns)
        self.rows = Rows(
            filled=np.zeros(1, np.int64),
            row_of_column=np.zeros(columns, np.int32),
            pivot=np.empty(256, np.int32),
            seed=np.empty((256, len(self.templates.sign) - 1), np.int8),
            identity=np.empty(256, np.int8),
            scale=np.empty(256),
            tail_start=np.zeros(256, np.int64),
            tail_column=np.empty(4096, np.int32),
            tail_value=np.empty(4096),
            used_start=np.zeros(256, np.int64),
            used_row=np.empty(4096, np.int32),
            used_value=np.empty(4096),
        )

    def move_columns(self, starts: NDArray, new_starts: NDArray, columns: int) -> None:
        """The columns from each start to the next get consecutive numbers from the new start on."""
        rows, shifts = self.rows, (new_starts - starts).astype(np.int32)
        count = int(rows.filled[0])
        for numbers in (rows.pivot[:count], rows.tail_column[: rows.tail_start[count]]):
            numbers += shifts[np.searchsorted(starts, numbers, side="right") - 1]
        self._accumulator, self.rows = (
            empty_accumulator(columns),
            rows._replace(row_of_column=np.zeros(columns, np.int32)),
        )
        self.rows.row_of_column[rows.pivot[:count]] = 1 + np.arange(count)

    def _make_room(self, budget: Budget) -> None:
        rows, count = self.rows, int(self.rows.filled[0])
        lengths = dict.fromkeys(("pivot", "seed", "identity", "scale", "tail_start", "used_start"), count + 2)
        if count + 1 < len(rows.pivot):
            # A row that did not fit has left the ends that it needs.
            tails, used = int(rows.tail_start[count + 1]), int(rows.used_start[count + 1])
            lengths = {"tail_column": tails, "tail_value": tails, "used_row": used, "used_value": used}
        short = {name: 2 * length for name, length in lengths.items() if length > len(getattr(rows, name))}
        budget.hold(self, self.size + sum(length * getattr(rows, name)[:1].nbytes for name, length in short.items()))
        self.rows = rows._replace(**{name: grown(getattr(rows, name), length) for name, length in short.items()})

    def equations(self, seeds: NDArray, identities: NDArray) -> Equations:
        return written(self.writer, self.numbering, self.templates, seeds, identities)

    def parts_of(self, seeds: NDArray) -> list[NDArray]:
        """The equations of each fit the cache."""
        step = EQUATIONS_AT_ONCE // len(self.templates.trace)
        return [seeds[start : start + step] for start in range(0, len(seeds), step)]

    def at_seeds(self, seeds: NDArray) -> Equations:
        """Every identity at each."""
        identities = np.arange(len(self.templates.trace), dtype=np.int8)
        return self.equations(np.repeat(seeds, len(identities), axis=0), np.tile(identities, len(seeds)))

    def insert(self, equations: Equations, budget: Budget) -> None:
        factors = self.templates.trace, self._mass_residues
        arguments, done = (factors, self.ends, float(self.probe.point), self.probe.modulus), 0
        while (done := insert_equations(self.rows, self._accumulator, equations, done, *arguments)) < len(
            equations.seed
        ):
            self._make_room(budget)
        budget.hold(self, self.size)

    def reached(self, columns: NDArray, weights: NDArray) -> tuple[NDArray, NDArray]:
        """The columns through which the weights flow, hardest first, and the sum at each."""
        return reached_columns(self.rows, self._accumulator, columns, weights, self.probe.modulus)

    def unreduced(self, columns: NDArray) -> NDArray:
        return columns[(columns >= self.ends) & (self.rows.row_of_column[columns] == 0)]
