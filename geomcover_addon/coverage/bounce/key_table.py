"""A hash table for whole arrays of keys, which finds them far sooner than a binary search."""

import numpy as np

from ...common.arrays import Array

_MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio
_LEAST_BITS = 8
_SLOTS_PER_KEY = 4  # at the least, so that most keys are in the first slot that they try
_FREE = -1


class KeyTable:
    """Gives a number for each of some 64-bit keys, none of which is negative."""

    def __init__(self) -> None:
        self._count = 0
        self._make_room(_LEAST_BITS)

    def numbers(self, keys: Array) -> Array:
        """(m,) each key's number, or -1."""
        return self._numbers.take(self._slots(keys))

    def add(self, keys: Array, numbers: Array) -> None:
        """The keys must be new, and distinct."""
        self._count += len(keys)
        if _SLOTS_PER_KEY * self._count > len(self._keys):
            is_taken = self._keys != _FREE
            keys = np.concatenate([self._keys[is_taken], keys])
            numbers = np.concatenate([self._numbers[is_taken], numbers])
            self._make_room((2 * _SLOTS_PER_KEY * self._count).bit_length())
        while len(keys):
            slots = self._slots(keys)
            self._keys[slots] = keys  # of several that want one slot, one gets it
            has_slot = self._keys[slots] == keys
            self._numbers[slots[has_slot]] = numbers[has_slot]
            keys, numbers = keys[~has_slot], numbers[~has_slot]

    def _make_room(self, bits: int) -> None:
        self._bits = bits
        self._keys = np.full(1 << bits, _FREE, np.int64)
        self._numbers = np.full(1 << bits, -1, np.int32)

    def _slots(self, keys: Array) -> Array:
        """(m,) the slot that holds each key, or else the free one that would."""
        slots = (keys.view(np.uint64) * _MIXER >> np.uint64(64 - self._bits)).view(np.int64)
        found = self._keys.take(slots)
        searching = np.flatnonzero((found != keys) & (found != _FREE))
        while len(searching):
            slots[searching] = (slots[searching] + 1) % len(self._keys)
            found = self._keys.take(slots[searching])
            searching = searching[(found != keys[searching]) & (found != _FREE)]
        return slots
