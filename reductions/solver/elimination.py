"""Gaussian elimination of one sector on its cut, at one value of d modulo one prime."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reductions.kernels import inlined, kernel
from reductions.kernels.lanes import Modulus, highest_bit, inverse, multiply_add
from reductions.solver.equations import SET_ASIDE, Equations

OPERATIONS_PER_CALL = 20_000_000
"""Between calls the arrays can grow, and the work can be cancelled."""


class Rows(NamedTuple):
    """Row i says: its pivot = the sum over its tail of value * column, plus terms that lose a line.

    Every column of a tail is easier than the pivot. The row came from one identity at one seed, into which the rows
    in its `used` list were substituted in that order, each times its `used_value`. Then it was multiplied by `scale`.
    """

    filled: NDArray
    """One entry: the number of rows."""
    row_of_column: NDArray
    """1 + the row whose pivot a column is, or 0."""
    pivot: NDArray
    seed: NDArray
    identity: NDArray
    scale: NDArray
    tail_start: NDArray
    tail_column: NDArray
    tail_value: NDArray
    used_start: NDArray
    used_row: NDArray
    used_value: NDArray


class Accumulator(NamedTuple):
    """A dense row, all zero between uses, with two levels of bit masks to find its hardest entry."""

    value: NDArray
    column_bits: NDArray
    word_bits: NDArray


def empty_accumulator(columns: int) -> Accumulator:
    bits = np.zeros(columns // 64 + 1, np.int64), np.zeros(columns // 4096 + 1, np.int64)
    return Accumulator(np.zeros(columns), *bits)


@inlined
def _add(accumulator: Accumulator, column: int, left: float, right: float, modulus: Modulus) -> None:
    at = np.uint32(column)
    accumulator.value[at] = multiply_add(left, right, accumulator.value[at], modulus)
    accumulator.column_bits[at >> 6] |= 1 << (at & 63)
    accumulator.word_bits[at >> 12] |= 1 << (at >> 6 & 63)


@inlined
def _pop_hardest(accumulator: Accumulator, at_most: int) -> int:
    """Unmark and return the hardest marked column, or -1."""
    group = at_most >> 12
    while group >= 0 and not accumulator.word_bits[group]:
        group -= 1
    if group < 0:
        return -1
    word = group * 64 + highest_bit(accumulator.word_bits[group])
    bit = highest_bit(accumulator.column_bits[word])
    accumulator.column_bits[word] ^= 1 << bit
    if not accumulator.column_bits[word]:
        accumulator.word_bits[group] ^= 1 << (word & 63)
    return word * 64 + bit


@inlined
def _add_tail(accumulator: Accumulator, rows: Rows, row: int, weight: float, modulus: Modulus) -> None:
    for entry in range(np.uint64(rows.tail_start[row]), np.uint64(rows.tail_start[row + 1])):
        _add(accumulator, rows.tail_column[entry], weight, rows.tail_value[entry], modulus)


@kernel
def insert_equations(
    rows: Rows,
    accumulator: Accumulator,
    equations: Equations,
    first: int,
    factors: tuple[NDArray, NDArray],
    terminals: int,
    point: float,
    modulus: Modulus,
) -> int:
    """Reduce each equation from `first` on fully, and keep it if that leaves a column that is no terminal.

    The factors are the trace of each identity, and the value of the mass factor of each term of the templates.
    Stops early when the arrays are full or it has worked long. Returns the first equation that is not done.
    """
    operations, (traces, masses) = 0, factors
    for done in range(first, len(equations.seed)):
        row = rows.filled[0]
        tail_end, used_end = rows.tail_start[row], rows.used_start[row]
        if row + 1 >= len(rows.pivot):
            return done
        if operations > OPERATIONS_PER_CALL:
            rows.tail_start[row + 1], rows.used_start[row + 1] = tail_end, used_end  # The caller reads them for room.
            return done
        seed, identity, column = equations.seed[done], equations.identity[done], 0
        for term in range(equations.start[done], equations.start[done + 1]):
            if equations.column[term] != SET_ASIDE:
                mass = masses[np.uint32(equations.template_term[term])]
                _add(accumulator, equations.column[term], mass, equations.coefficient[term], modulus)
                column = max(column, equations.column[term])
        _add(accumulator, equations.column[equations.start[done]], point, traces[identity], modulus)
        pivot, scale = -1, 0.0
        while True:
            column = _pop_hardest(accumulator, column)
            if column < 0:
                break
            value, accumulator.value[column] = accumulator.value[column], 0.0
            if value == 0.0:
                continue
            earlier = rows.row_of_column[column] - 1
            if earlier >= 0:
                _add_tail(accumulator, rows, earlier, value, modulus)
                operations += rows.tail_start[earlier + 1] - rows.tail_start[earlier]
                if used_end < len(rows.used_row):
                    rows.used_row[used_end], rows.used_value[used_end] = earlier, value
                used_end += 1
            elif pivot < 0:
                pivot, scale = column, -inverse(value, modulus)
            else:
                if tail_end < len(rows.tail_column):
                    rows.tail_column[tail_end], rows.tail_value[tail_end] = (
                        column,
                        multiply_add(value, scale, 0.0, modulus),
                    )
                tail_end += 1
        if pivot < terminals:
            continue
        rows.tail_start[row + 1], rows.used_start[row + 1] = tail_end, used_end
        if tail_end > len(rows.tail_column) or used_end > len(rows.used_row):
            return done
        rows.pivot[row], rows.identity[row], rows.row_of_column[pivot] = pivot, identity, row + 1
        rows.scale[row] = scale
        for variable in range(len(seed)):
            rows.seed[row, variable] = seed[variable]
        rows.filled[0] += 1
    return len(equations.seed)


@kernel
def _push_weights(
    rows: Rows,
    accumulator: Accumulator,
    targets: NDArray,
    weights: NDArray,
    reached: NDArray,
    sums: NDArray,
    modulus: Modulus,
) -> int:
    count = column = 0
    for target in range(len(targets)):
        _add(accumulator, targets[target], 1.0, weights[target], modulus)
        column = max(column, targets[target])
    while True:
        column = _pop_hardest(accumulator, column)
        if column < 0:
            return count
        weight, accumulator.value[column] = accumulator.value[column], 0.0
        if weight != 0.0:
            reached[count], sums[count] = column, weight
            count += 1
            if rows.row_of_column[column]:
                _add_tail(accumulator, rows, rows.row_of_column[column] - 1, weight, modulus)


def reached_columns(
    rows: Rows, accumulator: Accumulator, targets: NDArray, weights: NDArray, modulus: Modulus
) -> tuple[NDArray, NDArray]:
    """Push weights from the targets down the rows. Returns where they do not cancel, hardest first, and their sums."""
    reached, sums = np.empty(len(accumulator.value), np.int32), np.empty(len(accumulator.value))
    count = _push_weights(rows, accumulator, targets, weights, reached, sums, modulus)
    return reached[:count], sums[:count]
