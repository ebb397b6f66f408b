"""The paper's model, with its load equations and its dominance rule corrected."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from itertools import groupby, pairwise, product
from typing import NamedTuple

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.problem import PREVIOUS, SHARES, problem_data
from reference_solver.mip.scaling import objective_factor
from reference_solver.program import Entries, Program

Slots = list[int]


class Group(NamedTuple):
    """The orders of one product, or all orders, with their columns for each period."""

    orders: list[int]
    total: Fraction
    targets: list[Fraction]
    limits: list[Fraction]
    surplus: list[int]
    missing: list[int]
    squares: list[int]
    square_unit: int  # a square's column counts in these, which keeps the secants' slopes near 1

    def alike_slots(self) -> dict[tuple[Fraction, Fraction], Slots]:
        """By target and limit."""
        alike = defaultdict(list)
        for slot, key in enumerate(zip(self.targets, self.limits, strict=True)):
            alike[key].append(slot)
        return alike


class Term(NamedTuple):
    """A sum in the objective: a group's deviations, inversions or moves. Its values differ by whole steps."""

    value: Callable[[Slots], int | Fraction]
    entries: Entries
    weight: Fraction
    step: Fraction
    most: Fraction


class Model(Program):
    """Demands count in `unit`, periods from 0, and the objective is the true one times `factor`."""

    def __init__(self, instance: Instance, unit: int) -> None:
        super().__init__()
        self.instance, self.unit, self.n = instance, unit, instance.n
        self.data = problem_data(instance)
        self.factor = objective_factor(instance)
        self.demands = [Fraction(demand, unit) for demand in instance.demands.tolist()]
        self.groups: list[Group] = []
        self.terms: list[Term] = []
        self.z: dict[tuple[int, int], int] = {}
        self._secants: set[tuple[int, int]] = set()
        self._windows = list(zip(self.data.earliest.tolist(), self.data.latest.tolist(), strict=True))
        # For each order, a column for each slot of its window.
        self.x = [
            {i: self.column(f"x_{j + 1}_{i + 1}", 1) for i in range(first, last + 1)}
            for j, (first, last) in enumerate(self._windows)
        ]
        self.y = [self.column(f"y_{j + 1}", self.n - 1) for j in range(instance.k)]
        for x, y in zip(self.x, self.y, strict=True):
            self.constrain("assign", ((column, 1) for column in x.values()), "=", 1)
            self.constrain("period", [*((column, i) for i, column in x.items()), (y, -1)], "=", 0)
        self._add_loads()
        self._add_inversions()
        self._add_moves()
        self._twins = self._add_dominance()
        for term in self.terms:
            cost = float(term.weight * self.factor)
            self.costs.update((column, cost * size) for column, size in term.entries)

    def _add_loads(self) -> None:
        members = defaultdict(list)
        for order, row in enumerate(self.instance.product_indices.tolist()):
            members[row].append(order)
        self._add_group("all", -1, list(range(self.instance.k)))
        for row, orders in sorted(members.items()):
            self._add_group(f"p{row + 1}", row, orders)
        if SHARES in self.data.rules:
            return  # rounded targets would make the redundant equations contradict the others
        signs = [-1] + [1] * self.instance.m
        for i in range(self.n):
            link: Entries = []
            for group, sign in zip(self.groups, signs, strict=True):
                link += [(group.surplus[i], sign), (group.missing[i], -sign)]
            self.constrain("link", link, "=", 0)

    def _add_group(self, name: str, row: int, orders: list[int]) -> None:
        n, data = self.n, self.data
        total = Fraction(int(data.totals[row]), self.unit)
        weight = data.deviation_costs[row] * self.unit**data.power
        whole = all(self.demands[j].denominator == 1 for j in orders)
        targets = [data.target(row, i) / self.unit for i in range(n)]
        limits = [
            min(total, Fraction(limit // self.unit) if whole else Fraction(limit, self.unit))
            for limit in data.limits[row].tolist()
        ]
        squared = data.power == 2 and weight > 0
        surplus = [self.column(f"over_{name}_{i + 1}") for i in range(n)]
        missing = [self.column(f"under_{name}_{i + 1}") for i in range(n)]
        squares = [self.column(f"square_{name}_{i + 1}") for i in range(n if squared else 0)]
        group = Group(orders, total, targets, limits, surplus, missing, squares, math.ceil(total / n))
        self.groups.append(group)
        self._constrain_loads(group)
        if weight:
            self.terms.append(self._deviation_term(group, weight))

    def _constrain_loads(self, group: Group) -> None:
        """Rows are multiplied by n, so that an equal share of the total is not rounded."""
        n = self.n
        loads: list[Entries] = [[] for _ in range(n)]
        for j in group.orders:
            size = float(n * self.demands[j])
            for i, column in self.x[j].items():
                loads[i].append((column, size))
        for i, (load, target, limit) in enumerate(zip(loads, group.targets, group.limits, strict=True)):
            deviation = [(group.surplus[i], -n), (group.missing[i], n)]
            self.constrain("load", [*load, *deviation], "=", float(n * target))
            if limit == group.total or not load:
                continue
            if self.data.rules:  # a limit may lie below its target, where no bound on the surplus can say it
                self.constrain("capacity", load, "<=", float(n * limit))
            else:
                self.constrain("capacity", [(group.surplus[i], n)], "<=", float(n * (limit - target)))

    def _deviation_term(self, group: Group, weight: Fraction) -> Term:
        shares, share_sum, total = self.data.shares, self.data.share_sum, group.total
        value = partial(self._deviations, group)
        if not group.squares:
            step = Fraction(2 * math.gcd(share_sum, int(total)), share_sum)
            return Term(value, [(c, 1) for c in group.surplus + group.missing], weight, step, 2 * total)
        # Of (load - target)^2, the sum of load^2 changes in twos, and the mixed part as the shares differ.
        difference = math.gcd(*(shares - shares[0]).tolist())
        step = Fraction(2 * math.gcd(share_sum, int(total) * difference), share_sum)
        entries: Entries = [(column, group.square_unit) for column in group.squares]
        return Term(value, entries, weight, step, total**2 * (2 if difference else 1))

    def _deviations(self, group: Group, slots: Slots) -> Fraction:
        pairs = zip(self.loads(group, slots), group.targets, strict=True)
        return sum((abs(load - target) ** self.data.power for load, target in pairs), Fraction(0))

    def _add_inversions(self) -> None:
        weight, ranks = self.data.inversion_cost, self.data.ranks.tolist()
        if not weight or self.n == 1 or not any(ranks):
            return
        ranked = sorted(range(len(ranks)), key=ranks.__getitem__)
        for _, urgent in groupby(ranked, key=ranks.__getitem__):
            level = list(urgent)
            ranked = ranked[len(level) :]
            for a, b in product(level, ranked):
                if (most_later := self._windows[a][1] - self._windows[b][0]) > 0:
                    z = self.z[a, b] = self.column(f"z_{a + 1}_{b + 1}", 1)
                    self.constrain("inversion", [(self.y[a], 1), (self.y[b], -1), (z, -most_later)], "<=", 0)
        self._add_count(self._inversions, list(self.z.values()), weight, len(self.z))

    def _inversions(self, slots: Slots) -> int:
        return sum(slots[a] > slots[b] for a, b in self.z)

    def _add_moves(self) -> None:
        """Every other slot has the cost: a reward for staying would need a constant, which files lose."""
        if PREVIOUS in self.data.rules and self.data.move_cost:
            planned = [
                (x, was) for x, was in zip(self.x, self.data.previous.tolist(), strict=True) if was >= 0
            ]
            elsewhere = [column for x, was in planned for i, column in x.items() if i != was]
            self._add_count(self._moves, elsewhere, self.data.move_cost, len(planned))

    def _moves(self, slots: Slots) -> int:
        return len(self.data.moved(np.array(slots)))

    def _add_count(
        self, value: Callable[[Slots], int], columns: list[int], weight: Fraction, most: int
    ) -> None:
        if columns:
            self.terms.append(Term(value, [(c, 1) for c in columns], weight, Fraction(1), Fraction(most)))

    def _add_dominance(self) -> list[list[int]]:
        """Of orders alike in all but priority, the more urgent is no later; ties go by index."""
        twins, products, previous = defaultdict(list), self.instance.product_indices, self.data.previous
        for j in self.data.ranks.argsort(kind="stable").tolist():
            twins[products[j], self.demands[j], self._windows[j], previous[j]].append(j)
        for chain in twins.values():
            for a, b in pairwise(chain):
                self.constrain("dominance", [(self.y[a], 1), (self.y[b], -1)], "<=", 0)
        return list(twins.values())

    def add_secants(self, group: Group, slots: Slots, loads: Iterable[int]) -> bool:
        """Make the squares exact at each load and the next, in alike slots. Says whether any was new."""
        before = len(self.constraints)
        for load in loads if group.squares else ():
            if (group.squares[slots[0]], load) in self._secants:
                continue
            self._secants.add((group.squares[slots[0]], load))
            low = load - group.targets[slots[0]]
            slope = float((2 * low + 1) / group.square_unit)
            side = float(-low * (low + 1) / group.square_unit)
            for i in slots:
                line = [(group.squares[i], 1), (group.surplus[i], -slope), (group.missing[i], slope)]
                self.constrain("secant", line, ">=", side)
        return len(self.constraints) > before

    def loads(self, group: Group, slots: Slots) -> list[Fraction]:
        loads = [Fraction(0)] * self.n
        for j in group.orders:
            loads[slots[j]] += self.demands[j]
        return loads

    def values(self, slots: Slots) -> list[float]:
        """Every column's value for a plan within the windows, once twins are in their dominant sequence."""
        slots = list(slots)
        for chain in self._twins:
            for j, slot in zip(chain, sorted(slots[j] for j in chain), strict=True):
                slots[j] = slot
        values = [0.0] * len(self.columns)
        for j, slot in enumerate(slots):
            values[self.x[j][slot]], values[self.y[j]] = 1, slot
        for (a, b), z in self.z.items():
            values[z] = int(slots[a] > slots[b])
        for group in self.groups:
            for i, load in enumerate(self.loads(group, slots)):
                excess = float(load - group.targets[i])
                values[group.surplus[i]], values[group.missing[i]] = max(excess, 0), max(-excess, 0)
                if group.squares:
                    values[group.squares[i]] = excess**2 / group.square_unit
        return values

    def slots(self, values: list[float]) -> Slots:
        return [max(x.items(), key=lambda entry: values[entry[1]])[0] for x in self.x]
