"""What several test files share."""

import itertools
import json
import os
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

from plp_data import Instance, Objective, Product, evaluate
from plp_data.formats.instances import parse_instance

ROOT = Path(__file__).parent.parent
OUTSIDE_FILES = Path(os.environ.get("PLP_DATA_OUTSIDE_FILES", "")).resolve()
needs_outside_files = pytest.mark.skipif(
    not os.environ.get("PLP_DATA_OUTSIDE_FILES"),
    reason="PLP_DATA_OUTSIDE_FILES is not set; see tests/outside-files.md",
)
PLP_DATA = [sys.executable, "-m", "plp_data"]

FIVE_ORDERS = {
    "format": "plp-instance/1",
    "name": "five-orders",
    "periods": 3,
    "capacity": 8,
    "products": [{"name": "A", "capacity": 5}, {"name": "B", "capacity": None}],
    "orders": [
        {"id": "1", "demand": 4, "priority": 5, "product": "A"},
        {"id": "2", "demand": 3, "priority": 4, "product": "B"},
        {"id": "3", "demand": 2, "priority": 3, "product": "A"},
        {"id": "4", "demand": 6, "priority": 2, "product": "B"},
        {"id": "5", "demand": 5, "priority": 1, "product": "A"},
    ],
}
FIVE_PLAN = [1, 1, 3, 2, 3]


def as_instance(document):
    return parse_instance(json.dumps(document))


def cases(name):
    """The lines of a file in tests/data, which an independent scorer made."""
    return [json.loads(line) for line in (ROOT / "tests" / "data" / f"{name}.jsonl").read_text().splitlines()]


def case_name(case):
    return case["instance"]["name"]


def schema(name):
    return json.loads((ROOT / "schemas" / f"{name}.schema.json").read_text())


def naive_score(instance, plan):
    """The manual's formulas, one to one: (violations, g1, g2, g3, objective)."""
    placed = list(zip(instance.orders, plan, strict=True))
    n, k = instance.periods, len(placed)
    power = {"absolute": 1, "squared": 2}[instance.objective.kind]
    violations = set()

    def unevenness(product, capacity):
        mine = [(order.demand, y) for order, y in placed if product in (None, order.product)]
        loads = [sum(demand for demand, y in mine if y == i) for i in range(1, n + 1)]
        for i, load in enumerate(loads, start=1):
            limit = capacity[i - 1] if isinstance(capacity, tuple) else capacity
            if limit is not None and load > limit:
                violations.add((i, product, load, limit))
        shares, mean = instance.shares.tolist(), Fraction(sum(loads), n)
        targets = [Fraction(sum(loads) * share, sum(shares)) for share in shares]
        return (
            sum(abs(target - load) ** power for target, load in zip(targets, loads, strict=True))
            / mean**power
        )

    used = [product for product in instance.products if any(o.product == product.name for o, _ in placed)]
    g1 = unevenness(None, instance.capacity) / n
    g2 = sum(unevenness(*product) for product in used) / (n * len(used))
    inversions = sum(yi > yj and i.priority > j.priority for i, yi in placed for j, yj in placed)
    g3 = Fraction(2 * inversions, k * (k - 1)) if k > 1 else 0
    a1, a2, a3 = instance.objective.weights
    g4 = Fraction(sum(was not in (0, y) for was, y in zip(instance.previous.tolist(), plan, strict=True)), k)
    return violations, g1, g2, g3, a1 * g1 + a2 * g2 + a3 * g3 + instance.objective.stability * g4


def plans_within_windows(instance):
    windows = zip(instance.earliest.tolist(), instance.latest.tolist(), strict=True)
    return itertools.product(*(range(first, last + 1) for first, last in windows))


def optimum_by_enumeration(instance):
    """None if no plan is feasible."""
    scores = (evaluate(instance, np.array(plan)) for plan in plans_within_windows(instance))
    return min((score.exact for score in scores if score.feasible), default=None)


@st.composite
def with_dated_rules(draw, instance):
    """Each rule of plp-instance/2, or not."""
    n, k = instance.n, instance.k

    def perhaps(values, size):
        return draw(st.none() | st.lists(values, min_size=size, max_size=size))

    def capacity(own, total):
        return perhaps(st.sampled_from([None, 0, total]) | st.integers(total // n, total), n) or own

    shares, period = perhaps(st.integers(0, 5) | st.just(10**9), n), st.integers(1, n)
    windows = perhaps(st.just([None, None]) | st.tuples(period, period).map(sorted), k) or [(None, None)] * k
    totals = instance.product_demands.tolist()
    stability = draw(st.sampled_from(["1/4", 0, 3]))
    return instance.replace(
        shares=shares if any(shares or ()) else None,
        capacity=capacity(instance.capacity, instance.total_demand),
        products=[
            Product(p.name, capacity(p.capacity, t)) for p, t in zip(instance.products, totals, strict=True)
        ],
        earliest=[first for first, _ in windows],
        latest=[last for _, last in windows],
        previous=perhaps(st.none() | period, k),
        objective=Objective(instance.objective.kind, instance.objective.weights, stability),
    )


@st.composite
def instances_with_plans(draw):
    k, n, m = draw(st.integers(1, 14)), draw(st.integers(1, 40)), draw(st.integers(1, 4))
    largest = draw(st.sampled_from([3, 1000, 10**9, 10**12]))
    capacities = st.none() | st.integers(0, 6 * largest).map(lambda halves: Fraction(halves, 2))

    def column(values):
        return draw(st.lists(values, min_size=k, max_size=k))

    instance = Instance(
        periods=n,
        demands=column(st.integers(1, largest)),
        priorities=column(st.integers(-2, 2) | st.integers(-(2**63) + 1, 2**63 - 1)),
        product_indices=column(st.integers(0, m - 1)),
        products=[Product(f"P{t}", draw(capacities)) for t in range(m)],
        capacity=draw(capacities),
        objective=Objective(
            draw(st.sampled_from(["absolute", "squared"])),
            draw(st.tuples(*[st.fractions(0, 9, max_denominator=9)] * 3)),
        ),
    )
    return instance, column(st.integers(1, n))
