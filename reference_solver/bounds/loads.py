"""The loads that subsets of some orders can reach: the states of a knapsack."""

import math

import numpy as np

from plp_data.model.numbers import Ints
from reference_solver.clock import Clock, TooLarge

_MAX_LISTED_LOADS = 100_000
_MAX_LISTED_STATES = 3_000_000

# The loads, from 0, and for each item the positions of those that it leads from and to.
Moves = list[tuple[Ints | slice, Ints | slice]]
LoadGraph = tuple[Ints, Moves]


def load_graph(sizes: list[int], limit: int, most_states: int, clock: Clock) -> LoadGraph:
    """Lists the loads if they are few; else takes all multiples of the gcd, which slices can address."""
    step = math.gcd(*sizes) or 1
    width, most_loads = limit // step + 1, most_states // max(len(sizes), 1)
    few = min(most_loads, _MAX_LISTED_LOADS, _MAX_LISTED_STATES // max(len(sizes), 1))
    if listed := _listed(sizes, limit, min(few, width // 3) if width <= most_loads else few, clock):
        return listed
    if width > most_loads:
        raise TooLarge
    moves: Moves = []
    reach = 1
    for size in sizes:
        shift = size // step
        count = max(min(reach, width - shift), 0)
        moves.append((slice(0, count), slice(shift, shift + count)))
        reach += shift
    return np.arange(width) * step, moves


def _listed(sizes: list[int], limit: int, most_loads: int, clock: Clock) -> LoadGraph | None:
    loads = np.zeros(1, dtype=np.int64)
    sources = []
    for size in sizes:
        clock.check()
        sources.append(loads[loads <= limit - size])
        merged = np.sort(np.concatenate((loads, sources[-1] + size)), kind="stable")
        loads = merged[np.diff(merged, prepend=-1) > 0]
        if len(loads) > most_loads:
            return None
    moves: Moves = []
    for size, source in zip(sizes, sources, strict=True):
        clock.check()
        moves.append((np.searchsorted(loads, source), np.searchsorted(loads, source + size)))
    return loads, moves
