import hashlib
import math
import tracemalloc
from collections import Counter

import numpy as np
import pytest

from plp_data.generators.partition import partition, partition_each
from plp_data.generators.stream import Stream


def assert_uniform(counts, outcomes):
    """Pearson's chi-squared test at the 0.1% level, by the Wilson-Hilferty approximation."""
    assert len(counts) == outcomes
    expected, freedom = sum(counts.values()) / outcomes, outcomes - 1
    statistic = sum((count - expected) ** 2 / expected for count in counts.values())
    assert statistic < freedom * (1 - 2 / (9 * freedom) + 3.09 * math.sqrt(2 / (9 * freedom))) ** 3


@pytest.mark.parametrize(
    ("total", "parts", "least"), [(9, 3, 1), (9, 5, 1), (9, 7, 1), (17, 4, 3), (4, 3, 0)]
)
def test_every_partition_is_equally_likely(total, parts, least):
    draws = 40_000
    found = partition_each(Stream("test"), np.full(draws, total), np.full(draws, parts), least).reshape(
        draws, parts
    )
    assert (found.sum(axis=1) == total).all()
    assert found.min() == least
    assert_uniform(
        Counter(map(tuple, found.tolist())), math.comb(total - parts * least + parts - 1, parts - 1)
    )


def test_memory_does_not_grow_with_the_total():
    tracemalloc.start()
    parts = partition(Stream("test"), 10**18, 100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert parts.sum() == 10**18
    assert peak < 2_000_000


def test_large_bounds_are_drawn_without_modulo_bias():
    third = 2**61
    assert_uniform(Counter((Stream("test").integers(0, 3 * third - 1, 30_000) // third).tolist()), 3)


def test_every_permutation_is_equally_likely():
    stream = Stream("test")
    assert_uniform(Counter(tuple(stream.permutation(4)) for _ in range(5000)), 24)


def test_the_stream_is_shake_128():
    assert int(Stream("a", 1).words(1)[0]) == int.from_bytes(hashlib.shake_128(b"a/1#1").digest(8), "little")
