"""Numbers integrals as they are met, where far too many could be met to give each a place beforehand."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reductions.kernels import inlined, kernel
from reductions.kernels.lanes import highest_bit


class Listing(NamedTuple):
    """A hash table of keys, which are not negative."""

    slots: NDArray
    """Rows of (key + 1, column); zero if free."""
    keys: NDArray
    """In the order in which they were met."""
    filled: NDArray

    @classmethod
    def empty(cls, room: int) -> "Listing":
        slots = np.zeros((1 << (room + room // 4).bit_length(), 2), np.int64)
        return cls(slots, np.empty(room, np.int64), np.zeros(1, np.int64))

    def with_room(self, more: int) -> "Listing":
        """The same, or a larger copy, that can take so many more."""
        if self.filled[0] + more <= len(self.keys):
            return self
        larger = Listing.empty(int(2 * self.filled[0] + more))
        _enter_all(larger, self.keys[: self.filled[0]])
        return larger


@inlined
def enter(listing: Listing, key: int) -> int:
    """The column of a key, which is the next free one if the key is new."""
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
        enter(listing, keys[place])
