"""Numbers a sector's integrals by difficulty: (r + s, s, indices). An integral's number is its column.

Kernels see an integral as its exponents: the dots of each line, then the power of each numerator.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reductions.kernels import inlined, kernel, subroutine
from reductions.solver.equations import column_finder
from reductions.topology.topology import Topology

Cell = tuple[int, int]
"""r dots and s numerator powers."""

_SHARES = np.zeros((17, 256), np.int64)
_SHARES[0, 0] = 1
for _parts in range(1, len(_SHARES)):
    _SHARES[_parts, :-1] = np.minimum(np.cumsum(_SHARES[_parts - 1, :-1]), 2**40)


class Numbering(NamedTuple):
    lines: int
    shares: NDArray
    """[parts, total]: the ways to share a total among parts."""
    cell_start: NDArray
    """[r, s]: the first column of a cell. The columns before the first cell are the terminals'."""
    permutations: NDArray
    permutation_start: NDArray
    """By the bit mask of the numerators present: where the symmetries that only permute them begin."""
    representative: NDArray
    """For each number, 1 + the column that stands for all its symmetric images; 0 until it is first needed."""


def cell_size(topology: Topology, cell: Cell) -> int:
    lines = len(topology.lines)
    return int(_SHARES[lines, cell[0]]) * int(_SHARES[topology.size - lines, cell[1]])


def difficulty(cell: Cell) -> tuple[int, int]:
    return sum(cell), cell[1]


@cache
def _permutations(topology: Topology) -> tuple[NDArray, NDArray]:
    numerators = len(topology.numerators)
    masks = range(1 << numerators)
    groups = [topology.index_permutations(tuple(bool(mask >> i & 1) for i in range(numerators))) for mask in masks]
    flat = np.array([order for group in groups for order in group], dtype=np.int64)
    return flat, np.cumsum([0, *map(len, groups)], dtype=np.int64)


def number_cells(topology: Topology, cells: set[Cell], terminals: int) -> Numbering:
    cell_start = np.full((max(r for r, _ in cells) + 1, max(s for _, s in cells) + 1), -1, dtype=np.int64)
    columns = terminals
    for cell in sorted(cells, key=difficulty):
        cell_start[cell] = columns
        columns += cell_size(topology, cell)
    return Numbering(len(topology.lines), _SHARES, cell_start, *_permutations(topology), np.zeros(columns, np.int32))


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
def _number(numbering: Numbering, exponents: NDArray, permutation: int) -> int:
    lines, shares, size = numbering.lines, numbering.shares, len(exponents)
    dot_rank, dots = _rank(shares, exponents, numbering.permutations, permutation, 0, lines)
    numerator_rank, powers = _rank(shares, exponents, numbering.permutations, permutation, lines, size)
    return numbering.cell_start[dots, powers] + dot_rank * shares[size - lines, powers] + numerator_rank


@subroutine
def least_number(numbering: Numbering, exponents: NDArray, present: int) -> int:
    """The least number among the images under the symmetries that permute the numerators in the mask `present`."""
    least = len(numbering.representative)
    for permutation in range(numbering.permutation_start[present], numbering.permutation_start[present + 1]):
        least = min(least, _number(numbering, exponents, permutation))
    return least


@inlined
def column_of(numbering: Numbering, exponents: NDArray) -> int:
    number = _number(numbering, exponents, 0)  # The first permutation is the identity.
    if not numbering.representative[number]:
        present = 0
        for numerator in range(len(exponents) - numbering.lines):
            present |= (exponents[numbering.lines + numerator] > 0) << numerator
        least = least_number(numbering, exponents, present)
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
