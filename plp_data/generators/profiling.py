"""Summarise an instance as a profile. This is version 1, and twins' bytes depend on every step."""

from fractions import Fraction

import numpy as np

from plp_data.generators.amounts import sums
from plp_data.model.instance import Instance
from plp_data.model.limits import MAX_DEMAND
from plp_data.model.numbers import Ints
from plp_data.model.objective import Objective
from plp_data.model.problem import UNLIMITED, problem_data
from plp_data.model.profile import (
    MAX_ENTRIES,
    MAX_GROUPS,
    MAX_LEVEL_RUNS,
    MAX_TIERS,
    MILLION,
    Band,
    CommonDemand,
    Group,
    Profile,
    Run,
)

_FEWEST_IN_GROUP = 5
_FEWEST_ALIKE = 3  # a demand is stored exactly only if this many orders have it
_RANK_SCALE = 2**15  # small enough that sums of products of ranks fit 64 bits


def profile_of(instance: Instance) -> Profile:
    """Return the instance's profile, which leaves out its calendar rules."""
    _, order_levels, level_sizes = np.unique(instance.priorities, return_inverse=True, return_counts=True)
    level_tiers = _sections(level_sizes, MAX_TIERS)
    tiers, priority_ranks = level_tiers[order_levels], _ranks(instance.priorities)
    products = instance.product_indices
    limits = problem_data(instance).limits
    peaks = least_peaks(instance.demands, products, instance.n).tolist()
    groups = []
    for members in _grouped_products(np.bincount(products), instance.product_demands):
        own = np.isin(products, members)
        _, owners, sizes = np.unique(products[own], return_inverse=True, return_counts=True)
        demands = instance.demands[own]
        lot = int(np.gcd.reduce(demands)) if len(demands) >= _FEWEST_IN_GROUP else 1
        common, bands = _summarised_demands(demands // lot, MAX_DEMAND // lot)
        demand_ranks = _ranks(demands)
        shares = (_share_of_capacity(peaks[product] * instance.n, limits[product]) for product in members)
        tightness = [share for share in shares if share is not None]
        groups.append(
            Group(
                products=tuple(Run(len(part), int(part.sum())) for part in _split(sizes, MAX_ENTRIES)),
                lot=lot,
                common=common,
                bands=bands,
                tiers=tuple(np.bincount(tiers[own], minlength=level_tiers[-1] + 1).tolist()),
                priority_by_demand=_correlation(demand_ranks, priority_ranks[own]),
                priority_by_product=_share_between(priority_ranks[own], owners),
                demand_by_product=_share_between(demand_ranks, owners),
                limited=len(tightness),
                tightness=sum(tightness) // len(tightness) if tightness else None,
            )
        )
    runs = np.split(level_sizes, np.flatnonzero(np.diff(_sections(level_sizes, MAX_LEVEL_RUNS))) + 1)
    return Profile(
        periods=instance.n,
        objective=Objective(instance.objective.kind, instance.objective.weights),
        utilisation=_share_of_capacity(instance.total_demand, limits[-1]),
        levels=tuple(Run(len(run), int(run.sum())) for run in runs),
        groups=tuple(groups),
    )


def least_peaks(demands: Ints, products: Ints, periods: int) -> Ints:
    """Return, for each product, a load that some period reaches in every plan.

    It is at least the mean load, in whole lots. Also, of the j·n + 1 largest orders, some period has j + 1.
    """
    sequence = np.lexsort((-demands, products))
    owners, running = products[sequence], np.append(0, np.cumsum(demands[sequence]))
    starts = np.append(0, np.cumsum(np.bincount(products)))
    lots = np.zeros(len(starts) - 1, dtype=np.int64)
    np.gcd.at(lots, products, demands)
    peaks: Ints = -(-np.diff(running[starts]) // np.maximum(lots * periods, 1)) * lots
    rounds, rest = np.divmod(np.arange(len(owners)) - starts[owners], periods)
    last = np.flatnonzero(rest == 0)
    np.maximum.at(peaks, owners[last], running[last + 1] - running[last - rounds[last]])
    return peaks


def _share_of_capacity(load: int, limits: Ints) -> int | None:
    """Return the load over the sum of the limits, from 1 to a million millionths, or None without limit."""
    if limits.max() == UNLIMITED:
        return None
    return min(max(load * MILLION // max(sum(limits.tolist()), 1), 1), MILLION)


def _grouped_products(sizes: Ints, totals: Ints) -> list[list[int]]:
    """Give the main products a group each, and pool the others with those of a similar mean demand."""
    orders, demand = sizes.tolist(), totals.tolist()
    used = sorted(np.flatnonzero(sizes).tolist(), key=lambda product: (-demand[product], -orders[product]))
    alone = [product for product in used if orders[product] >= _FEWEST_IN_GROUP]
    if len(used) > MAX_GROUPS:
        alone = alone[: MAX_GROUPS // 2]
    if alone and 0 < sum(orders) - sum(orders[product] for product in alone) < _FEWEST_IN_GROUP:
        alone.remove(min(alone, key=orders.__getitem__))
    rest = [product for product in used if product not in alone]
    rest.sort(key=lambda product: Fraction(-demand[product], orders[product]))
    count = min(max(len(rest) // _FEWEST_IN_GROUP, 1), MAX_GROUPS // 2, len(rest))
    pools = [rest[len(rest) * pool // count : len(rest) * (pool + 1) // count] for pool in range(count)]
    return [[product] for product in alone] + pools


def _summarised_demands(lots: Ints, largest: int) -> tuple[tuple[CommonDemand, ...], tuple[Band, ...]]:
    values, counts = np.unique(lots, return_counts=True)
    frequent = np.argsort(-counts, kind="stable")[:MAX_ENTRIES]
    frequent = np.sort(frequent[counts[frequent] >= _FEWEST_ALIKE])
    common = tuple(map(CommonDemand, values[frequent].tolist(), counts[frequent].tolist()))
    rest = lots[~np.isin(lots, values[frequent])]
    parts = _split(rest, min(len(rest) // _FEWEST_ALIKE, MAX_ENTRIES)) if len(rest) else []
    return common, tuple(_band(part, largest) for part in parts)


def _band(lots: Ints, largest: int) -> Band:
    """Describe sorted demands by rounded numbers, so that none of them is stored exactly."""
    orders, low, high, total = len(lots), int(lots[0]), int(lots[-1]), int(lots.sum())
    low -= low % _last_place(low, 2)
    high = min(high + -high % _last_place(high, 2), largest)
    place = _last_place(total, 3 if orders >= _FEWEST_ALIKE else 2)
    total = (total + place // 2) // place * place
    return Band(orders, len(np.unique(lots)), low, high, min(max(total, low * orders), high * orders))


def _last_place(number: int, digits: int) -> int:
    """Return the power of ten at which the number's first `digits` digits end."""
    place: int = 10 ** max(len(str(number)) - digits, 0)
    return place


def _split(numbers: Ints, most: int) -> list[Ints]:
    """Sort the numbers, and cut them into at most `most` parts, but at least one.

    Each cut is at a part's mean. Cuts go in turn to the part with the widest spread, which resolves a heavy
    tail, and to the longest part, which resolves the bulk.
    """
    parts = [np.sort(numbers, kind="stable")]
    for step in range(most - 1):
        widths = [int(part[-1] - part[0]) for part in parts]
        if not any(widths):
            break
        needs = [
            len(part) * (min(width, 1) if step % 2 else width**2)
            for part, width in zip(parts, widths, strict=True)
        ]
        index = needs.index(max(needs))
        part = parts[index]
        parts[index : index + 1] = np.split(part, [np.searchsorted(part, part.sum() // len(part), "right")])
    return parts


def _middles(sizes: Ints, scale: int) -> Ints:
    """Lay blocks of these sizes end to end from 0 to `scale`, and return where their middles lie."""
    middles: Ints = (2 * np.cumsum(sizes) - sizes) * scale // (2 * sizes.sum())
    return middles


def _sections(sizes: Ints, most: int) -> Ints:
    """Join neighbouring levels into at most `most` sections of similar size, and return that of each."""
    if len(sizes) <= most:
        return np.arange(len(sizes), dtype=np.int64)
    return np.unique(_middles(sizes, most), return_inverse=True)[1]


def _ranks(values: Ints) -> Ints:
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return _middles(counts, _RANK_SCALE)[places]


def _covariance(first: Ints, second: Ints) -> int:
    """Return the covariance times the square of the length."""
    return len(first) * int((first * second).sum()) - int(first.sum()) * int(second.sum())


def _correlation(first: Ints, second: Ints) -> int:
    """Return the covariance in percent of the strongest of its sign that any pairing has."""
    found = _covariance(first, second)
    if not found:
        return 0
    sign = 1 if found > 0 else -1
    return sign * round(Fraction(100 * found, _covariance(np.sort(first), np.sort(second)[::sign])))


def _share_between(ranks: Ints, owners: Ints) -> int:
    """Return the percentage by which ranks vary less within a product than among all these products."""
    sizes, overall = np.bincount(owners), _covariance(ranks, ranks)
    if len(sizes) in (1, len(ranks)) or not overall:
        return 0
    totals = sums(ranks, owners, len(sizes)).tolist()
    explained = sum(total**2 // size for total, size in zip(totals, sizes.tolist(), strict=True))
    within = Fraction(int((ranks * ranks).sum()) - explained, len(ranks) - len(sizes))
    return max(round(100 - 100 * within * len(ranks) * (len(ranks) - 1) / overall), 0)
