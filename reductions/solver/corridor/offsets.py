"""Numbers the integrals of a corridor, and measures how far they are from a path."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reductions.kernels import inlined, kernel
from reductions.solver.equations import column_finder
from reductions.solver.listing import Listing, enter


class Digits(NamedTuple):
    """An integral's key is the least of its images, read as the digits of one integer."""

    place_values: NDArray
    """[symmetry, variable]"""
    listing: Listing


@inlined
def column_of(digits: Digits, exponents: NDArray) -> int:
    key = 2**63 - 1
    for symmetry in range(len(digits.place_values)):
        image = 0
        for variable in range(len(exponents)):
            image += digits.place_values[symmetry, variable] * exponents[variable]
        key = min(key, image)
    return enter(digits.listing, key)


columns_of = column_finder(column_of)


@kernel
def _measure(exponents: NDArray, path: NDArray, sign: NDArray, offsets: NDArray) -> None:
    for row in range(len(exponents)):
        least = 2**30
        for position in range(len(path)):
            dots = powers = short = 0
            for variable in range(path.shape[1]):
                excess = exponents[row, variable] - path[position, variable]
                short += max(-excess, 0)
                dots += max(excess, 0) * (sign[variable] > 0)
                powers += max(excess, 0) * (sign[variable] < 0)
            if dots + powers + short < least:
                least = dots + powers + short
                offsets[0, row], offsets[1, row], offsets[2, row], offsets[3, row] = position, dots, powers, short


def offsets_from(path: NDArray, exponents: NDArray, sign: NDArray) -> NDArray:
    """For each row: the nearest position; the dots and numerator powers beyond it; and the powers short of it."""
    offsets = np.empty((4, len(exponents)), np.int64)
    _measure(exponents, path, sign, offsets)
    return offsets
