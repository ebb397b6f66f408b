"""Iterated local search: a first-improvement descent that ranks overload before cost, and random kicks."""

import random
import time
from collections import Counter
from typing import Any

from plp_data import Instance, evaluate

BUGS = {
    "kick_too_weak": "The kick's strength is a tenth of the periods, not of the orders, rounded down.",
    "kick_not_undone": "A rejected plan is not restored, although its score is taken to be.",
    "restore_skips_loads": "Restoring a rejected plan resets the periods, but not the total loads.",
    "best_never_updated": "The best score is updated before the comparison, so the first optimum is kept.",
    "single_pass": "The descent never sets its flag for an improvement, and ends after one pass.",
    "adjacent_periods_only": "The loop over an order's new periods covers only the two beside its own.",
    "swap_demand_sign": "A swap's change of the total loads has the wrong sign.",
    "source_period_forgotten": "A move's delta of g2 prices only the period that the order enters.",
    "pairs_not_normalised": "Inversions are divided by the number of orders, instead of the number of pairs.",
    "total_capacity_ignored": "The ranking counts only the overloads of the products.",
}
EPSILON = 1e-12

Change = tuple[int, int, float]  # violations, overload, objective


class Line:
    """The loads of one product, or of all together, in each period."""

    def __init__(self, instance: Instance, demand: int, capacity: Any, weight: float) -> None:
        n, shares = instance.n, instance.shares.tolist()
        per_share = demand / sum(shares)
        self.ideal = [per_share * share for share in shares]
        capacities = capacity if isinstance(capacity, tuple) else [capacity] * n
        self.ceiling = [demand if value is None else int(value) for value in capacities]
        self.square = instance.objective.kind == "squared"
        mean = demand / n or 1.0
        self.price = weight / n / (mean * mean if self.square else mean)
        self.load = [0] * n

    def adding(self, period: int, amount: int) -> Change:
        gap, over = self.load[period] - self.ideal[period], self.load[period] - self.ceiling[period]
        cost = amount * (2 * gap + amount) if self.square else abs(gap + amount) - abs(gap)
        was = over if over > 0 else 0
        now = over + amount if over + amount > 0 else 0
        return (now > 0) - (was > 0), now - was, self.price * cost


class Plan:
    """A plan with periods from 0, its loads, and a count of each priority in each period."""

    def __init__(self, instance: Instance, periods: list[int], bug: str | None) -> None:
        k = instance.k
        a1, a2, a3 = (float(weight) for weight in instance.objective.weights)
        self.periods, self.bug = periods, bug
        self.size, self.urgency = instance.demands.tolist(), instance.priorities.tolist()
        self.before = (instance.previous - 1).tolist()
        pairs = k if bug == "pairs_not_normalised" else k * (k - 1) / 2
        self.pair_price = a3 / pairs if pairs else 0.0
        self.change_price = float(instance.objective.stability) / k
        capacity = None if bug == "total_capacity_ignored" else instance.capacity
        self.total = Line(instance, instance.total_demand, capacity, a1)
        lines = [
            Line(instance, demand, product.capacity, a2 / instance.m)
            for product, demand in zip(instance.products, instance.product_demands.tolist(), strict=True)
        ]
        self.line = [lines[index] for index in instance.product_indices.tolist()]
        self.census: list[Counter[int]] = [Counter() for _ in range(instance.n)]
        for order, period in enumerate(periods):
            self._book(order, period, 1)

    def _book(self, order: int, period: int, sign: int) -> None:
        self.total.load[period] += sign * self.size[order]
        self.line[order].load[period] += sign * self.size[order]
        self.census[period][self.urgency[order]] += sign
        if not self.census[period][self.urgency[order]]:
            del self.census[period][self.urgency[order]]

    def _sequence_cost(self, order: int, to: int) -> float:
        at, own, gained = self.periods[order], self.urgency[order], 0
        left, right = min(at, to), max(at, to)
        for period in range(left, right + 1):
            for urgency, count in self.census[period].items():
                if urgency < own and period < right:
                    gained += count
                elif urgency > own and period > left:
                    gained -= count
        changed = (at == self.before[order]) - (to == self.before[order])
        return self.pair_price * (gained if to > at else -gained) + self.change_price * changed

    def move_delta(self, order: int, to: int) -> Change:
        at, size, line = self.periods[order], self.size[order], self.line[order]
        leaving = line.adding(at, -size)
        if self.bug == "source_period_forgotten":
            leaving = leaving[0], leaving[1], 0.0
        parts = [self.total.adding(at, -size), self.total.adding(to, size), leaving, line.adding(to, size)]
        violations, overload, cost = map(sum, zip(*parts, strict=True))
        return violations, overload, cost + self._sequence_cost(order, to)

    def swap_delta(self, one: int, two: int) -> Change:
        p, q, x, y = self.periods[one], self.periods[two], self.size[one], self.size[two]
        net = y - x if self.bug == "swap_demand_sign" else x - y
        parts = [self.total.adding(p, -net), self.total.adding(q, net)]
        first, second = self.line[one], self.line[two]
        if first is second:
            parts += first.adding(p, y - x), first.adding(q, x - y)
        else:
            parts += first.adding(p, -x), first.adding(q, x), second.adding(q, -y), second.adding(p, y)
        violations, overload, cost = map(sum, zip(*parts, strict=True))
        cost += self._sequence_cost(one, q) + self._sequence_cost(two, p)
        # The two moves, priced apart, miss one inversion of their own pair.
        return violations, overload, cost + self.pair_price * (self.urgency[one] != self.urgency[two])

    def move(self, order: int, to: int) -> None:
        self._book(order, self.periods[order], -1)
        self._book(order, to, 1)
        self.periods[order] = to

    def swap(self, one: int, two: int) -> None:
        p, q = self.periods[one], self.periods[two]
        self.move(one, q)
        self.move(two, p)


class Search:
    """The steps of the search, and the score of its plan relative to the first plan."""

    def __init__(self, instance: Instance, deadline: float, seed: int, bug: str | None) -> None:
        self.deadline, self.rng, self.bug = deadline, random.Random(seed), bug
        bounds = zip(instance.earliest.tolist(), instance.latest.tolist(), strict=True)
        self.allowed = [range(earliest - 1, latest) for earliest, latest in bounds]
        self.orders = list(range(instance.k))
        self.plan = Plan(instance, self._by_priority(instance), bug)
        self.score: Change = (0, 0, 0.0)

    def _by_priority(self, instance: Instance) -> list[int]:
        """Fill the periods in turn up to their targets, with the most urgent orders first."""
        sizes, urgency = instance.demands.tolist(), instance.priorities.tolist()
        ends = (instance.shares.cumsum() / instance.shares.sum() * instance.total_demand).tolist()
        periods, period, placed = [0] * instance.k, 0, 0
        for order in sorted(self.orders, key=lambda order: -urgency[order]):
            while period < instance.n - 1 and placed + sizes[order] / 2 > ends[period]:
                period += 1
            placed += sizes[order]
            periods[order] = min(max(period, self.allowed[order][0]), self.allowed[order][-1])
        return periods

    def running(self) -> bool:
        return time.perf_counter() < self.deadline

    def _add(self, change: Change) -> None:
        self.score = self.score[0] + change[0], self.score[1] + change[1], self.score[2] + change[2]

    def _improve_by_moves(self) -> bool:
        plan, improved = self.plan, False
        for order in self.orders:
            at = plan.periods[order]
            for to in self.allowed[order]:
                if to == plan.periods[order] or (self.bug == "adjacent_periods_only" and abs(to - at) > 1):
                    continue
                if not self.running():
                    return False
                change = plan.move_delta(order, to)
                if change[1:] < (0, -EPSILON):
                    plan.move(order, to)
                    self._add(change)
                    improved = True
        return improved

    def _improve_by_swaps(self) -> bool:
        plan, improved = self.plan, False
        for place, one in enumerate(self.orders):
            for two in self.orders[place + 1 :]:
                if not self.running():
                    return False
                p, q = plan.periods[one], plan.periods[two]
                if p == q or q not in self.allowed[one] or p not in self.allowed[two]:
                    continue
                change = plan.swap_delta(one, two)
                if change[1:] < (0, -EPSILON):
                    plan.swap(one, two)
                    self._add(change)
                    improved = True
        return improved

    def descend(self) -> None:
        self.rng.shuffle(self.orders)
        improved = True
        while improved:
            moved, swapped = self._improve_by_moves(), self._improve_by_swaps()
            improved = (moved or swapped) and self.bug != "single_pass"

    def kick(self, strength: int) -> None:
        for order in self.rng.choices(self.orders, k=strength):
            to = self.rng.choice(self.allowed[order])
            if to != self.plan.periods[order]:
                self._add(self.plan.move_delta(order, to))
                self.plan.move(order, to)

    def restore(self, periods: list[int], score: Change) -> None:
        self.score = score
        if self.bug == "kick_not_undone":
            return
        loads = self.plan.total.load[:]
        for order, period in enumerate(periods):
            if period != self.plan.periods[order]:
                self.plan.move(order, period)
        if self.bug == "restore_skips_loads":
            self.plan.total.load = loads


def solve(
    instance: Instance, time_limit: float = 1.0, seed: int = 0, *, bug: str | None = None
) -> dict[str, Any]:
    """Kick and descend until the time is up, going on from each plan that is no worse. Return the best."""
    if bug is not None and bug not in BUGS:
        raise ValueError(f"bug: expected one of {', '.join(BUGS)}, got {bug!r}")
    search = Search(instance, time.perf_counter() + time_limit, seed, bug)
    strength = instance.n // 10 if bug == "kick_too_weak" else max(instance.k // 10, 4)
    search.descend()
    best, best_rank = search.plan.periods[:], (search.score[0], search.score[2])
    while search.running():
        periods, score = search.plan.periods[:], search.score
        search.kick(strength)
        search.descend()
        rank = search.score[0], search.score[2]
        if bug == "best_never_updated":
            best_rank = min(best_rank, rank)
        if rank < best_rank:
            best, best_rank = search.plan.periods[:], rank
        if search.score[1:] > (score[1], score[2] + EPSILON):
            search.restore(periods, score)

    assignment = [period + 1 for period in best]
    return {"assignment": assignment, "objective": float(evaluate(instance, assignment).exact)}
