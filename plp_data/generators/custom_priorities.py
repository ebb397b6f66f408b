"""Draw priorities with given links to product and to demand (version 1).

The link to product decides which priorities each product has. The link to demand then decides which of the
product's orders gets which. So neither disturbs the other. The orders are sorted by product.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from plp_data.generators.amounts import sums
from plp_data.generators.case import Origin
from plp_data.generators.custom_controls import Controls, unmet
from plp_data.generators.custom_demands import ONE, quantiles
from plp_data.model.errors import counted
from plp_data.model.numbers import Ints

_CLOSE, _NEAR_ENOUGH = ONE // 250, ONE // 40
_STEPS, _NEWTON_STEPS, _ATTEMPTS = 16, 4, 12


def linked_priorities(origin: Origin, controls: Controls, levels: int, demands: Ints, products: Ints) -> Ints:
    """Return priorities from 1 to `levels`. Within a product, the orders come in their quantiles' order."""
    counts = np.bincount(products)
    standings, priorities = _by_product(origin, counts, products, levels, controls.priority_by_product)
    wanted = int(controls.priority_by_demand * ONE)
    of_demand, of_priority = _ranks(demands), _ranks(priorities)
    if not wanted:
        # This try ignores demands and levels, so that a change to either leaves the orders' standings alone.
        sizes = (2 * _places(counts) + 1) * (ONE // 2) // counts[products]
        sequence = _by_demand(origin, products, _ranks(sizes), _ranks(standings), 0)
    if wanted or abs(_correlation(of_demand[sequence], of_priority)) > 2 * _NEAR_ENOUGH:
        sequence = _by_demand(origin, products, of_demand, of_priority, wanted)
    result = np.empty_like(priorities)
    result[sequence] = priorities
    return result


def _by_demand(origin: Origin, products: Ints, of_demand: Ints, of_priority: Ints, wanted: int) -> Ints:
    """Return the sequence in which the orders take their product's priorities, given the ranks of both."""
    k = len(products)
    sizes = (of_demand + k) * (ONE // 2) // k
    stream = origin.stream("priority by demand")
    noise = stream.integers(0, ONE - 1, k)

    def arranged(link: int) -> tuple[int, Ints]:
        scores = ((link * sizes + (ONE - abs(link)) * noise) >> 20) + (1 << 41)
        sequence = np.argsort(products << 43 | scores, kind="stable")
        return _correlation(of_demand[sequence], of_priority), sequence

    best = _calibrated(arranged, wanted, -ONE, wanted)
    if wanted and best[0] > _NEAR_ENOUGH:
        lowest, highest = arranged(-ONE)[0], arranged(ONE)[0]
        if not lowest - _NEAR_ENOUGH <= wanted <= highest + _NEAR_ENOUGH:
            nearest = Fraction(round(Fraction(min(max(wanted, lowest), highest) * 100, ONE)), 100)
            condition = "equal demands, equal priorities and the link to product leave no room for this link"
            raise unmet("priority_by_demand", condition, nearest)
    for _ in range(_ATTEMPTS if k < 1000 else 0):
        if best[0] > 2 * _CLOSE:
            noise = stream.integers(0, ONE - 1, k)
            best = min(best, _calibrated(arranged, wanted, -ONE, wanted), key=lambda found: found[0])
    return best[1]


def _by_product(
    origin: Origin, counts: Ints, products: Ints, levels: int, link: Fraction
) -> tuple[Ints, Ints]:
    """Return each order's standing among all, and its priority. Both rise within each product.

    As the link grows, each product's standings shrink from the whole range to a range of its own.
    """
    k, m = len(products), len(counts)
    stream = origin.stream("priority by product")
    spread, turn = quantiles(stream, counts), stream.permutation(m)
    starts = np.empty_like(counts)
    starts[turn] = np.cumsum(counts[turn]) - counts[turn]
    apart = starts[products] + _places(counts)
    if link == 1 and m > 1:
        if levels < m:
            raise unmet("priority_levels", f"a range for each of {m:,} products needs as many priorities", m)
        return apart, _level_of(apart, _aligned_borders(starts[turn], k, levels))
    borders = np.arange(levels) * k // levels

    def standings_at(pull: int) -> Ints:
        scores = (ONE - pull) * spread + pull * ((2 * apart + 1) * (ONE // 2) // k)
        standings = np.empty_like(apart)
        standings[np.argsort(scores, kind="stable")] = np.arange(k)
        return standings

    def arranged(pull: int) -> tuple[int, Ints]:
        """Measure the spread of the products' mean ranks, as a fraction of that with separate ranges."""
        standings = standings_at(pull)
        totals = sums(level_ranks[standings], products, m).tolist()
        between = sum(
            total**2 * ONE**2 // count for total, count in zip(totals, counts.tolist(), strict=True)
        )
        return math.isqrt(3 * between // (k**3 - int((counts**3).sum()))), standings

    if link and m > 1:
        level_ranks, wanted = _ranks(_level_of(np.arange(k), borders)), int(link * ONE)
        miss, standings = _calibrated(arranged, wanted, 0, wanted // 2)
        if miss > _NEAR_ENOUGH and (highest := arranged(ONE)[0]) + _NEAR_ENOUGH < wanted:
            condition = f"the products cannot differ so much with {counted(levels, 'priority level')}"
            raise unmet("priority_by_product", condition, Fraction(highest * 100 // ONE, 100))
    else:
        standings = standings_at(0)
    return standings, _level_of(standings, borders)


def _aligned_borders(starts: Ints, k: int, levels: int) -> Ints:
    """Return where each level begins, if a level begins at each of `starts` and the rest are about equal."""
    counts, extra = np.diff(starts, append=k), levels - len(starts)
    # A product's next level is due when its levels so far would be larger than all others.
    owner, had = np.repeat(np.arange(len(counts)), counts - 1), _places(counts - 1) + 1
    granted = owner[np.argsort(-(counts[owner] * ONE // had), kind="stable")[:extra]]
    own = np.bincount(granted, minlength=len(counts)) + 1
    borders: Ints = np.repeat(starts, own) + _places(own) * np.repeat(counts, own) // np.repeat(own, own)
    return borders


def _level_of(standings: Ints, borders: Ints) -> Ints:
    return np.searchsorted(borders, standings, side="right").astype(np.int64)


def _places(counts: Ints) -> Ints:
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def _ranks(values: Ints) -> Ints:
    """Return twice the distance of each value's rank from the middle one. Equal values share a rank."""
    _, index, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks: Ints = (2 * np.cumsum(counts) - counts - len(values))[index]
    return ranks


def _correlation(left: Ints, right: Ints) -> int:
    return _dot(left, right) * ONE // (math.isqrt(_dot(left, left) * _dot(right, right)) or 1)


def _dot(left: Ints, right: Ints) -> int:
    return sum(np.add.reduceat(left * right, np.arange(0, len(left), 1 << 16)).tolist())


def _calibrated(
    arranged: Callable[[int], tuple[int, Ints]], wanted: int, low: int, guess: int
) -> tuple[int, Ints]:
    """Search a setting from `low` to 1 whose measure is `wanted`, and return the least miss and result."""
    high, best = ONE, None
    for number in range(_STEPS):
        measure, result = arranged(guess)
        miss = measure - wanted
        if best is None or abs(miss) < best[0]:
            best = abs(miss), result
        low, high = (guess, high) if miss < 0 else (low, guess)
        if abs(miss) <= _CLOSE or low == high:
            break
        # The measure rises about as fast as the setting, unless that step would leave the range.
        step = guess - 3 * miss // 4
        guess = step if low < step < high and number < _NEWTON_STEPS else (low + high) // 2
    assert best is not None
    return best
