"""Add up and share out whole amounts within groups of orders, exactly (version 1).

`groups` gives each order's group, from 0, and `amounts` has an entry for each group.
"""

import numpy as np

from plp_data.model.numbers import Ints


def sums(values: Ints, groups: Ints, count: int) -> Ints:
    totals = np.zeros(count, dtype=np.int64)
    np.add.at(totals, groups, values)
    return totals


def split(amounts: Ints, weights: Ints, groups: Ints) -> Ints:
    """Share out each group's amount in proportion to the weights. A group without weight gets nothing."""
    chosen, before, totals = _queues(amounts, weights, groups)
    own, parts = groups[chosen], np.zeros_like(weights)
    amount = amounts[own].astype(np.int64 if int(amounts.max()) * int(totals.max()) < 2**63 else object)
    parts[chosen] = amount * (before + weights[chosen]) // totals[own] - amount * before // totals[own]
    return parts


def first_served(amounts: Ints, wishes: Ints, groups: Ints) -> Ints:
    """Grant each group's wishes in turn until its amount is used up."""
    chosen, before, _ = _queues(amounts, wishes, groups)
    parts = np.zeros_like(wishes)
    parts[chosen] = np.clip(amounts[groups[chosen]] - before, 0, wishes[chosen])
    return parts


def _queues(amounts: Ints, weights: Ints, groups: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the orders that take part, the weight ahead of each in its group, and the groups' weights."""
    chosen = np.flatnonzero((amounts[groups] > 0) & (weights > 0))
    chosen = chosen[np.argsort(groups[chosen], kind="stable")]
    own, sizes = groups[chosen], weights[chosen]
    totals = sums(sizes, own, len(amounts))
    return chosen, np.cumsum(sizes) - sizes - (np.cumsum(totals) - totals)[own], totals
