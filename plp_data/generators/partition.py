"""Draw uniform integer partitions, in memory that grows with the number of parts alone.

As in the paper, the parts are ordered: a total is a line of stars, and bars are put between them.
"""

import numpy as np

from plp_data.generators.stream import Stream
from plp_data.model.numbers import Ints


def partition(stream: Stream, total: int, parts: int, least: int = 1) -> Ints:
    """Draw `parts` integers of at least `least` that sum to `total`. Each such sequence is equally likely."""
    return partition_each(stream, np.array([total], dtype=np.int64), np.array([parts], dtype=np.int64), least)


def partition_each(stream: Stream, totals: Ints, parts: Ints, least: int = 1) -> Ints:
    """Partition every total into its own number of parts, and return the results end to end."""
    # Shifted so that parts are at least 1, a partition is a choice among the total - 1 inner gaps.
    lengths = totals - parts * (least - 1)
    if (lengths < parts).any():
        raise ValueError("a total is too small for its parts")
    ends = np.cumsum(lengths)
    bars = distinct_each(stream, ends - lengths + 1, lengths - 1, parts - 1)
    sizes: Ints = np.diff(np.sort(np.concatenate([bars, ends])), prepend=0) + (least - 1)
    return sizes


def distinct_each(stream: Stream, starts: Ints, sizes: Ints, counts: Ints) -> Ints:
    """Draw a uniform subset of the given count from each of some rising, disjoint ranges."""
    # Drawing what is left out, where that is less, keeps every draw at least half likely to be new.
    inverted = 2 * counts > sizes
    chosen = np.empty(0, dtype=np.int64)
    ranges = np.repeat(np.arange(len(starts)), np.where(inverted, sizes - counts, counts))
    while len(ranges):
        drawn = np.sort(starts[ranges] + stream.below(sizes[ranges]))
        places = np.searchsorted(chosen, drawn)
        repeated = (np.append(chosen, -1)[places] == drawn) | (np.diff(drawn, prepend=-1) == 0)
        chosen = np.insert(chosen, places[~repeated], drawn[~repeated])
        ranges = ranges[repeated]
    spans = sizes[inverted]
    members = np.repeat(starts[inverted] - (np.cumsum(spans) - spans), spans) + np.arange(spans.sum())
    return np.setxor1d(chosen, members, assume_unique=True)
