"""Drawing the orders, slots and subsets that the hybrid's neighbourhoods try."""

from typing import NamedTuple

import numpy as np

from plp_data.model.numbers import Ints
from reference_solver.kernels.jit.compiling import inlined
from reference_solver.kernels.randomness import below
from reference_solver.kernels.rules import Rules, may_enter, movable_orders
from reference_solver.kernels.state import Problem, Random, Singles

MAX_BITS = 7  # orders whose subsets are listed together
_DISTANCES, _GUMBEL_DRAWS = 1024, 8192


class Sampler(NamedTuple):
    """Tables that stand in for costly random draws."""

    random: Random
    # Orders in three sequences that put likely partners for a swap side by side, and their places there.
    sequences: Ints
    places: Ints
    orders: Ints  # those of rare products more often
    distances: Ints  # between slots, mostly short
    gumbel: Singles


def make_sampler(problem: Problem, random: Random, rarity: float, size_bias: float) -> Sampler:
    """Only orders that can move are drawn. There must be one."""
    orders = movable_orders(problem.rules) if problem.rules else np.arange(len(problem.ranks))
    ranks, demands, products = problem.ranks[orders], problem.demands[orders], problem.products[orders]
    sequences = np.array(
        [
            orders[np.lexsort(keys)]
            for keys in ((ranks, demands, products), (ranks, products), (ranks, demands))
        ]
    )
    places = np.zeros((len(sequences), len(problem.ranks)), dtype=np.int64)
    np.put_along_axis(places, sequences, np.arange(len(ranks)), axis=1)
    chances, entries = (
        np.cumsum(np.bincount(products)[products] ** -rarity * demands ** float(size_bias)),
        4 * len(ranks),
    )
    quantiles = (np.random.default_rng(int(random[0])).permutation(_GUMBEL_DRAWS) + 0.5) / _GUMBEL_DRAWS
    return Sampler(
        random,
        sequences,
        places,
        orders=orders[np.searchsorted(chances, (np.arange(entries) + 0.5) * chances[-1] / entries)],
        distances=(problem.periods ** (np.arange(_DISTANCES) / _DISTANCES) ** 1.5).astype(np.int64),
        gumbel=-np.log(-np.log(quantiles)).astype(np.float32),
    )


@inlined
def some_order(sampler: Sampler) -> int:
    return int(sampler.orders[below(sampler.random, len(sampler.orders))])


@inlined
def nearby_slot(sampler: Sampler, slot: int, periods: int) -> int:
    """Another slot, more likely a close one."""
    draw = below(sampler.random, 2 * _DISTANCES)
    step = sampler.distances[draw >> 1] * (2 * (draw & 1) - 1)
    if not 0 <= slot + step < periods:
        step = -step
    if not 0 <= slot + step < periods:
        step = -slot if slot else periods - 1
    return int(slot + step)


@inlined
def slot_in_window(sampler: Sampler, rules: Rules, order: int, slot: int) -> int:
    """Another slot of a movable order's window, close by or its previous one, and open to some product."""
    promise, draw = rules.promises[order], below(sampler.random, 8 * _DISTANCES)
    previous = int(promise["previous"])
    if draw & 6 == 0 and previous != slot and may_enter(rules, order, previous):
        return previous
    place = rules.open_places[slot]
    behind, ahead = place - rules.open_places[promise["first"]], rules.open_places[promise["last"]] - place
    forwards = behind == 0 or (ahead > 0 and draw & 1 == 1)
    step = (sampler.distances[draw >> 3] - 1) % (ahead if forwards else behind) + 1
    return int(rules.open_slots[place + step if forwards else place - step])


@inlined
def similar_order(sampler: Sampler, order: int, sequence: int, bits: int) -> int:
    """One up to 128 places away in a sequence, drawn with 17 random `bits`. Past its ends, `order` itself."""
    forwards, reach = bits & 1, 2 << (bits >> 1 & 3) + (bits >> 3 & 3)
    distance = 1 + (bits >> 5 & reach - 1)
    place = sampler.places[sequence, order] + (distance if forwards else -distance)
    return int(sampler.sequences[sequence, place]) if 0 <= place < sampler.sequences.shape[1] else order


@inlined
def heat_bath(sampler: Sampler, costs: Singles, count: int, temperature: float) -> int:
    """An index with a chance in proportion to exp(-cost / temperature), by the Gumbel-max trick."""
    noise = sampler.gumbel[below(sampler.random, _GUMBEL_DRAWS - (1 << MAX_BITS)) :]
    chosen, least, heat = 0, np.float32(np.inf), np.float32(temperature)
    for index in range(count):
        cost = costs[index] - heat * noise[index]
        if cost < least:
            chosen, least = index, cost
    return chosen
