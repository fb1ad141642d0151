"""Sparse Gaussian elimination modulo a prime, at several points (d, s) at once. Higher columns are harder."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reductions.kernels import inlined, kernel
from reductions.kernels.lanes import Modulus, inverse, modulus_of, multiply_add


class Equations(NamedTuple):
    """Equation e says that the sum over its terms of (constant + slope d) (s + 1)^power column is zero."""

    start: NDArray
    column: NDArray
    constant: NDArray
    slope: NDArray
    power: NDArray


class Rows(NamedTuple):
    """A pivot is the sum of value * column over the entries first[pivot]:end[pivot]. Elsewhere first is -1."""

    first: NDArray
    end: NDArray
    column: NDArray
    value: NDArray
    """[entry, point]"""


class Accumulator(NamedTuple):
    """A dense row, all zero between uses. The columns in use form a heap, whose size is its entry 0."""

    value: NDArray
    heap: NDArray
    in_heap: NDArray
    spare: NDArray
    """Three rows of values."""


class History(NamedTuple):
    """Equation e gave `pivot`, after the rows of its `used` pivots were put in, and it was multiplied by `scale`."""

    pivot: NDArray
    scale: NDArray
    used_start: NDArray
    used_pivot: NDArray
    used_value: NDArray


def workspace(columns: int, entries: int, points: int) -> tuple[Rows, Accumulator]:
    rows = Rows(
        np.full(columns, -1), np.zeros(columns, np.int64), np.empty(entries, np.int64), np.empty((entries, points))
    )
    heap, in_heap = np.zeros(columns + 2, np.int64), np.zeros(columns, np.bool_)
    return rows, Accumulator(np.zeros((columns, points)), heap, in_heap, np.ones((3, points)))


@inlined
def _mark(row: Accumulator, column: int) -> None:
    if not row.in_heap[column]:
        row.in_heap[column] = True
        row.heap[0] += 1
        at = row.heap[0]
        while at > 1 and row.heap[at >> 1] < column:
            row.heap[at] = row.heap[at >> 1]
            at >>= 1
        row.heap[at] = column


@inlined
def _pop(row: Accumulator, value: NDArray) -> int:
    """Move the hardest entry to `value`, and return its column."""
    heap = row.heap
    column, last, at = heap[1], heap[heap[0]], 1
    heap[0] -= 1
    while 2 * at <= heap[0]:
        child = 2 * at + (2 * at < heap[0] and heap[2 * at + 1] > heap[2 * at])
        if heap[child] < last:
            break
        heap[at], at = heap[child], child
    heap[at] = last
    row.in_heap[column] = False
    for point in range(len(value)):
        value[point], row.value[column, point] = row.value[column, point], 0.0
    return column


@inlined
def _add_row(row: Accumulator, rows: Rows, pivot: int, weight: NDArray, modulus: Modulus) -> None:
    for entry in range(np.uint64(rows.first[pivot]), np.uint64(rows.end[pivot])):
        column = np.uint64(rows.column[entry])
        _mark(row, rows.column[entry])
        for point in range(np.uint64(len(weight))):
            row.value[column, point] = multiply_add(
                weight[point], rows.value[entry, point], row.value[column, point], modulus
            )


@kernel
def eliminate(
    equations: Equations,
    groups: NDArray,
    masters: int,
    d: NDArray,
    powers: NDArray,
    rows: Rows,
    row: Accumulator,
    history: History,
    order: NDArray,
    modulus: Modulus,
) -> bool:
    """Solve each equation for its hardest column, unless that is one of the first `masters`. False if room runs out.

    With room for a history, that is all. Without, the equations groups[g]:groups[g + 1] are then substituted back
    before the next group starts, and the columns that stay free are taken as zero.
    """
    points, room, traced = len(d), len(rows.column) - len(rows.first), len(history.used_pivot) > 0
    value, scale, ones = row.spare[0], row.spare[1], row.spare[2]
    kept = used = 0
    for group in range(len(groups) - 1):
        filled = 0 if traced else room // 2
        for equation in range(groups[group], groups[group + 1]):
            if filled > room or (traced and used + len(rows.first) > len(history.used_pivot)):
                return False
            for term in range(equations.start[equation], equations.start[equation + 1]):
                column, power = equations.column[term], equations.power[term]
                _mark(row, column)
                for point in range(points):
                    factor = multiply_add(equations.slope[term], d[point], equations.constant[term], modulus)
                    row.value[column, point] = multiply_add(
                        factor, powers[power, point], row.value[column, point], modulus
                    )
            pivot, first = -1, filled
            while row.heap[0]:
                column = _pop(row, value)
                if value[0] == 0.0:
                    continue
                if rows.first[column] >= 0:
                    _add_row(row, rows, column, value, modulus)
                    if traced:
                        history.used_pivot[used], history.used_value[used] = column, value[0]
                        used += 1
                elif pivot < 0:
                    pivot = column
                    for point in range(points):
                        scale[point] = -inverse(value[point], modulus)
                else:
                    rows.column[filled] = column
                    for point in range(points):
                        rows.value[filled, point] = multiply_add(value[point], scale[point], 0.0, modulus)
                    filled += 1
            if pivot < masters:
                pivot, filled, used = -1, first, history.used_start[equation]
            else:
                rows.first[pivot], rows.end[pivot] = first, filled
            history.pivot[equation], history.scale[equation], history.used_start[equation + 1] = pivot, scale[0], used
        if traced:
            continue
        for equation in range(groups[group], groups[group + 1]):
            if history.pivot[equation] >= 0:
                _mark(row, history.pivot[equation])
        solved = row.heap[0]
        for place in range(solved):
            order[place] = _pop(row, value)
        for place in range(solved - 1, -1, -1):
            pivot = order[place]
            if kept + masters > room // 2:
                return False
            _add_row(row, rows, pivot, ones, modulus)
            rows.first[pivot] = kept
            while row.heap[0]:
                column = _pop(row, value)
                if rows.first[column] >= 0:
                    _add_row(row, rows, column, value, modulus)
                elif column < masters and value[0] != 0.0:
                    rows.column[kept] = column
                    for point in range(points):
                        rows.value[kept, point] = value[point]
                    kept += 1
            rows.end[pivot] = kept
    return True


@kernel
def _push_down(
    rows: Rows, history: History, weights: NDArray, of_rows: NDArray, of_equations: NDArray, modulus: Modulus
) -> None:
    for pivot in range(len(weights) - 1, -1, -1):
        if weights[pivot] != 0.0 and rows.first[pivot] >= 0:
            of_rows[pivot], weights[pivot] = weights[pivot], 0.0
            for entry in range(rows.first[pivot], rows.end[pivot]):
                column = rows.column[entry]
                weights[column] = multiply_add(of_rows[pivot], rows.value[entry, 0], weights[column], modulus)
    for equation in range(len(of_equations) - 1, -1, -1):
        if history.pivot[equation] >= 0 and of_rows[history.pivot[equation]] != 0.0:
            weight = multiply_add(of_rows[history.pivot[equation]], history.scale[equation], 0.0, modulus)
            of_equations[equation] = weight
            for entry in range(history.used_start[equation], history.used_start[equation + 1]):
                used = history.used_pivot[entry]
                of_rows[used] = multiply_add(weight, history.used_value[entry], of_rows[used], modulus)


def push_down(rows: Rows, history: History, weights: NDArray, modulus: Modulus) -> NDArray:
    """Take a weighted sum of columns to those without a row, in place. Returns the weights of the equations.

    The sum, plus the equations times those weights, is what is left.
    """
    of_equations = np.zeros(len(history.pivot))
    _push_down(rows, history, weights, np.zeros(len(weights)), of_equations, modulus)
    return of_equations


def solve(
    equations: Equations,
    groups: NDArray | None,
    shape: tuple[int, int],
    points: list[tuple[int, int]],
    prime: int,
    room: int,
) -> tuple[Rows, History]:
    """`shape` counts the masters and all columns. Without groups, the history is kept. Room grows as needed."""
    (masters, columns), modulus, count = shape, modulus_of(prime), len(equations.start) - 1
    d = np.array([d for d, _ in points], float)
    highest = int(equations.power.max(initial=0))
    powers = np.array([[pow(s + 1, power, prime) for _, s in points] for power in range(highest + 1)], float)
    while True:
        rows, row = workspace(columns, room + columns, len(points))
        uses = room + columns if groups is None else 0
        starts = np.zeros(count + 1, np.int64)
        history = History(np.empty(count, np.int64), np.empty(count), starts, np.empty(uses, np.int64), np.empty(uses))
        bounds = np.array([0, count]) if groups is None else groups
        if eliminate(equations, bounds, masters, d, powers, rows, row, history, np.empty(count, np.int64), modulus):
            return rows, history
        room *= 4
