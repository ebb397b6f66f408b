"""Draw a twin's orders from a profile. This is version 1.

Counts are shared out and not drawn one by one, and values are spread evenly over their range, so that even a
small twin is close to its profile.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from plp_data.generators.case import Origin
from plp_data.generators.stream import Stream
from plp_data.model.numbers import Ints
from plp_data.model.profile import Band, Group, Profile, Run

_STEPS = 2**20  # the resolution of a place in a band; times the largest demand, it fits 64 bits
_TIER_WIDTH = 2**40


class Orders(NamedTuple):
    demands: Ints
    priorities: Ints
    product_indices: Ints
    product_groups: Ints  # for each product, the profile's group that it resembles


def draw_orders(profile: Profile, k: int, m: int, origin: Origin) -> Orders:
    product_groups, sizes = _products(profile, k, m, origin.stream("products"))
    parts = []
    for index in np.unique(product_groups).tolist():
        group, members = profile.groups[index], np.flatnonzero(product_groups == index)
        stream = origin.stream(f"group {index}")
        demands = _demands(group, int(sizes[members].sum()), stream)
        owners = _owners(group, demands, sizes[members], stream)
        parts.append((demands, _urgencies(group, demands, owners, stream), members[owners]))
    demands, urgencies, products = map(np.concatenate, zip(*parts, strict=True))
    level_sizes = _level_sizes(profile, k, origin.stream("levels"))
    priorities = np.empty(k, dtype=np.int64)
    priorities[np.argsort(urgencies, kind="stable")] = np.repeat(np.arange(len(level_sizes)), level_sizes)
    return Orders(demands, priorities, products, product_groups)


def shared_out(total: int, weights: Sequence[int] | Ints, stream: Stream) -> Ints:
    """Split the total in proportion to the weights. Chance decides only which way each part is rounded."""
    running = np.cumsum(weights, dtype=np.int64)
    whole = max(int(running[-1]), 1)
    return np.diff((running * total + stream.integer(0, whole - 1)) // whole, prepend=0)


def _none_empty(total: int, weights: Ints, stream: Stream) -> Ints:
    """Share out the total so that every part gets at least 1."""
    return 1 + shared_out(total - len(weights), np.maximum(shared_out(total, weights, stream) - 1, 0), stream)


def _member_sizes(runs: Sequence[Run], stream: Stream) -> Ints:
    return np.concatenate([shared_out(run.orders, np.ones(run.members, np.int64), stream) for run in runs])


def _products(profile: Profile, k: int, m: int, stream: Stream) -> tuple[Ints, Ints]:
    """Return each product's group and number of orders.

    The products are taken at even steps through the profile's, from the one with the most orders down.
    """
    sizes = _member_sizes([run for group in profile.groups for run in group.products], stream)
    groups = np.repeat(np.arange(len(profile.groups)), [group.m for group in profile.groups])
    chosen = np.argsort(-sizes, kind="stable")[np.arange(m) * len(sizes) // m]
    return groups[chosen], _none_empty(k, sizes[chosen], stream)


def _level_sizes(profile: Profile, k: int, stream: Stream) -> Ints:
    sizes = _member_sizes(profile.levels, stream)
    if len(sizes) >= k or len(sizes) == profile.k > 1:
        return np.ones(k, dtype=np.int64)
    return _none_empty(k, sizes, stream)


def _demands(group: Group, count: int, stream: Stream) -> Ints:
    """Return so many demands, in random order."""
    weights = [common.orders for common in group.common] + [band.orders for band in group.bands]
    counts = shared_out(count, weights, stream)
    common_counts, band_counts = np.split(counts, [len(group.common)])
    parts = [np.repeat(np.array([common.lots for common in group.common], dtype=np.int64), common_counts)]
    for band, orders in zip(group.bands, band_counts.tolist(), strict=True):
        if orders:
            parts.append(_band_lots(band, orders, stream))
    return np.concatenate(parts)[stream.permutation(count)] * group.lot


def _band_lots(band: Band, orders: int, stream: Stream) -> Ints:
    """Return so many demands from the band, with its mean and about as many repeats."""
    # Demands that only one order has grow in number with the orders, and repeated ones do not.
    single = max(2 * band.values - band.orders, 0)
    count = band.values + single * (orders - band.orders) // band.orders
    count = min(max(count, 1), orders, band.high - band.low + 1)
    # The values are uniform below the mean and uniform above it, in the shares that give this mean.
    mean, steps = band.total // band.orders, np.arange(count)
    border = (band.high - mean) * _STEPS // max(band.high - band.low, 1)
    places = (steps * _STEPS + stream.integers(0, _STEPS - 1, count)) // count
    below = band.low + (mean - band.low + 1) * places // max(border, 1)
    above = mean + (band.high - mean + 1) * (places - border) // max(_STEPS - border, 1)
    values = np.maximum.accumulate(np.where(places < border, below, above) - steps) + steps
    repeats = shared_out(orders, np.ones(count, np.int64), stream)
    lacking = band.total * orders // band.orders - int((values * repeats).sum())
    values += (2 * lacking + orders) // (2 * orders)
    return np.repeat(np.clip(values, band.low + steps, band.high - steps[::-1]), repeats)


def _owners(group: Group, demands: Ints, sizes: Ints, stream: Stream) -> Ints:
    """Deal the orders out to products of these sizes, and return each order's product."""
    names = stream.permutation(len(sizes))
    owners = np.repeat(np.arange(len(sizes)), sizes[names])[stream.permutation(len(demands))]
    linked = len(demands) * _percent_linked(group.demand_by_product) // 100
    _sort_among(owners, stream.permutation(len(demands))[:linked], demands)
    return names[owners]


def _urgencies(group: Group, demands: Ints, owners: Ints, stream: Stream) -> Ints:
    """Return numbers whose order, among all groups' orders, is that of the priorities."""
    count = len(demands)
    tiers = np.repeat(np.arange(len(group.tiers)), shared_out(count, group.tiers, stream))
    urgencies = tiers[stream.permutation(count)] * _TIER_WIDTH + stream.integers(0, _TIER_WIDTH - 1, count)
    by_demand, by_product = abs(group.priority_by_demand), _percent_linked(group.priority_by_product)
    ends = np.array([by_demand, by_demand + by_product]) * count // max(by_demand + by_product, 100)
    follow_demand, follow_product, _ = np.split(stream.permutation(count), ends)
    _sort_among(urgencies, follow_demand, demands if group.priority_by_demand > 0 else -demands)
    _sort_among(urgencies, follow_product, stream.permutation(int(owners.max()) + 1)[owners])
    return urgencies


def _percent_linked(percent_of_variance: int) -> int:
    """Return how many orders in a hundred follow their product. Two are alike only if both of them do."""
    return math.isqrt(100 * percent_of_variance)


def _sort_among(values: Ints, chosen: Ints, keys: Ints) -> None:
    """Exchange the chosen orders' values, so that they rise with the orders' keys."""
    values[chosen[np.argsort(keys[chosen], kind="stable")]] = np.sort(values[chosen])
