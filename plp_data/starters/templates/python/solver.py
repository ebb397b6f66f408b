"""A local search for the Production Leveling Problem. See README.md.

Usage: python solver.py INSTANCE.json SOLUTION.json SECONDS SEED
"""

import json
import math
import random
import sys
import time
from bisect import bisect_left, bisect_right, insort
from collections import namedtuple
from fractions import Fraction
from pathlib import Path

# Steps end the search, so that a seed gives the same plan again. The clock only guards the limit.
STEPS_PER_SECOND = 4000
STEPS_PER_ROUND = 200

Order = namedtuple("Order", "demand priority product")


class Instance:
    """A "row" is a product or, last, the total. Rows and periods count from 0 here."""

    def __init__(self, text: str) -> None:
        data = json.loads(text, parse_float=Fraction)
        if data["format"] != "plp-instance/1":
            sys.exit(f"expected plp-instance/1; {data['format']} is not supported")
        row_of = {product["name"]: row for row, product in enumerate(data["products"])}
        self.orders = [Order(o["demand"], o["priority"], row_of[o["product"]]) for o in data["orders"]]
        self.k, self.n = len(self.orders), data["periods"]
        capacities = [holder.get("capacity") for holder in (*data["products"], data)]
        self.capacity = [math.inf if limit is None else math.floor(limit) for limit in capacities]
        self.total = [0] * len(capacities)
        for order in self.orders:
            self.total[order.product] += order.demand
            self.total[-1] += order.demand
        objective = data.get("objective", {})
        self.exponent = 2 if objective.get("kind") == "squared" else 1
        a1, a2, a3 = (float(Fraction(weight)) for weight in objective.get("weights", [1, 1, "1/3"]))
        used = sum(total > 0 for total in self.total[:-1])  # a product without orders does not count
        self.row_weight = [a2 / self.n / used] * len(row_of) + [a1 / self.n]
        self.inversion_weight = a3 / max(math.comb(self.k, 2), 1)


class Plan:
    def __init__(self, p: Instance, by_urgency: list[int]) -> None:
        """Fill the periods in turn, the most urgent orders first, so that there are no inversions."""
        self.p = p
        self.period = [0] * p.k  # by order
        self.load = [[0] * p.n for _ in p.total]  # by row and period
        self.priorities = [[] for _ in range(p.n)]  # by period, sorted
        self.inversions = planned = 0
        for j in by_urgency:
            demand, priority, product = p.orders[j]
            i = self.period[j] = (planned + demand // 2) * p.n // p.total[-1]
            planned += demand
            for row in (product, -1):
                self.load[row][i] += demand
            insort(self.priorities[i], priority)

    def unevenness(self, row: int, load: int) -> float:
        p, total = self.p, self.p.total[row]
        return p.row_weight[row] * (abs(load * p.n - total) / total) ** p.exponent if total else 0

    def cost(self) -> tuple[int, float]:
        """Plans compare by violated capacities, then by the objective.

        From whole numbers each time: a running sum of changes would drift, and make the claim false.
        """
        violations, objective = 0, self.p.inversion_weight * self.inversions
        for row, loads in enumerate(self.load):
            for load in loads:
                violations += load > self.p.capacity[row]
                objective += self.unevenness(row, load)
        return violations, objective

    def move(self, j: int, to: int, change: list[float]) -> None:
        """Move order j, and add what that costs to `change`."""
        demand, priority, product = self.p.orders[j]
        origin, lists = self.period[j], self.priorities
        del lists[origin][bisect_left(lists[origin], priority)]
        added = 0  # the inversions that it has in the later period, less those in the earlier
        for i in range(min(origin, to), max(origin, to)):
            added += bisect_left(lists[i], priority)
            added -= len(lists[i + 1]) - bisect_right(lists[i + 1], priority)
        if to < origin:
            added = -added
        insort(lists[to], priority)
        self.period[j] = to
        self.inversions += added
        change[1] += self.p.inversion_weight * added
        for row in (product, -1):
            limit = self.p.capacity[row]
            for i, amount in ((origin, -demand), (to, demand)):
                old = self.load[row][i]
                new = self.load[row][i] = old + amount
                change[0] += (new > limit) - (old > limit)
                change[1] += self.unevenness(row, new) - self.unevenness(row, old)


def step(plan: Plan, by_urgency: list[int], rng: random.Random) -> None:
    """Move an order, or swap it with one of similar urgency, and take that back if it is worse."""

    def near(centre: int, reach: int, size: int) -> int:
        return min(max(centre + rng.randint(-reach, reach), 0), size - 1)

    k, n = plan.p.k, plan.p.n
    rank, swap = rng.randrange(k), rng.random() < 0.5
    one, other = by_urgency[rank], by_urgency[near(rank, 2 * k // n + 2, k)]
    origin = plan.period[one]
    to = plan.period[other] if swap else near(origin, 2, n)
    if origin == to:
        return
    change = [0, 0.0]
    plan.move(one, to, change)
    if swap:
        plan.move(other, origin, change)
    if change > [0, 0.0]:
        if swap:
            plan.move(other, to, change)
        plan.move(one, origin, change)


class Best:
    def record(self, plan: Plan) -> None:
        """Every new best plan passes through here, the first one too."""
        self.period = plan.period.copy()
        self.cost = plan.cost()
        # bench stamps and scores this line, so the plan counts even if the program is killed.
        print("plan", " ".join(str(period + 1) for period in self.period), flush=True)


def search(p: Instance, started: float, seconds: float, seed: int) -> Best:
    rng = random.Random(seed)
    by_urgency = sorted(range(p.k), key=lambda j: -p.orders[j].priority)
    plan, best = Plan(p, by_urgency), Best()
    best.record(plan)
    steps = improved_at = 0
    while steps < STEPS_PER_SECOND * seconds and steps - improved_at < 100 * p.k:
        if time.monotonic() - started > 0.9 * seconds:
            break
        for _ in range(STEPS_PER_ROUND):
            step(plan, by_urgency, rng)
        steps += STEPS_PER_ROUND
        if plan.cost() < best.cost:
            best.record(plan)
            improved_at = steps
    return best


def main(instance_path: str, solution_path: str, seconds: str, seed: str) -> None:
    started = time.monotonic() - time.process_time()  # Python's own start counts too
    instance = Instance(Path(instance_path).read_text("utf-8"))
    best = search(instance, started, float(seconds), int(seed))
    violations, objective = best.cost
    solution = {
        "format": "plp-solution/1",
        # A search that found no feasible plan has not shown that there is none.
        "status": "unknown" if violations else "feasible",
        "objective": objective,
        "assignment": [period + 1 for period in best.period],
    }
    Path(solution_path).write_text(json.dumps(solution) + "\n", "utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit("usage: python solver.py INSTANCE.json SOLUTION.json SECONDS SEED")
    main(*sys.argv[1:])
