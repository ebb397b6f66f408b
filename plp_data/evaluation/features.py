"""Describe an instance by numbers that need no search. docs/reference/features.md defines each of them."""

import math
from fractions import Fraction

import numpy as np

from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.evaluation.cutting import cut_by_priority
from plp_data.evaluation.score import evaluate
from plp_data.model.checks import Capacities
from plp_data.model.instance import Instance, require_instance
from plp_data.model.limits import MAX_DEMAND
from plp_data.model.numbers import Ints, float_below
from plp_data.model.problem import problem_data

Features = dict[str, int | float | None]

# Each feature's name and meaning, in the sequence of the columns.
FEATURES = {
    "k": "The number of orders.",
    "n": "The number of periods.",
    "m": "The number of products that have orders.",
    "orders_per_period": "The mean number of orders in a period.",
    "orders_per_product_period": "The mean number of orders of one product in a period.",
    "sparse_products": "The fraction of products whose orders are too large or too few to be level.",
    "utilisation": "The total demand over the total capacity of all periods.",
    "product_utilisation": "The highest ratio of a product's demand to its capacity in all periods.",
    "window_width": "The mean fraction of the periods that an order may take.",
    "avg_demand": "The mean demand of an order.",
    "demand_cv": "The standard deviation of demands over their mean, within a product.",
    "demand_tail": "The fraction of the total demand that the largest tenth of the orders has.",
    "largest_order": "The largest demand over the mean load of a period.",
    "distinct_demands": "The number of different pairs of product and demand, as a fraction of the orders.",
    "product_skew": "The exponent S with which the t-th product's number of orders falls as 1 / t^S.",
    "largest_product": "The fraction of the total demand that the largest product has.",
    "priority_levels": "The number of different priorities.",
    "priority_ties": "The fraction of pairs of orders that have the same priority.",
    "priority_by_product": "How far products differ in priority, from 0 to 1 for a range of their own.",
    "priority_by_demand": "The rank correlation of priority and demand, from -1 to 1.",
    "closed_form_bound": "The lower bound on the objective that needs no search.",
    "sort_and_cut_objective": "The objective of the plan that sorts by priority and cuts at the targets.",
    "sort_and_cut_violations": "The number of capacities that the plan from sorting and cutting exceeds.",
}

_DEMAND_BITS = MAX_DEMAND.bit_length()


def features(instance: Instance) -> Features:
    """Describe an instance by its sizes, tightness, demands, products and priorities.

    No solver runs, and the time is about that of reading the instance. A list of the results can be given to
    `pandas.DataFrame`.

    Args:
        instance: The instance.

    Returns:
        The value of each feature by its name, with the same names for every instance. A value is an int or a
        finite float, or None if the feature does not apply, as `utilisation` does not without a capacity.
        The manual's page "Features" defines them all.

    Raises:
        TypeError: If `instance` is not an `Instance`.

    Example:
        >>> found = features(Instance(periods=2, demands=[6, 2, 2, 6], capacity=10))
        >>> found["utilisation"], found["demand_cv"], found["priority_by_demand"]
        (0.8, 0.5, None)
    """
    require_instance(instance)
    k, n, m = instance.k, instance.n, instance.m
    data = problem_data(instance)
    counts = np.bincount(instance.product_indices, minlength=len(instance.products))
    found: Features = {
        "k": k,
        "n": n,
        "m": m,
        "orders_per_period": k / n,
        "orders_per_product_period": k / (n * m),
        "window_width": int((data.latest - data.earliest + 1).sum()) / (k * n),
        "product_skew": _skew(counts),
        "largest_product": int(instance.product_demands.max()) / instance.total_demand,
        **_tightness(instance),
        **_demand_features(instance, counts),
        **_priority_features(instance, counts),
        **_quick_scores(instance),
    }
    return {name: found[name] for name in FEATURES}


def _tightness(instance: Instance) -> Features:
    of_products = [
        _utilisation(demand, product.capacity, instance.n)
        for demand, product in zip(instance.product_demands.tolist(), instance.products, strict=True)
        if demand
    ]
    return {
        "utilisation": _utilisation(instance.total_demand, instance.capacity, instance.n),
        "product_utilisation": max((value for value in of_products if value is not None), default=None),
    }


def _utilisation(demand: int, capacity: Capacities, periods: int) -> float | None:
    """Return the demand over the capacity of all periods, or None if that is unlimited or below one unit."""
    room: int | Fraction = 0
    for entry in capacity if isinstance(capacity, tuple) else (capacity and capacity * periods,):
        if entry is None:
            return None
        room += entry
    return float(demand / room) if room >= 1 else None


def _demand_features(instance: Instance, all_counts: Ints) -> Features:
    # By product and then by demand, so that no sum of floats depends on the sequence of the orders.
    keys = np.sort(instance.product_indices << _DEMAND_BITS | instance.demands)
    demands = keys & (1 << _DEMAND_BITS) - 1
    counts, totals = all_counts[all_counts > 0], instance.product_demands[all_counts > 0]
    largest = demands[np.cumsum(counts) - 1]
    others = instance.k - math.ceil(instance.k / 10)
    return {
        "sparse_products": _count_sparse(instance, counts, totals, largest) / instance.m,
        "avg_demand": instance.total_demand / instance.k,
        "demand_cv": _variation(demands, counts, totals),
        "demand_tail": int(np.partition(demands, others)[others:].sum()) / instance.total_demand,
        "largest_order": int(largest.max()) * instance.n / instance.total_demand,
        "distinct_demands": (1 + int(np.count_nonzero(np.diff(keys)))) / instance.k,
    }


def _count_sparse(instance: Instance, counts: Ints, totals: Ints, largest: Ints) -> int:
    """Count the products with an order above all their targets, or with fewer orders than targets."""
    data = problem_data(instance)
    top_share, working = int(data.shares.max()), int(np.count_nonzero(data.shares))
    return sum(
        count < working or demand * data.share_sum > total * top_share
        for count, total, demand in zip(counts.tolist(), totals.tolist(), largest.tolist(), strict=True)
    )


def _variation(demands: Ints, counts: Ints, totals: Ints) -> float | None:
    """Return the products' mean coefficient of variation, weighted by their orders.

    The demands are grouped by product. A product with a single order says nothing about spread.
    """
    weights = np.where(counts > 1, counts, 0)
    if not weights.any():
        return None
    # The whole part of the mean comes off in integers, which keeps small spreads of huge demands exact.
    floors, remainders = np.divmod(totals, counts)
    deviations = demands - np.repeat(floors, counts) - np.repeat(remainders / counts, counts)
    variances = np.add.reduceat(deviations**2, np.cumsum(counts) - counts) / counts
    return math.fsum(weights * np.sqrt(variances) / (totals / counts)) / int(weights.sum())


def _skew(all_counts: Ints) -> float | None:
    """Fit a line to the logarithms of the products' places and numbers of orders, and return its fall."""
    counts = np.sort(all_counts[all_counts > 0])[::-1]
    if len(counts) < 2:
        return None
    if counts[0] == counts[-1]:
        return 0.0
    # No product can fall below one order, so further products with one order would flatten the line.
    counts = counts[: np.count_nonzero(counts > 1) + 1]
    places = np.log(np.arange(1, len(counts) + 1))
    places -= counts @ places / counts.sum()
    return float((counts * places) @ np.log(counts[0] / counts) / (counts @ places**2))


def _priority_features(instance: Instance, counts: Ints) -> Features:
    ranks, level_sizes = _centred_ranks(instance.priorities)
    pairs = instance.k * (instance.k - 1)
    return {
        "priority_levels": len(level_sizes),
        "priority_ties": int(level_sizes @ (level_sizes - 1)) / pairs if pairs else None,
        "priority_by_product": _separation(ranks, instance.product_indices, counts),
        "priority_by_demand": _correlation(ranks, _centred_ranks(instance.demands)[0]),
    }


def _centred_ranks(values: Ints) -> tuple[Ints, Ints]:
    """Return how many values lie below each one less how many lie above, and how often each value occurs.

    The first is twice the distance of the value's rank from the mean rank, with ties sharing their ranks.
    """
    _, places, sizes = np.unique(values, return_inverse=True, return_counts=True)
    return (2 * np.cumsum(sizes) - sizes - len(values))[places], sizes


def _correlation(first: Ints, second: Ints) -> float | None:
    # Each sum is at most k³/3, which fits 64 bits at the limit of orders.
    joint, squares = int(first @ second), int(first @ first) * int(second @ second)
    return math.copysign(math.sqrt(joint**2 / squares), joint) if squares else None


def _separation(ranks: Ints, product_indices: Ints, counts: Ints) -> float | None:
    """Return the spread of the products' mean ranks, over what it is if each has a range of its own."""
    used = counts > 0
    if np.count_nonzero(used) < 2 or not ranks.any():
        return None
    sums = np.bincount(product_indices, weights=ranks, minlength=len(counts))[used]
    most = (len(ranks) ** 3 - int((counts**3).sum())) // 3
    return min(math.sqrt(math.fsum(sums / counts[used] * sums) / most), 1.0)


def _quick_scores(instance: Instance) -> Features:
    data = problem_data(instance)
    score = evaluate(instance, np.clip(cut_by_priority(instance), data.earliest, data.latest) + 1)
    return {
        "closed_form_bound": float_below(closed_form_bound(instance).value),
        "sort_and_cut_objective": score.objective,
        "sort_and_cut_violations": score.violation_count,
    }
