"""What several test files share."""

import json
import sys
from fractions import Fraction
from pathlib import Path

from plp_data.formats.instances import parse_instance

ROOT = Path(__file__).parent.parent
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
    """The paper's formulas, one to one: (violations, g1, g2, g3, objective)."""
    placed = list(zip(instance.orders, plan, strict=True))
    n, k = instance.periods, len(placed)
    power = {"absolute": 1, "squared": 2}[instance.objective.kind]
    violations = set()

    def unevenness(product, capacity):
        mine = [(order.demand, y) for order, y in placed if product in (None, order.product)]
        loads = [sum(demand for demand, y in mine if y == i) for i in range(1, n + 1)]
        for i, load in enumerate(loads, start=1):
            if capacity is not None and load > capacity:
                violations.add((i, product, load, capacity))
        target = Fraction(sum(loads), n)
        return sum(abs(target - load) ** power for load in loads) / target**power

    used = [product for product in instance.products if any(o.product == product.name for o, _ in placed)]
    g1 = unevenness(None, instance.capacity) / n
    g2 = sum(unevenness(*product) for product in used) / (n * len(used))
    inversions = sum(yi > yj and i.priority > j.priority for i, yi in placed for j, yj in placed)
    g3 = Fraction(2 * inversions, k * (k - 1)) if k > 1 else 0
    a1, a2, a3 = instance.objective.weights
    return violations, g1, g2, g3, a1 * g1 + a2 * g2 + a3 * g3
