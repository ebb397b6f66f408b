"""The inversions that whole orders force on a single product, weighed against its deviations.

docs/methods/bounds.md has the proof. A *cut* lies between two periods, and a *gap* p between the first p
places of the sorted line and the rest. Each cut answers for a block of gaps. The method sees shares and drops
the other calendar rules, which relaxes the problem. All arithmetic is in whole numbers.
"""

import itertools
import math
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from plp_data.evaluation.bounds.certificate import BadCertificate, Duals
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from reference_solver.bounds.relaxation import BestBound
from reference_solver.clock import Clock, OutOfTime

METHOD = "inversions of one product"
# Certificates rest on these two: with other values, the same blocks would prove another bound.
_MOST_A_CUT = 20  # inversions
_MAX_TIED = 100  # a cut near more orders of one priority counts nothing
_MAX_DEMAND = 20_000  # in steps of the demands' greatest common divisor
_MAX_PERIODS = 1000


def applies_to(instance: Instance) -> bool:
    data, demands = problem_data(instance), instance.demands
    return (
        instance.m == 1
        and data.power == 1
        and data.inversion_cost > 0
        and 1 < instance.n <= min(instance.k, _MAX_PERIODS)
        and demands.max() // np.gcd.reduce(demands) <= _MAX_DEMAND
        and data.share_sum <= 2**40
    )


def bound_by_own_inversions(instance: Instance, best: BestBound, clock: Clock) -> None:
    if not applies_to(instance):
        return
    line = _SortedLine(instance)
    # Blocks meet where the sorted line has filled half a period.
    middles = [(low + high) // 2 for low, high in itertools.pairwise(line.level_loads)]
    edges = line.loads.searchsorted(middles).clip(max=instance.k - 1)
    edges[0], edges[-1] = 0, instance.k - 1
    with suppress(OutOfTime):
        best.prove(_value(instance, line, edges.tolist(), clock), METHOD, {"edges": edges})


def proven_by(instance: Instance, duals: Duals) -> Fraction:
    if not applies_to(instance):
        raise BadCertificate("its method does not apply to this instance")
    if {name: len(values) for name, values in duals.items()} != {"edges": instance.n}:
        raise BadCertificate(f'its method needs {instance.n} values in "edges"')
    edges = duals["edges"].tolist()
    if edges != sorted(edges) or edges[0] < 0 or edges[-1] >= instance.k:
        raise BadCertificate(f'"edges" must be in rising order, and from 0 to {instance.k - 1}')
    return _value(instance, _SortedLine(instance), edges, Clock())


class _Side(NamedTuple):
    """The orders that may cross a cut from one side of a split, the nearest first."""

    costs: list[int]
    demands: list[int]
    far_cost: int  # no order beyond those costs less

    def most_moved(self, largest: int, levels: int) -> list[float]:
        """For each cost below `levels`, a demand that no orders of that cost in all exceed."""
        if not self.far_cost:
            return [math.inf] * levels
        most: list[float] = [0] * levels
        for cost, demand in zip(self.costs, self.demands, strict=True):
            most[cost:] = [max(own, less + demand) for own, less in zip(most[cost:], most, strict=False)]
        for level in range(self.far_cost, levels):
            most[level] = max(most[level], most[level - self.far_cost] + largest)
        return most


class _SortedLine:
    """The orders by falling priority. Demands are counted in steps of their greatest common divisor.

    Attributes:
        loads: The demand of the first 0, 1, ..., k places.
        targets: The level load before each cut and at both ends, times the sum of the shares.
        level_loads: Those loads themselves, rounded down.
    """

    def __init__(self, instance: Instance) -> None:
        data = problem_data(instance)
        by_urgency = np.argsort(data.ranks, kind="stable")
        ranks, self.step = data.ranks[by_urgency], int(np.gcd.reduce(instance.demands))
        self._first, self._last = ranks.searchsorted(ranks), ranks.searchsorted(ranks, "right") - 1
        self._demands = instance.demands[by_urgency] // self.step
        self.largest, self.loads = int(self._demands.max()), np.append(0, self._demands.cumsum())
        self.targets = [int(self.loads[-1]) * share for share in [0, *data.shares.cumsum().tolist()]]
        self.level_loads = [target // data.share_sum for target in self.targets]

    def least_inversions(self, low: int, high: int, loads: range, clock: Clock) -> Ints:
        """For each of these loads before a cut, the least that the gaps `low` + 1 to `high` count."""
        table = np.full(len(loads), _MOST_A_CUT)
        distances = np.abs(self.loads[low : high + 1] - loads[len(loads) // 2])
        for split in (low + np.argsort(distances, kind="stable")).tolist():
            clock.check()
            if not table.any():
                break
            moved = range(loads.start - int(self.loads[split]), loads.stop - int(self.loads[split]))
            self._lower_to_split(table, low, split, high, moved)
        return table

    def _lower_to_split(self, table: Ints, low: int, split: int, high: int, moved: range) -> None:
        """The first `split` places start before the cut. Orders cross it until the load has `moved`."""
        levels, first, last = int(table.max()), int(self._first[split]), int(self._last[split])
        ahead = np.arange(split, min(last + 1 + levels, len(self._demands)))
        behind = np.arange(split - 1, max(first - levels, 0) - 1, -1)
        joining = self._side(ahead, np.minimum(self._first[ahead], high) - split, levels, len(self.loads) - 2)
        leaving = self._side(behind, split - np.maximum(self._last[behind], low), levels, 0)
        rises, falls = joining.most_moved(self.largest, levels), leaving.most_moved(self.largest, levels)
        if rises[-1] < moved[0] or -falls[-1] > moved[-1]:
            return
        # Once a far order takes part, every load within reach is taken to be possible.
        listed = 0 if last - first >= _MAX_TIED else min(joining.far_cost, leaving.far_cost, levels)
        changes = np.arange(moved.start, moved.stop)
        for level in range(listed, levels):
            table[(-falls[level] <= changes) & (changes <= rises[level]) & (table > level)] = level
        # Within a block, the split is the number of orders before the cut, so as many join as leave. An
        # order's count is added to its demand. Should two sums coincide by that, the table only gets lower.
        count = 4 * self.largest + len(moved) if low < split < high else 0
        for level, reached in enumerate(_reached(joining, leaving, count, listed, moved)):
            table[reached & (table > level)] = level

    def _side(self, places: Ints, costs: Ints, levels: int, end: int) -> _Side:
        """Costs rise along `places`, so the last of them speaks for all further ones up to the `end`."""
        costs = costs.clip(0)
        far_cost = int(costs[-1]) if len(places) and places[-1] != end else levels
        cheap = costs < levels
        return _Side(costs[cheap].tolist(), self._demands[places[cheap]].tolist(), far_cost)


def _reached(joining: _Side, leaving: _Side, count: int, levels: int, moved: range) -> list[np.ndarray]:
    """For each cost below `levels`, which changes of the load have that cost. A set of sums is an integer."""
    if not levels:
        return []
    origin = max(-moved.start, 0)
    sums = [1 << origin] + [0] * (levels - 1)
    for cost, demand in zip(joining.costs, joining.demands, strict=True):
        sums[cost:] = [own | less << demand + count for own, less in zip(sums[cost:], sums, strict=False)]
    for cost, demand in zip(leaving.costs, leaving.demands, strict=True):
        sums[cost:] = [own | less >> demand + count for own, less in zip(sums[cost:], sums, strict=False)]
    width = len(moved)
    wanted = ((bits >> origin + moved.start & (1 << width) - 1).to_bytes(width, "little") for bits in sums)
    return [np.unpackbits(np.frombuffer(own, np.uint8), count=width, bitorder="little") > 0 for own in wanted]


def _value(instance: Instance, line: _SortedLine, edges: list[int], clock: Clock) -> Fraction:
    """The shortest path through the cuts. A state is the error of the load before a cut, in units of spread.

    Errors are clipped at `reach`, which lengthens no step. The two clipped states count no inversions.
    """
    data, n = problem_data(instance), instance.n
    reach, scale = line.largest // 2 + n, data.share_sum
    spread_cost = (data.spread_cost(int(instance.product_indices[0])) + data.spread_cost(-1)) * line.step
    units = 2**60 / ((n + 2) * (2 * reach * scale * spread_cost + _MOST_A_CUT * data.inversion_cost))
    price, inversion = int(spread_cost * units), int(data.inversion_cost * units)
    errors = costs = np.zeros(1, dtype=np.int64)
    for cut, (low, high) in enumerate(itertools.pairwise(edges), 1):
        loads = range(line.level_loads[cut] - reach + 1, line.level_loads[cut] + reach + 1)
        inner = scale * np.arange(len(loads)) + (scale * loads.start - line.targets[cut])
        following = np.concatenate(([-reach * scale], inner, [reach * scale]))
        costs = _after_a_period(errors, costs, following, price)
        costs[1:-1] += inversion * line.least_inversions(low, high, loads, clock)
        errors = following
    return int((costs + price * np.abs(errors)).min()) / units


def _after_a_period(errors: Ints, costs: Ints, following: Ints, price: int) -> Ints:
    """For each `following` error, the least of a cost plus `price` times the distance from its error."""
    never = 2**62
    from_below = np.append(never, np.minimum.accumulate(costs - price * errors))
    from_above = np.append(np.minimum.accumulate((costs + price * errors)[::-1])[::-1], never)
    at = errors.searchsorted(following)
    return np.asarray(np.minimum(from_below[at] + price * following, from_above[at] - price * following))
