"""One sector's equations along the path."""

from functools import cache
from itertools import combinations_with_replacement

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from reductions.solver.budget import Budget
from reductions.solver.corridor.frames import distinct_rows
from reductions.solver.corridor.offsets import Digits, column_of, columns_of, offsets_from
from reductions.solver.equations import SET_ASIDE, Equations, Templates, equation_writer
from reductions.solver.listing import Listing
from reductions.solver.primes import Probe
from reductions.solver.system import System

LOW = 3
"""Up to this r + s, an integral leaves the corridor."""

MAX_OFFSET = 12
"""No exponent of a seed gets this far beyond the path."""

WIDENINGS = ((-1, 0, 0), (-1, 1, 0), (0, 0, 0), (0, 1, 0), (0, 2, 0), (1, 1, 1), (1, 2, 1), (2, 2, 2))
"""The seeds have the targets' offsets from the path, plus the first of these that lowers them all."""

_WINDOW = 2


def radix_of(path: NDArray) -> NDArray:
    return path.max(axis=0).astype(np.int64) + MAX_OFFSET + 1


@cache
def _steps(variables: tuple[int, ...], most: int, size: int) -> NDArray:
    """All ways to raise these variables by up to so much in all."""
    chosen = [each for count in range(most + 1) for each in combinations_with_replacement(variables, count)]
    return np.array([np.bincount(np.array(each, np.int64), minlength=size) for each in chosen], np.int8)


def _sums(*parts: NDArray) -> NDArray:
    total = parts[0]
    for part in parts[1:]:
        total = (total[:, None] + part).reshape(-1, part.shape[1])
    return total


class Corridor(System):
    """An integral's offsets are its dots and its numerator powers beyond the path, and its powers short of it."""

    writer = equation_writer(column_of)

    def __init__(self, templates: Templates, path: NDArray, permutations: NDArray, probe: Probe) -> None:
        super().__init__(templates, 0, probe)
        self._path, self._sign, self._radix = path, templates.sign[:-1], radix_of(path)
        self._digits = np.cumprod(np.append(1, self._radix[:-1]))
        self._place_values = self._digits[permutations]

    def exponents(self, columns: NDArray) -> NDArray:
        return (self._keys[columns, None] // self._digits % self._radix).astype(np.int8)

    def _near(self, points: NDArray, offsets: list[int]) -> NDArray:
        kinds = self._sign > 0, self._sign < 0, points.any(axis=0)
        dots, powers, short = (
            _steps(tuple(np.flatnonzero(kind).tolist()), most, len(self._sign))
            for kind, most in zip(kinds, offsets, strict=True)
        )
        return _sums(points, dots, powers, -short)

    def _seeds(self, widths: NDArray) -> NDArray:
        """Those with up to widths[position] as offsets, one for each orbit, from the path's start on."""
        path = self._path[: len(widths)]
        parts = (self._near(path[(widths == each).all(axis=1)], each) for each in distinct_rows(widths).tolist())
        seeds = np.vstack([part[part.min(axis=1) >= 0] for part in parts])
        seeds = seeds[np.unique((seeds @ self._place_values.T).min(axis=1), return_index=True)[1]]
        position, dots, powers, short = offsets_from(self._path, seeds, self._sign)
        return seeds[np.lexsort((powers, dots + powers + short, position))]

    def _order(self, exponents: NDArray) -> NDArray:
        """Low ones are easiest. Others are harder further out, and further back, where no more equations will come."""
        position, dots, powers, short = offsets_from(self._path, exponents, self._sign)
        total = exponents.sum(axis=1)
        is_low = total <= LOW
        powers = np.where(is_low, exponents[:, self._sign < 0].sum(axis=1), powers)
        return np.lexsort((-position, powers, np.where(is_low, total, dots + powers + short), ~is_low))

    def _write(self, targets: NDArray, seeds: NDArray, budget: Budget) -> tuple[NDArray, list[Equations]]:
        """The columns of the targets and of the equations are numbered as they come."""
        self.numbering = Digits(self._place_values, Listing.empty(len(targets)))
        columns, parts = columns_of(self.numbering, targets), []
        for part in self.parts_of(seeds):
            listing = self.numbering.listing.with_room(len(part) * (1 + len(self.templates.raised)))
            self.numbering = Digits(self._place_values, listing)
            parts.append(self.at_seeds(part))
            budget.hold((self, Equations), 2 * listing.slots.nbytes + 3 * len(parts) * parts[0].column.nbytes)
        return columns, parts

    def _eliminate(self, targets: NDArray, seeds: NDArray, budget: Budget) -> NDArray:
        """Start afresh. Returns the targets' columns."""
        columns, parts = self._write(targets, seeds, budget)
        listing = self.numbering.listing
        self._keys = listing.keys[: listing.filled[0]]
        order = self._order(self.exponents(np.arange(len(self._keys))))
        renumbered = np.full(len(order) + 1, SET_ASIDE, np.int32)
        renumbered[order], self._keys = np.arange(len(order)), self._keys[order]
        listing.slots[:, 1] = renumbered[listing.slots[:, 1]]
        self.clear(len(order))
        for part in parts:
            self.insert(part._replace(column=renumbered[part.column]), budget)
        budget.release((self, Equations))
        return renumbered[columns]

    def _widths(self, targets: NDArray) -> NDArray:
        """For each position up to the last target's, the greatest offsets of the targets around it."""
        position, *offsets = offsets_from(self._path, targets, self._sign)
        widths = np.zeros((position.max() + 1 + 2 * _WINDOW, 3), np.int64)
        np.maximum.at(widths, position + _WINDOW, np.transpose(offsets))
        return sliding_window_view(widths, 2 * _WINDOW + 1, axis=0).max(axis=2)

    def lower(self, targets: NDArray, weights: NDArray, budget: Budget) -> tuple[NDArray, NDArray, NDArray] | None:
        """As `Sector.reduce`, but down to low integrals. None if even the widest seeds do not get there."""
        widths, tried = self._widths(targets), set()
        # Along a straight path, falling short is only another position.
        counts = np.array([1, 1, np.count_nonzero(self._path[-1]) > 1])
        for widening in WIDENINGS:
            wider = np.maximum(widths + widening, 0) * counts
            if wider.tobytes() not in tried and wider.max() < MAX_OFFSET - 1:
                tried.add(wider.tobytes())
                columns = self._eliminate(targets, self._seeds(wider), budget)
                reached, sums = self.reached(columns, weights)
                if self.exponents(self.unreduced(reached)).sum(axis=1).max(initial=0) <= LOW:
                    return columns, reached, sums
        return None
