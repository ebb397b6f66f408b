"""The paper's model, with its load equations and its dominance rule corrected."""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from itertools import groupby, pairwise, product
from typing import NamedTuple

from plp_data.model.instance import Instance
from plp_data.model.problem import problem_data
from reference_solver.mip.scaling import objective_factor
from reference_solver.program import Entries, Program

Slots = list[int]


class Group(NamedTuple):
    """The orders of one product, or all orders, with their columns for each period."""

    orders: list[int]
    total: Fraction
    limit: Fraction
    surplus: list[int]
    missing: list[int]
    squares: list[int]
    square_unit: int  # a square's column counts in these, which keeps the secants' slopes near 1


class Term(NamedTuple):
    """A sum in the objective: a group's deviations, or the inversions. Its values differ by whole steps."""

    group: Group | None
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
        self.x = [[self.column(f"x_{j + 1}_{i + 1}", 1) for i in range(self.n)] for j in range(instance.k)]
        self.y = [self.column(f"y_{j + 1}", self.n - 1) for j in range(instance.k)]
        for x, y in zip(self.x, self.y, strict=True):
            self.constrain("assign", ((column, 1) for column in x), "=", 1)
            self.constrain("period", [*zip(x, range(self.n), strict=True), (y, -1)], "=", 0)
        self._add_loads()
        self._add_inversions()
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
        signs = [-1] + [1] * self.instance.m
        for i in range(self.n):
            link: Entries = []
            for group, sign in zip(self.groups, signs, strict=True):
                link += [(group.surplus[i], sign), (group.missing[i], -sign)]
            self.constrain("link", link, "=", 0)

    def _add_group(self, name: str, row: int, orders: list[int]) -> None:
        n, data = self.n, self.data
        total, capacity = Fraction(int(data.totals[row]), self.unit), int(data.row_limits[row])
        weight = data.deviation_costs[row] * self.unit**data.power
        whole = all(self.demands[j].denominator == 1 for j in orders)
        limit = min(total, Fraction(capacity // self.unit) if whole else Fraction(capacity, self.unit))
        squared = data.power == 2 and weight > 0
        surplus = [self.column(f"over_{name}_{i + 1}") for i in range(n)]
        missing = [self.column(f"under_{name}_{i + 1}") for i in range(n)]
        squares = [self.column(f"square_{name}_{i + 1}") for i in range(n if squared else 0)]
        group = Group(orders, total, limit, surplus, missing, squares, math.ceil(total / n))
        self.groups.append(group)
        # Equations are multiplied by n, so that a target that is a fraction is not rounded.
        sizes = [float(n * self.demands[j]) for j in orders]
        for i in range(n):
            load = [(self.x[j][i], size) for j, size in zip(orders, sizes, strict=True)]
            self.constrain("load", [*load, (surplus[i], -n), (missing[i], n)], "=", float(total))
            if limit < total:
                self.constrain("capacity", [(surplus[i], n)], "<=", float(n * limit - total))
        if squared:
            entries: Entries = [(column, group.square_unit) for column in squares]
            self.terms.append(Term(group, entries, weight, Fraction(2), total**2))
        elif weight:
            step = Fraction(2 * math.gcd(n, int(total)), n)
            self.terms.append(Term(group, [(c, 1) for c in surplus + missing], weight, step, 2 * total))

    def _add_inversions(self) -> None:
        weight, ranks = self.data.inversion_cost, self.data.ranks.tolist()
        if not weight or self.n == 1 or not any(ranks):
            return
        ranked = sorted(range(len(ranks)), key=ranks.__getitem__)
        for _, urgent in groupby(ranked, key=ranks.__getitem__):
            level = list(urgent)
            ranked = ranked[len(level) :]
            for a, b in product(level, ranked):
                z = self.z[a, b] = self.column(f"z_{a + 1}_{b + 1}", 1)
                self.constrain("inversion", [(self.y[a], 1), (self.y[b], -1), (z, 1 - self.n)], "<=", 0)
        entries: Entries = [(z, 1) for z in self.z.values()]
        self.terms.append(Term(None, entries, weight, Fraction(1), Fraction(len(entries))))

    def _add_dominance(self) -> list[list[int]]:
        """Of orders alike in product and demand, the more urgent is no later; ties go by index."""
        twins = defaultdict(list)
        for j in self.data.ranks.argsort(kind="stable").tolist():
            twins[self.instance.product_indices[j], self.demands[j]].append(j)
        for chain in twins.values():
            for a, b in pairwise(chain):
                self.constrain("dominance", [(self.y[a], 1), (self.y[b], -1)], "<=", 0)
        return list(twins.values())

    def add_secants(self, group: Group, loads: Iterable[int]) -> bool:
        """Make the squares exact at each load and the next, in every period. Says whether any was new."""
        before = len(self.constraints)
        for load in loads if group.squares else ():
            if (group.squares[0], load) in self._secants:
                continue
            self._secants.add((group.squares[0], load))
            low = load - group.total / self.n
            slope = float((2 * low + 1) / group.square_unit)
            side = float(-low * (low + 1) / group.square_unit)
            for square, surplus, missing in zip(group.squares, group.surplus, group.missing, strict=True):
                self.constrain("secant", [(square, 1), (surplus, -slope), (missing, slope)], ">=", side)
        return len(self.constraints) > before

    def loads(self, group: Group, slots: Slots) -> list[Fraction]:
        loads = [Fraction(0)] * self.n
        for j in group.orders:
            loads[slots[j]] += self.demands[j]
        return loads

    def term_value(self, term: Term, slots: Slots) -> Fraction:
        if term.group is None:
            return Fraction(sum(slots[a] > slots[b] for a, b in self.z))
        target, power = term.group.total / self.n, 2 if term.group.squares else 1
        return sum((abs(load - target) ** power for load in self.loads(term.group, slots)), Fraction(0))

    def values(self, slots: Slots) -> list[float]:
        """Every column's value for a plan, once its twin orders are put in their dominant sequence."""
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
                excess = float(load - group.total / self.n)
                values[group.surplus[i]], values[group.missing[i]] = max(excess, 0), max(-excess, 0)
                if group.squares:
                    values[group.squares[i]] = excess**2 / group.square_unit
        return values

    def slots(self, values: list[float]) -> Slots:
        return [max(range(self.n), key=[values[column] for column in x].__getitem__) for x in self.x]
