"""Tabu search over a candidate list of moves and swaps, with a penalty that adapts to the overload."""

import math
import random
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from plp_data import Instance, evaluate

BUGS = {
    "tabu_on_destination": "The period that an order enters is made tabu, instead of the one that it leaves.",
    "tabu_never_expires": "An entry of the tabu list is tested for presence, and not for its expiry.",
    "aspiration_reversed": "A tabu step is allowed when it is worse than the best plan, instead of better.",
    "best_ignores_violations": "The best plan is chosen by its objective alone.",
    "cost_includes_penalty": "The running objective is updated with the penalised delta.",
    "penalty_update_reversed": "The penalty rises while the plan is feasible, and falls while it is not.",
    "stale_inversion_table": "The table of inversions is updated only when an order moves later.",
    "ties_are_inversions": "Two orders of equal priority in different periods count as an inversion.",
    "first_order_skipped": "The loop over the orders starts at 1, so the first order stays where it began.",
    "capacity_index_shifted": "Each product is held to the capacity of the product before it.",
}
# In each iteration, this many orders each try this many periods and this many partners for a swap.
ORDERS, PERIODS, PARTNERS = 30, 10, 4

Delta = tuple[int, int, float]  # violations, overload, objective


class Plan:
    """A plan with periods from 0. Row 0 of the tables is the total, and row t + 1 is product t."""

    def __init__(self, instance: Instance, periods: list[int], bug: str | None) -> None:
        k, n = instance.k, instance.n
        self.periods, self.bug = periods, bug
        self.demands = instance.demands.tolist()
        self.rows = (instance.product_indices + 1).tolist()
        self.home = (instance.previous - 1).tolist()
        self.power = 2 if instance.objective.kind == "squared" else 1
        a1, a2, a3 = map(float, instance.objective.weights)
        self.per_inversion = 2 * a3 / (k * (k - 1)) if k > 1 else 0.0
        self.per_change = float(instance.objective.stability) / k

        totals = [instance.total_demand, *instance.product_demands.tolist()]
        weights = [a1] + [a2 / instance.m] * len(instance.products)
        self.factors = [
            weight / n / (total / n) ** self.power if total else 0.0
            for weight, total in zip(weights, totals, strict=True)
        ]
        self.targets = np.outer(totals, instance.shares / instance.shares.sum()).tolist()
        shift = 1 if bug == "capacity_index_shifted" else 0
        given = [instance.products[t - shift].capacity for t in range(len(instance.products))]
        self.capacities = [
            [math.inf if c is None else int(c) for c in (row if isinstance(row, tuple) else [row] * n)]
            for row in (instance.capacity, *given)
        ]
        self.loads = [[0] * n for _ in totals]
        for row, demand, period in zip(self.rows, self.demands, periods, strict=True):
            self.loads[0][period] += demand
            self.loads[row][period] += demand

        # conflicts[rank, period] counts the inversions of an order of that rank, if it were in that period.
        levels, ranks = np.unique(instance.priorities, return_inverse=True)
        self.ranks = ranks.tolist()
        self.ties = int(bug == "ties_are_inversions")
        count = np.zeros((len(levels), n), dtype=np.int64)
        np.add.at(count, (ranks, periods), 1)
        lower = count.cumsum(axis=0) - count
        higher = count.sum(axis=0) - lower - count + self.ties * count
        lower += self.ties * count
        self.conflicts = lower.cumsum(axis=1) - lower + higher.sum(axis=1)[:, None] - higher.cumsum(axis=1)

    def overloads(self) -> list[int]:
        return [
            load - capacity
            for loads, capacities in zip(self.loads, self.capacities, strict=True)
            for load, capacity in zip(loads, capacities, strict=True)
            if load > capacity
        ]

    def _shift(self, row: int, source: int, sink: int, amount: int) -> Delta:
        loads, targets, capacities, e = self.loads[row], self.targets[row], self.capacities[row], self.power
        x, y = loads[source] - targets[source], loads[sink] - targets[sink]
        cost = self.factors[row] * (abs(x - amount) ** e + abs(y + amount) ** e - abs(x) ** e - abs(y) ** e)
        u, v = loads[source] - capacities[source], loads[sink] - capacities[sink]
        if u <= 0 and v <= 0 and u <= amount <= -v:
            return 0, 0, cost
        violations = (u > amount) + (v > -amount) - (u > 0) - (v > 0)
        return violations, max(u - amount, 0) + max(v + amount, 0) - max(u, 0) - max(v, 0), cost

    def _timing(self, order: int, source: int, sink: int) -> float:
        rank, home = self.ranks[order], self.home[order]
        inversions = self.conflicts.item(rank, sink) - self.conflicts.item(rank, source) - self.ties
        return self.per_inversion * inversions + self.per_change * ((sink != home) - (source != home))

    def move_delta(self, order: int, sink: int) -> Delta:
        source, demand = self.periods[order], self.demands[order]
        x, y = self._shift(0, source, sink, demand), self._shift(self.rows[order], source, sink, demand)
        return x[0] + y[0], x[1] + y[1], x[2] + y[2] + self._timing(order, source, sink)

    def swap_delta(self, i: int, j: int) -> Delta:
        p, q, net = self.periods[i], self.periods[j], self.demands[i] - self.demands[j]
        x = self._shift(0, p, q, net)
        if self.rows[i] == self.rows[j]:
            y, z = self._shift(self.rows[i], p, q, net), (0, 0, 0.0)
        else:
            y = self._shift(self.rows[i], p, q, self.demands[i])
            z = self._shift(self.rows[j], q, p, self.demands[j])
        pair = 1 if self.ranks[i] != self.ranks[j] else 2 * self.ties  # the two orders pass each other
        timing = self._timing(i, p, q) + self._timing(j, q, p) + self.per_inversion * pair
        return x[0] + y[0] + z[0], x[1] + y[1] + z[1], x[2] + y[2] + z[2] + timing

    def move(self, order: int, sink: int) -> None:
        source, rank = self.periods[order], self.ranks[order]
        self.periods[order] = sink
        for row in (0, self.rows[order]):
            self.loads[row][source] -= self.demands[order]
            self.loads[row][sink] += self.demands[order]
        if self.bug == "stale_inversion_table" and sink < source:
            return
        for period, sign in ((source, -1), (sink, 1)):
            self.conflicts[: rank + self.ties, :period] += sign
            self.conflicts[rank + 1 - self.ties :, period + 1 :] += sign

    def swap(self, i: int, j: int) -> None:
        p, q = self.periods[i], self.periods[j]
        self.move(i, q)
        self.move(j, p)


def _first_plan(instance: Instance, windows: list[range]) -> list[int]:
    """Put the orders, largest first, where their product has most room below its target."""
    shares = instance.shares / instance.shares.sum()
    room = np.outer(instance.product_demands, shares).tolist()
    demands, products = instance.demands.tolist(), instance.product_indices.tolist()
    periods = [0] * instance.k
    for order in sorted(range(instance.k), key=lambda order: (len(windows[order]), -demands[order])):
        periods[order] = max(windows[order], key=room[products[order]].__getitem__)
        room[products[order]][periods[order]] -= demands[order]
    return periods


def _candidates(
    plan: Plan, orders: range, windows: list[range], rng: random.Random
) -> Iterator[tuple[Delta, list[tuple[int, int]]]]:
    """Yield each candidate's delta, with the orders that it moves and their new periods."""
    for i in rng.sample(orders, min(ORDERS, len(orders))):
        p, window = plan.periods[i], windows[i]
        for q in window if len(window) <= PERIODS else rng.sample(window, PERIODS):
            if q != p:
                yield plan.move_delta(i, q), [(i, q)]
        for j in rng.choices(orders, k=PARTNERS):
            q = plan.periods[j]
            if q != p and q in window and p in windows[j]:
                yield plan.swap_delta(i, j), [(i, q), (j, p)]


def solve(
    instance: Instance, time_limit: float = 1.0, seed: int = 0, *, bug: str | None = None
) -> dict[str, Any]:
    """Take the best step that is not tabu until the time is up, and return the best plan seen."""
    if bug is not None and bug not in BUGS:
        raise ValueError(f"bug: expected one of {', '.join(BUGS)}, got {bug!r}")
    deadline, rng = time.perf_counter() + time_limit, random.Random(seed)
    windows = list(map(range, (instance.earliest - 1).tolist(), instance.latest.tolist()))
    plan = Plan(instance, _first_plan(instance, windows), bug)
    orders = range(1 if bug == "first_order_skipped" else 0, instance.k)
    unit = float(max(*instance.objective.weights, instance.objective.stability) or 1) / instance.total_demand
    penalty = 5.0
    violations, cost = len(plan.overloads()), 0.0  # the cost counts from the first plan
    best, best_violations, best_cost = plan.periods[:], violations, cost
    tabu_until: dict[tuple[int, int], int] = {}
    iteration = 0

    def beats_best(new_violations: int, new_cost: float) -> bool:
        if bug == "best_ignores_violations":
            return new_cost < best_cost - 1e-12
        return (new_violations, new_cost) < (best_violations, best_cost - 1e-12)

    def is_tabu(step: list[tuple[int, int]]) -> bool:
        if bug == "tabu_never_expires":
            return any(entry in tabu_until for entry in step)
        return any(tabu_until.get(entry, 0) >= iteration for entry in step)

    while time.perf_counter() < deadline:
        iteration += 1
        chosen, lowest = None, math.inf
        for delta, step in _candidates(plan, orders, windows, rng):
            value = delta[2] + penalty * unit * delta[1]
            if value >= lowest:
                continue
            aspires = beats_best(violations + delta[0], cost + delta[2])
            if bug == "aspiration_reversed":
                aspires = not aspires
            if aspires or not is_tabu(step):
                chosen, lowest = (delta, step), value
        if chosen is None:
            continue
        delta, step = chosen
        for order, period in step:
            barred = period if bug == "tabu_on_destination" else plan.periods[order]
            tabu_until[order, barred] = iteration + rng.randint(5, 12)
            plan.move(order, period)
        violations += delta[0]
        cost += lowest if bug == "cost_includes_penalty" else delta[2]
        if beats_best(violations, cost):
            best, best_violations, best_cost = plan.periods[:], violations, cost
        rises = violations == 0 if bug == "penalty_update_reversed" else violations > 0
        penalty = min(penalty * 1.2, 1e4) if rises else max(penalty / 1.2, 0.1)

    assignment = [period + 1 for period in best]
    return {"assignment": assignment, "objective": float(evaluate(instance, assignment).exact)}
