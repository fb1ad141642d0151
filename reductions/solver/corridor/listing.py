"""Numbers integrals as they are met, and measures how far they are from a path."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reductions.kernels import inlined, kernel
from reductions.kernels.lanes import highest_bit
from reductions.solver.equations import column_finder


class Listing(NamedTuple):
    """A hash table. An integral's key is the least of its images, read as the digits of one integer."""

    place_values: NDArray
    """[symmetry, variable]"""
    slots: NDArray
    """Rows of (key + 1, column); zero if free."""
    keys: NDArray
    """In the order in which they were met."""
    filled: NDArray

    @classmethod
    def empty(cls, place_values: NDArray, room: int) -> "Listing":
        slots = np.zeros((1 << (room + room // 4).bit_length(), 2), np.int64)
        return cls(place_values, slots, np.empty(room, np.int64), np.zeros(1, np.int64))

    def with_room(self, more: int) -> "Listing":
        """The same, or a larger copy, that can take so many more."""
        if self.filled[0] + more <= len(self.keys):
            return self
        larger = Listing.empty(self.place_values, int(2 * self.filled[0] + more))
        _enter_all(larger, self.keys[: self.filled[0]])
        return larger


@inlined
def _enter(listing: Listing, key: int) -> int:
    slots = listing.slots
    slot = (key * 0x2545F4914F6CDD1D >> (64 - highest_bit(len(slots)))) & (len(slots) - 1)
    while slots[slot, 0] != key + 1:
        if not slots[slot, 0]:
            slots[slot, 0], slots[slot, 1] = key + 1, listing.filled[0]
            listing.keys[listing.filled[0]] = key
            listing.filled[0] += 1
        else:
            slot = (slot + 1) & (len(slots) - 1)
    return slots[slot, 1]


@kernel
def _enter_all(listing: Listing, keys: NDArray) -> None:
    for place in range(len(keys)):
        _enter(listing, keys[place])


@inlined
def column_of(listing: Listing, exponents: NDArray) -> int:
    key = 2**63 - 1
    for symmetry in range(len(listing.place_values)):
        image = 0
        for variable in range(len(exponents)):
            image += listing.place_values[symmetry, variable] * exponents[variable]
        key = min(key, image)
    return _enter(listing, key)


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
