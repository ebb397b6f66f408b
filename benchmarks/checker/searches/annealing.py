"""Simulated annealing over moves and swaps, with a penalty for overloads and cooling by the clock."""

import math
import random
import time
from bisect import bisect_left, bisect_right, insort
from typing import Any

from plp_data import Instance, evaluate

BUGS = {
    "acceptance_sign": "The acceptance test has its sign flipped, so it prefers worse neighbours.",
    "never_cools": "The temperature is computed into the wrong variable, and stays at its start.",
    "last_period_unused": "Periods are drawn with an exclusive upper bound, so the last is never drawn.",
    "best_is_alias": "The best plan is kept without a copy, so the last plan is returned.",
    "priority_reversed": "The delta takes a smaller priority to be more urgent.",
    "swap_same_product": "A swap within one product is priced as two independent changes of its loads.",
    "stale_product_load": "An accepted swap does not update the loads of the products.",
    "g2_not_averaged": "The delta of g2 is not divided by the number of products.",
    "full_is_overloaded": "A load that equals its capacity counts as a violation.",
    "product_capacity_ignored": "Only the total capacity is penalised.",
}
COOLING_RANGE = 1e-4  # the last temperature over the first


def _limits(capacity: Any, n: int) -> list[float]:
    each = capacity if isinstance(capacity, tuple) else (capacity,) * n
    return [math.inf if limit is None else math.floor(limit) for limit in each]


class Plan:
    """A plan with its loads. Periods count from 0, and the last row of each table is the total."""

    def __init__(self, instance: Instance, periods: list[int], bug: str | None) -> None:
        k, n, objective = instance.k, instance.n, instance.objective
        self.periods, self.bug = periods, bug
        self.demand = instance.demands.tolist()
        self.product = instance.product_indices.tolist()
        sign = -1 if bug == "priority_reversed" else 1
        self.priority = [sign * priority for priority in instance.priorities.tolist()]
        self.previous = [period - 1 for period in instance.previous.tolist()]
        self.squared = objective.kind == "squared"

        # The largest weight becomes 1, so that one penalty suits every objective.
        weights = (*objective.weights, objective.stability if instance.previous.any() else 0)
        a1, a2, a3, a4 = (float(weight / (max(weights) or 1)) for weight in weights)
        self.inversion_cost = a3 / max(k * (k - 1) // 2, 1)
        self.moved_cost = a4 / k
        self.overload_cost = k / instance.total_demand
        totals, shares = [*instance.product_demands.tolist(), instance.total_demand], instance.shares.tolist()
        m = 1 if bug == "g2_not_averaged" else instance.m
        self.weight = [a2 / (n * m)] * len(instance.products) + [a1 / n]
        self.mean = [total / n for total in totals]
        all_shares = sum(shares)
        self.target = [[total * share / all_shares for share in shares] for total in totals]
        ignored = bug == "product_capacity_ignored"
        self.limit = [_limits(None if ignored else product.capacity, n) for product in instance.products]
        self.limit.append(_limits(instance.capacity, n))
        if bug == "full_is_overloaded":
            self.limit = [[limit - 1 for limit in row] for row in self.limit]

        self.load = [[0] * n for _ in totals]
        self.priorities_in: list[list[int]] = [[] for _ in range(n)]
        for order, period in enumerate(periods):
            self.load[self.product[order]][period] += self.demand[order]
            self.load[-1][period] += self.demand[order]
            insort(self.priorities_in[period], self.priority[order])

    def _transfers(self, transfers: list[tuple[int, int]], old: int, new: int) -> tuple[int, int, float]:
        """Price taking each (row, amount) from one period to another, in violations, overload and cost."""
        violations, overload, cost = 0, 0, 0.0
        for row, amount in transfers:
            load, target, limit, mean = self.load[row], self.target[row], self.limit[row], self.mean[row]
            for period, change in ((old, -amount), (new, amount)):
                before = load[period]
                after = before + change
                if before > limit[period]:
                    violations -= 1
                    overload -= before - limit[period]
                if after > limit[period]:
                    violations += 1
                    overload += after - limit[period]
                x, y = abs(before - target[period]) / mean, abs(after - target[period]) / mean
                cost += self.weight[row] * (y * y - x * x if self.squared else y - x)
        return violations, overload, cost

    def _order_cost(self, order: int, old: int, new: int) -> float:
        """Price the inversions and the stability of moving one order."""
        priority, inversions = self.priority[order], 0
        low, high = (old, new) if old < new else (new, old)
        for period in range(low, high):
            inversions += bisect_left(self.priorities_in[period], priority)
            later = self.priorities_in[period + 1]
            inversions -= len(later) - bisect_right(later, priority)
        moved = (old == self.previous[order]) - (new == self.previous[order])
        return self.inversion_cost * (inversions if old < new else -inversions) + self.moved_cost * moved

    def move_delta(self, order: int, new: int) -> tuple[int, int, float]:
        old, demand = self.periods[order], self.demand[order]
        violations, overload, cost = self._transfers([(-1, demand), (self.product[order], demand)], old, new)
        return violations, overload, cost + self._order_cost(order, old, new)

    def swap_delta(self, a: int, b: int) -> tuple[int, int, float]:
        if self.periods[a] > self.periods[b]:
            a, b = b, a
        early, late = self.periods[a], self.periods[b]
        difference = self.demand[a] - self.demand[b]
        if self.product[a] == self.product[b] and self.bug != "swap_same_product":
            transfers = [(-1, difference), (self.product[a], difference)]
        else:
            transfers = [(-1, difference), (self.product[a], self.demand[a])]
            transfers.append((self.product[b], -self.demand[b]))
        violations, overload, cost = self._transfers(transfers, early, late)
        cost += self._order_cost(a, early, late) + self._order_cost(b, late, early)
        # Each of the two moves sees the other order still in its old period.
        if self.priority[a] != self.priority[b]:
            cost += self.inversion_cost
        return violations, overload, cost

    def move(self, order: int, new: int, *, product_loads: bool = True) -> None:
        old = self.periods[order]
        for row in (-1, self.product[order]) if product_loads else (-1,):
            self.load[row][old] -= self.demand[order]
            self.load[row][new] += self.demand[order]
        del self.priorities_in[old][bisect_left(self.priorities_in[old], self.priority[order])]
        insort(self.priorities_in[new], self.priority[order])
        self.periods[order] = new

    def swap(self, a: int, b: int) -> None:
        period_a, period_b = self.periods[a], self.periods[b]
        self.move(a, period_b, product_loads=self.bug != "stale_product_load")
        self.move(b, period_a, product_loads=self.bug != "stale_product_load")


def solve(
    instance: Instance, time_limit: float = 1.0, seed: int = 0, *, bug: str | None = None
) -> dict[str, Any]:
    """Anneal from a random plan until the time is up, and return the best plan seen."""
    if bug is not None and bug not in BUGS:
        raise ValueError(f"bug: expected one of {', '.join(BUGS)}, got {bug!r}")
    start, rng, k = time.perf_counter(), random.Random(seed), instance.k
    first, last = (instance.earliest - 1).tolist(), (instance.latest - 1).tolist()

    def draw_period(order: int) -> int:
        count = last[order] - first[order] + 1
        if bug == "last_period_unused":
            count -= 1
        return first[order] + int(rng.random() * count)

    periods = [draw_period(order) for order in range(k)]
    plan = Plan(instance, periods, bug)
    sample = [(order, draw_period(order)) for order in rng.choices(range(k), k=100)]
    steps = [abs(plan.move_delta(order, new)[2]) for order, new in sample if new != periods[order]]
    hot = temperature = (sum(steps) / len(steps) if steps else 0) or 0.1

    violations, cost = 0, 0.0  # both count from the first plan
    best, best_score = periods[:], (0, 0.0)
    while (elapsed := time.perf_counter() - start) < time_limit:
        if bug != "never_cools":
            temperature = hot * COOLING_RANGE ** (elapsed / time_limit)
        for _ in range(50):
            a, b = int(rng.random() * k), None
            if rng.random() < 0.4:
                new = draw_period(a)
                if new == periods[a]:
                    continue
                more_violations, overload, more_cost = plan.move_delta(a, new)
            else:
                b = int(rng.random() * k)
                old, new = periods[a], periods[b]
                if old == new or not (first[a] <= new <= last[a] and first[b] <= old <= last[b]):
                    continue
                more_violations, overload, more_cost = plan.swap_delta(a, b)
            delta = more_cost + 0.1 * more_violations + plan.overload_cost * overload
            if bug == "acceptance_sign":
                delta = -delta
            if delta > 0 and rng.random() >= math.exp(-delta / temperature):
                continue
            if b is None:
                plan.move(a, new)
            else:
                plan.swap(a, b)
            violations += more_violations
            cost += more_cost
            if (violations, cost) < best_score:
                best = periods if bug == "best_is_alias" else periods[:]
                best_score = violations, cost

    assignment = [period + 1 for period in best]
    return {"assignment": assignment, "objective": float(evaluate(instance, assignment).exact)}
