"""The inversions that whole orders force on a single product, weighed against its deviations.

docs/methods/bounds.md has the proof. A *cut* lies between two periods, and a *gap* p between the first p
places of the sorted line and the rest. Each cut answers for a block of gaps. The method sees shares and drops
the other calendar rules, which relaxes the problem. All arithmetic is in whole numbers.
"""

import itertools
import math
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plp_data.evaluation.bounds.certificate import BadCertificate, Duals
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from reference_solver.bounds.by_product import RowProofs
from reference_solver.bounds.relaxation import BestBound
from reference_solver.clock import Clock, OutOfTime

METHOD = "inversions of one product"
# Certificates rest on these three: with other values, the same blocks would prove another bound.
_MOST_A_CUT = 20  # inversions
_MAX_TIED = 100  # a cut near more orders of one priority counts nothing
_NEAR = 150  # places on each side of those tied orders
_MAX_DEMAND = 20_000  # in steps of the demands' greatest common divisor
_MAX_PERIODS = 400
_MOST_HALVINGS = 10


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


def bound_by_own_inversions(instance: Instance, rows: RowProofs, best: BestBound, clock: Clock) -> None:
    """Builds on the spread in `rows`, which another search may raise in the meantime."""
    if not applies_to(instance):
        return
    with suppress(OutOfTime):
        line = _SortedLine(instance)
        tables = line.tables(edges := line.edges(), clock)
        for halvings in range(_MOST_HALVINGS + 1):
            clock.check()
            lists = {**rows.duals, "edges": np.array(edges), "halvings": np.array([halvings])}
            best.prove(_value(instance, line, tables, rows, halvings), METHOD, lists)


def proven_by(instance: Instance, duals: Duals) -> Fraction:
    if not applies_to(instance):
        raise BadCertificate("its method does not apply to this instance")
    of_rows = dict(duals)
    edges, halvings = (of_rows.pop(name, np.arange(0)).tolist() for name in ("edges", "halvings"))
    if len(edges) != instance.n or len(halvings) != 1:
        raise BadCertificate(f'its method needs {instance.n} values in "edges", and 1 in "halvings"')
    if edges != sorted(edges) or edges[0] < 0 or edges[-1] >= instance.k:
        raise BadCertificate(f'"edges" must be in rising order, and from 0 to {instance.k - 1}')
    if not 0 <= halvings[0] <= _MOST_HALVINGS:
        raise BadCertificate(f'"halvings" must be from 0 to {_MOST_HALVINGS}')
    line, rows = _SortedLine(instance), RowProofs.checked(instance, of_rows)
    return _value(instance, line, line.tables(edges, Clock()), rows, halvings[0])


class _Side(NamedTuple):
    """The orders that may cross a cut from one side of a split, the nearest first."""

    near: list[tuple[int, int]]  # cost and demand
    far_cost: int  # no order beyond those costs less

    def most_moved(self, largest: int, levels: int) -> list[float]:
        """For each cost below `levels`, a demand that no orders of that cost in all exceed."""
        if not self.far_cost:
            return [math.inf] * levels
        most: list[float] = [0] * levels
        for cost, demand in self.near:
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
        reach: How far from those the tables go.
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
        self.reach = self.largest // 2 + instance.n

    def edges(self) -> list[int]:
        """Blocks meet where the line has filled half a period."""
        middles = [(low + high) // 2 for low, high in itertools.pairwise(self.level_loads[1:-1])]
        end = len(self._demands) - 1
        return [0, *self.loads.searchsorted(middles).clip(max=end).tolist(), end]

    def loads_near(self, cut: int) -> range:
        return range(self.level_loads[cut] - self.reach + 1, self.level_loads[cut] + self.reach + 1)

    def tables(self, edges: list[int], clock: Clock) -> list[Ints]:
        blocks = enumerate(itertools.pairwise(edges), 1)
        return [self.least_inversions(*block, self.loads_near(cut), clock) for cut, block in blocks]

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
        is_within = low < split < high
        if is_within and max(moved[0], -moved[-1]) > self.largest * (last - first + levels):
            return  # only the tied orders cross for nothing, so the loads are out of reach
        ahead = np.arange(split, min(last + 1 + _NEAR, len(self._demands)))
        behind = np.arange(split - 1, max(first - _NEAR, 0) - 1, -1)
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
        count = 4 * self.largest + len(moved) if is_within else 0
        for level, reached in enumerate(_reached(joining, leaving, count, listed, moved)):
            table[reached & (table > level)] = level

    def _side(self, places: Ints, costs: Ints, levels: int, end: int) -> _Side:
        """Costs rise along `places`, so the last of them speaks for all further ones up to the `end`."""
        costs = costs.clip(0)
        far_cost = int(costs[-1]) if len(places) and places[-1] != end else levels
        # Far orders stand in for those that cost as much. Of like orders, only so many can be paid for.
        cheap = costs < min(far_cost, levels)
        alike = Counter(zip(costs[cheap].tolist(), self._demands[places[cheap]].tolist(), strict=True))
        near = [
            (cost, demand)
            for (cost, demand), count in alike.items()
            for _ in range(min(count, (levels - 1) // cost) if cost else count)
        ]
        return _Side(near, far_cost)


def _reached(
    joining: _Side, leaving: _Side, count: int, levels: int, moved: range
) -> list[NDArray[np.bool_]]:
    """For each cost below `levels`, which changes of the load have that cost. A set of sums is an integer."""
    if not levels:
        return []
    origin = max(-moved.start, 0)
    sums = [1 << origin] + [0] * (levels - 1)
    for cost, demand in joining.near:
        sums[cost:] = [own | less << demand + count for own, less in zip(sums[cost:], sums, strict=False)]
    for cost, demand in leaving.near:
        sums[cost:] = [own | less >> demand + count for own, less in zip(sums[cost:], sums, strict=False)]
    width = len(moved)
    wanted = ((bits >> origin + moved.start & (1 << width) - 1).to_bytes(width, "little") for bits in sums)
    return [np.unpackbits(np.frombuffer(own, np.uint8), count=width, bitorder="little") > 0 for own in wanted]


def _value(
    instance: Instance, line: _SortedLine, tables: list[Ints], rows: RowProofs, halvings: int
) -> Fraction:
    """The cost of spread is halved so often for the path. The rest of it is paid on the least spread."""
    data, product = problem_data(instance), int(instance.product_indices[0])
    spread_cost = data.spread_cost(product) + data.spread_cost(-1)
    for_path = spread_cost / (1 << halvings)
    path = _shortest_path(line, tables, data.share_sum, for_path * line.step, data.inversion_cost)
    return path + (spread_cost - for_path) * int(rows.spreads[product])


def _shortest_path(
    line: _SortedLine, tables: list[Ints], share_sum: int, error_cost: Fraction, inversion_cost: Fraction
) -> Fraction:
    """Through the cuts. A state is the error of the load before a cut, times the sum of the shares.

    Errors are clipped at the tables' ends, which lengthens no step. The clipped states count no inversions.
    """
    most = line.reach * share_sum
    units = 2**60 / ((len(tables) + 3) * (2 * most * error_cost + _MOST_A_CUT * inversion_cost))
    price, inversion = int(error_cost * units), int(inversion_cost * units)
    errors = costs = np.zeros(1, dtype=np.int64)
    for cut, table in enumerate(tables, 1):
        inner = share_sum * np.arange(len(table)) + (
            share_sum * line.loads_near(cut).start - line.targets[cut]
        )
        following = np.concatenate(([-most], inner, [most]))
        costs = _after_a_period(errors, costs, following, price)
        costs[1:-1] += inversion * table
        errors = following
    return int((costs + price * np.abs(errors)).min()) / units


def _after_a_period(errors: Ints, costs: Ints, following: Ints, price: int) -> Ints:
    """For each `following` error, the least of a cost plus `price` times the distance from its error."""
    never = 2**62
    from_below = np.append(never, np.minimum.accumulate(costs - price * errors))
    from_above = np.append(np.minimum.accumulate((costs + price * errors)[::-1])[::-1], never)
    at = errors.searchsorted(following)
    return np.asarray(np.minimum(from_below[at] + price * following, from_above[at] - price * following))
