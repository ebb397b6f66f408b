"""Draw random integers that are the same on every platform and with every version of Python and NumPy."""

import hashlib

import numpy as np
from numpy.typing import NDArray

from plp_data.model.numbers import Ints


class Stream:
    """A stream draws its numbers from SHAKE-128 (FIPS 202), keyed by a label.

    Being a cryptographic hash, it also keeps a blind instance from giving away its seed.
    """

    def __init__(self, *label: str | int) -> None:
        self._key = "/".join(map(str, label))
        self._calls = 0

    def words(self, count: int) -> NDArray[np.uint64]:
        self._calls += 1
        raw = hashlib.shake_128(f"{self._key}#{self._calls}".encode()).digest(8 * count)
        return np.frombuffer(raw, dtype="<u8").astype(np.uint64)

    def below(self, bounds: Ints) -> Ints:
        """Draw a uniform integer from 0 to bound - 1 for each bound."""
        limits = bounds.astype(np.uint64)
        # The first 2^64 mod bound words would favour small results.
        first_fair = (~limits + np.uint64(1)) % limits
        words = self.words(len(limits))
        while len(unfair := np.flatnonzero(words < first_fair)):
            words[unfair] = self.words(len(unfair))
        return (words % limits).astype(np.int64)

    def integers(self, low: int, high: int, count: int) -> Ints:
        """Draw `count` uniform integers from `low` to `high`, both included."""
        return self.below(np.full(count, high - low + 1, dtype=np.int64)) + low

    def integer(self, low: int, high: int) -> int:
        return int(self.integers(low, high, 1)[0])

    def permutation(self, count: int) -> Ints:
        while True:
            keys = self.words(count)
            order = np.argsort(keys).astype(np.int64)
            # Without ties, every sorting algorithm gives the same order.
            if np.diff(keys[order]).all():
                return order
