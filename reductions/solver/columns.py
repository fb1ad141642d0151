"""Numbers a sector's integrals by difficulty: (r + s, s, indices). An integral's number is its column.

Kernels see an integral as its exponents: the dots of each line, then the power of each numerator.
"""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reductions.kernels import inlined, kernel, subroutine
from reductions.solver.equations import column_finder
from reductions.topology.topology import Topology

Cell = tuple[int, int]
"""r dots and s numerator powers."""

MOST_NUMBERED = 2**54
"""The numbers are exact while there are fewer."""

_SHARES = np.zeros((17, 256), np.int64)
_SHARES[0, 0] = 1
for _parts in range(1, len(_SHARES)):
    _SHARES[_parts, :-1] = np.minimum(np.cumsum(_SHARES[_parts - 1, :-1]), MOST_NUMBERED)


class Numbering(NamedTuple):
    lines: int
    shares: NDArray
    """[parts, total]: the ways to share a total among parts."""
    cell_start: NDArray
    """[r, s]: the first column of a cell. The columns before the first cell are the terminals'."""
    permutations: NDArray
    """The first is no symmetry, but only the order in which the variables count. Exponents are easiest on its first."""
    permutation_start: NDArray
    """By the bit mask of the numerators present: where the symmetries that only permute them begin."""
    representative: NDArray
    """For each number, 1 + the column that stands for all its symmetric images; 0 until it is first needed."""


def cell_size(topology: Topology, cell: Cell) -> int:
    lines = len(topology.lines)
    return int(_SHARES[lines, cell[0]]) * int(_SHARES[topology.size - lines, cell[1]])


def difficulty(cell: Cell) -> tuple[int, int]:
    return sum(cell), cell[1]


def box(corners: Iterable[Cell], margin: int = 0) -> set[Cell]:
    return {(r, s) for dots, powers in corners for r in range(dots + margin + 1) for s in range(powers + margin + 1)}


def cells_up_to(level: int) -> list[Cell]:
    return sorted(((r, total - r) for total in range(level + 1) for r in range(total + 1)), key=difficulty)


def cells_of(exponents: NDArray, lines: int) -> set[Cell]:
    codes = exponents @ np.where(np.arange(exponents.shape[1]) < lines, 256, 1).astype(np.int32)
    return {divmod(code, 256) for code in np.flatnonzero(np.bincount(codes)).tolist()}


@cache
def symmetries_of(topology: Topology) -> tuple[NDArray, NDArray]:
    """A numbering's `permutations` and `permutation_start`, if it takes the variables in their own order."""
    numerators = len(topology.numerators)
    masks = range(1 << numerators)
    groups = [topology.index_permutations(tuple(bool(mask >> i & 1) for i in range(numerators))) for mask in masks]
    flat = np.array([order for group in groups for order in group], dtype=np.int64)
    return flat, np.cumsum([0, *map(len, groups)], dtype=np.int64)


def number_cells(
    topology: Topology,
    cells: set[Cell],
    terminals: int,
    symmetries: tuple[NDArray, NDArray] | None = None,
    is_dense: bool = True,
) -> Numbering:
    """Unless it `is_dense`, it gives numbers but no columns, and the cells may be of any size."""
    cell_start = np.full((max(r for r, _ in cells) + 1, max(s for _, s in cells) + 1), -1, dtype=np.int64)
    columns = terminals
    for cell in sorted(cells, key=difficulty):
        cell_start[cell] = columns
        columns += cell_size(topology, cell)
    permutations = symmetries or symmetries_of(topology)
    return Numbering(len(topology.lines), _SHARES, cell_start, *permutations, np.zeros(columns * is_dense, np.int32))


@inlined
def _rank(shares: NDArray, exponents: NDArray, order: NDArray, row: int, first: int, end: int) -> tuple[int, int]:
    """The place of exponents[order[row, first:end]] among the lists with the same sum, and that sum."""
    rank = total = 0
    for position in range(end - 1, first, -1):
        total += exponents[np.uint64(order[np.uint64(row), np.uint64(position)])]
        # For a total of 0 that is the last column, which holds zeros.
        rank += shares[np.uint64(end - position + 1), np.uint8(total - 1)]
    if end > first:
        total += exponents[order[row, first]]
    return rank, total


@inlined
def number_of(numbering: Numbering, exponents: NDArray, permutation: int) -> int:
    lines, shares, size = numbering.lines, numbering.shares, len(exponents)
    dot_rank, dots = _rank(shares, exponents, numbering.permutations, permutation, 0, lines)
    numerator_rank, powers = _rank(shares, exponents, numbering.permutations, permutation, lines, size)
    return numbering.cell_start[dots, powers] + dot_rank * shares[size - lines, powers] + numerator_rank


@subroutine
def least_number(numbering: Numbering, exponents: NDArray, present: int) -> int:
    """The least number among the images under the symmetries that permute the numerators in the mask `present`."""
    least = 2**63 - 1
    for permutation in range(numbering.permutation_start[present], numbering.permutation_start[present + 1]):
        least = min(least, number_of(numbering, exponents, permutation))
    return least


@inlined
def _present(numbering: Numbering, exponents: NDArray) -> int:
    present = 0
    for numerator in range(len(exponents) - numbering.lines):
        present |= (exponents[numbering.lines + numerator] > 0) << numerator
    return present


@inlined
def least_image(numbering: Numbering, exponents: NDArray, image: NDArray) -> bool:
    """Whether the exponents are the least of their images. If not, that is written to `image`."""
    present = _present(numbering, exponents)
    first, end = numbering.permutation_start[present], numbering.permutation_start[present + 1]
    if end - first == 1:
        return True
    best, least = first, number_of(numbering, exponents, first)
    for permutation in range(first + 1, end):
        number = number_of(numbering, exponents, permutation)
        if number < least:
            best, least = permutation, number
    for place in range(len(image)):
        image[numbering.permutations[0, place]] = exponents[numbering.permutations[best, place]]
    return best == first


@inlined
def column_of(numbering: Numbering, exponents: NDArray) -> int:
    number = number_of(numbering, exponents, 0)
    if not numbering.representative[number]:
        least = least_number(numbering, exponents, _present(numbering, exponents))
        numbering.representative[number] = numbering.representative[least] or least + 1
    return numbering.representative[number] - 1


columns_of = column_finder(column_of)


@inlined
def _unrank(shares: NDArray, rank: int, total: int, exponents: NDArray, first: int, end: int) -> None:
    for position in range(first + 1, end):
        later = 0
        while shares[end - position + 1, later] <= rank:
            later += 1
        if later:
            rank -= shares[end - position + 1, later - 1]
        exponents[position - 1] = total - later
        total = later
    if end > first:
        exponents[end - 1] = total


@kernel
def _write_members(numbering: Numbering, dots: int, powers: int, only_least: bool, members: NDArray) -> int:
    lines, shares, size = numbering.lines, numbering.shares, members.shape[1]
    per_dots = shares[size - lines, powers]
    count, everything = 0, (1 << size - lines) - 1
    for offset in range(len(members)):
        exponents = members[count]
        _unrank(shares, offset // per_dots, dots, exponents, 0, lines)
        _unrank(shares, offset % per_dots, powers, exponents, lines, size)
        if (
            not only_least
            or least_number(numbering, exponents, everything) == numbering.cell_start[dots, powers] + offset
        ):
            count += 1
    return count


def cell_members(numbering: Numbering, dots: int, powers: int, only_least: bool) -> NDArray:
    """A cell's exponents in order; if `only_least`, just one for each orbit of the family's own symmetries."""
    lines, size = numbering.lines, numbering.permutations.shape[1]
    members = np.empty((_SHARES[lines, dots] * _SHARES[size - lines, powers], size), np.int8)
    return members[: _write_members(numbering, dots, powers, only_least, members)]
