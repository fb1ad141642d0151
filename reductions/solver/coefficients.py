"""Fills a circuit's slots with their values at LANES points."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reductions.algebra.rational import RationalFunction
from reductions.kernels import inlined, kernel
from reductions.kernels.lanes import (
    LANES,
    Modulus,
    count_zeros,
    invert_rows,
    load,
    multiply_add,
    splat,
    store,
)
from reductions.solver.circuit import Recipe


class Functions(NamedTuple):
    """Polynomial 2 i is the numerator of the function in slot[i], and 2 i + 1 its denominator. Leading terms first."""

    slot: NDArray
    start: NDArray
    coefficients: NDArray
    """Of 64 bits if all fit, and else Python's integers."""

    @classmethod
    def of(cls, slots: dict[RationalFunction, tuple[int, float]]) -> "Functions":
        polynomials = [polynomial for function in slots for polynomial in function.coefficient_lists()]
        flat = [coefficient for polynomial in polynomials for coefficient in reversed(polynomial)]
        return cls(
            np.array([slot for slot, _ in slots.values()], np.int64),
            np.cumsum([0, *map(len, polynomials)]),
            np.array(flat, np.int64 if max(map(abs, flat), default=0) < 2**63 else object),
        )

    def residues(self, prime: int) -> NDArray:
        return (self.coefficients % prime).astype(float)


@kernel
def fill_functions(
    slot: NDArray,
    start: NDArray,
    residues: NDArray,
    points: NDArray,
    slots: NDArray,
    scratch: NDArray,
    modulus: Modulus,
) -> bool:
    """False if a point is a pole. `scratch` has two rows for each function."""
    point = load(points, 0)
    for polynomial in range(2 * len(slot)):
        value = splat(0.0)
        for term in range(start[polynomial], start[polynomial + 1]):
            value = multiply_add(value, point, residues[term], modulus)
        if polynomial & 1:
            store(scratch, len(slot) + polynomial // 2, value)
        else:
            store(slots, slot[polynomial // 2], value)
    if not invert_rows(scratch, len(slot), 2 * len(slot), scratch, modulus):
        return False
    for function in range(len(slot)):
        value = multiply_add(load(slots, slot[function]), load(scratch, len(slot) + function), 0.0, modulus)
        store(slots, slot[function], value)
    return True


@inlined
def _take(dense: NDArray, place: int) -> object:
    value = load(dense, place)
    store(dense, place, splat(0.0))
    return value


@inlined
def _entries(start: NDArray, row: int) -> range:
    """Those of one row of a ragged array. Unsigned indices need no test for a minus sign."""
    return range(np.uint64(start[np.uint64(row)]), np.uint64(start[np.uint64(row + 1)]))


@inlined
def _is_clean(recipe: Recipe, row: int, dense: NDArray) -> bool:
    """Whether all that cancelled in this row at the probe has cancelled here too."""
    left = 0
    for term in _entries(recipe.term_start, row):
        left += LANES - count_zeros(load(dense, recipe.term_place[term]))
    for use in _entries(recipe.used_start, row):
        for entry in _entries(recipe.tail_start, recipe.used_row[use]):
            left += LANES - count_zeros(load(dense, recipe.tail_place[entry]))
    return left == 0


@kernel
def fill_rows(
    recipe: Recipe, points: NDArray, slots: NDArray, dense: NDArray, scratch: NDArray, strict: bool, modulus: Modulus
) -> bool:
    """Repeat an elimination. `dense` is all zero between rows. False at a zero pivot, or if `strict` and unclean."""
    scales, tails = recipe.first_slot, np.uint64(recipe.first_slot + len(recipe.trace))
    for level in range(len(recipe.level_start) - 1):
        first, end = recipe.level_start[level], recipe.level_start[level + 1]
        for row in range(first, end):
            own = recipe.term_place[recipe.term_start[row]]
            store(dense, own, multiply_add(load(points, 0), recipe.trace[row], 0.0, modulus))
            for term in _entries(recipe.term_start, row):
                place = recipe.term_place[term]
                store(dense, place, multiply_add(1.0, recipe.term_value[term], load(dense, place), modulus))
            slot = recipe.multiplier_slot[row]
            for use in _entries(recipe.used_start, row):
                earlier = recipe.used_row[use]
                multiplier = _take(dense, recipe.pivot_place[np.uint64(earlier)])
                for entry in _entries(recipe.tail_start, earlier):
                    place, value = recipe.tail_place[entry], load(slots, tails + entry)
                    store(dense, place, multiply_add(multiplier, value, load(dense, place), modulus))
                if slot:
                    store(slots, scales + slot, multiply_add(multiplier, load(slots, scales + earlier), 0.0, modulus))
                    slot += 1
            store(slots, scales + row, multiply_add(_take(dense, recipe.pivot_place[row]), -1.0, 0.0, modulus))
            for entry in _entries(recipe.tail_start, row):
                store(slots, tails + entry, _take(dense, recipe.tail_place[entry]))
            if strict and not _is_clean(recipe, row, dense):
                return False
        if not invert_rows(slots, scales + first, scales + end, scratch, modulus):
            return False
        for row in range(first, end):
            scale = load(slots, scales + row)
            for entry in _entries(recipe.tail_start, row):
                store(slots, tails + entry, multiply_add(load(slots, tails + entry), scale, 0.0, modulus))
    return True
