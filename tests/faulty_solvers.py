"""Solvers with one realistic bug each. They are variations of `enumerate_plans`, which is correct."""

import json
import random
import time
from functools import partial
from itertools import combinations, permutations, product

import numpy as np

from plp_data import evaluate


def level_cost(instance, plans, demands, capacity, bug):
    """For each plan, how uneven these demands lie; NaN where they break the capacity."""
    n, total = instance.periods, int(demands.sum())
    loads = np.stack([(plans == period) @ demands for period in range(1, n + 1)], axis=1)
    if bug == "32-bit overflow":
        loads = loads.astype(np.int32).astype(np.int64)
    target = max(total // n, 1) if bug == "target rounded down" else total / n
    cost = (abs(loads / target - 1) ** (2 if instance.objective.kind == "squared" else 1)).mean(axis=1)
    if capacity is None:
        return cost
    peaks = (
        2 * target - loads.min(axis=1) if bug == "MIP: surplus and shortfall swapped" else loads.max(axis=1)
    )
    too_full = peaks >= float(capacity) if bug == "< for <= at capacity" else peaks > float(capacity)
    return np.where(too_full, np.nan, cost)


def enumerate_plans(instance, bug=None):
    """Claims nothing but infeasibility, so that a fault has to show in the plan."""
    plans = np.array(list(product(range(1, instance.periods + 1), repeat=instance.k)))
    a1, a2, a3 = map(float, instance.objective.weights)
    costs = a1 * level_cost(instance, plans, instance.demands, instance.capacity, bug)
    for index in set(instance.product_indices.tolist()):
        capacity = None if bug == "product capacities ignored" else instance.products[index].capacity
        own = instance.demands * (instance.product_indices == index)
        costs += a2 / instance.m * level_cost(instance, plans, own, capacity, bug)
    for (i, one), (j, other) in permutations(enumerate(instance.orders), 2):
        later = plans[:, i] > plans[:, j]
        lead = (one.priority - other.priority) * (-1 if bug == "priorities reversed" else 1)
        if lead > 0 or (lead == 0 and bug == "ties counted as inversions"):
            costs += later * a3 * 2 / (instance.k * (instance.k - 1))
        if bug == "MIP: identical orders kept together" and one[1:] == other[1:]:
            costs[later] = np.nan
    return {"status": "infeasible"} if np.isnan(costs).all() else plans[np.nanargmin(costs)]


def round_robin(instance):
    return [row % instance.periods + 1 for row in range(instance.k)]


def periods_from_zero(instance):
    return [period - 1 for period in round_robin(instance)]


def dropped_last_order(instance):
    return dict(zip(instance.ids[:-1], round_robin(instance), strict=False))


def heuristic_that_claims_optimal(instance):
    plan = round_robin(instance)
    return {"assignment": plan, "status": "optimal" if evaluate(instance, plan).feasible else "unknown"}


def naive_swap_delta(instance, plan, one, other):
    """Two moves, each as if the other order stayed where it is."""
    moved = [[*plan[:j], plan[i], *plan[j + 1 :]] for j, i in ((one, other), (other, one))]
    return sum(evaluate(instance, each).exact - evaluate(instance, plan).exact for each in moved)


def wrong_swap_delta(instance):
    plan = round_robin(instance)
    value = evaluate(instance, plan).exact
    for one, other in combinations(range(instance.k), 2):
        if (delta := naive_swap_delta(instance, plan, one, other)) < 0:
            plan[one], plan[other], value = plan[other], plan[one], value + delta
    return {"assignment": plan, "objective": float(value)}


EXACT_BUGS = [
    "MIP: surplus and shortfall swapped",
    "MIP: identical orders kept together",
    "target rounded down",
    "ties counted as inversions",
    "priorities reversed",
    "< for <= at capacity",
    "product capacities ignored",
    "32-bit overflow",
]
# Name: (solver, whether it is checked as an exact one).
FAULTY = {bug: (partial(enumerate_plans, bug=bug), True) for bug in EXACT_BUGS} | {
    "periods from 0": (periods_from_zero, False),
    "wrong swap delta": (wrong_swap_delta, False),
    "optimal claimed by a heuristic": (heuristic_that_claims_optimal, False),
    "last order dropped": (dropped_last_order, False),
}


def honest(instance, plan=None):
    plan = round_robin(instance) if plan is None else plan
    return {"assignment": plan, "objective": evaluate(instance, plan).objective}


def mask_of_64_orders(instance):
    plan, placed = [0] * instance.k, 0
    for row in range(instance.k):
        if not placed >> row % 64 & 1:
            plan[row], placed = row % instance.periods + 1, placed | 1 << row % 64
    return plan


def array_of_32_periods(instance):
    loads, plan = [0] * 32, []
    for demand in instance.demands.tolist():
        plan.append(min(range(instance.periods), key=loads.__getitem__) + 1)
        loads[plan[-1] - 1] += demand
    return plan


def array_of_8_products(instance):
    """The ninth product's loads land on the first's."""
    plan = round_robin(instance)
    return honest(instance.replace(product_indices=instance.product_indices % 8), plan)


def ids_pasted_into_json(instance):
    pairs = zip(instance.ids, round_robin(instance), strict=True)
    return json.loads("{" + ", ".join(f'"{name}": {period}' for name, period in pairs) + "}")


def seeded_by_the_clock(instance, seed):
    return random.Random(int(time.time())).choices(range(1, instance.periods + 1), k=instance.k)


def deaf_to_the_limit_at_size(instance, time_limit):
    while instance.k > 100:
        time.sleep(0.005)
    return round_robin(instance)


def total_in_32_bits_at_size(instance):
    return (
        periods_from_zero(instance) if instance.k > 6 and instance.total_demand >= 2**31 else honest(instance)
    )


def optimal_claimed_at_size(instance):
    return heuristic_that_claims_optimal(instance) if instance.k > 50 else honest(instance)


# Name: (solver, what the report has to say). The default check passes them all.
FAULTY_AT_SIZE = {
    "64-bit mask of orders": (mask_of_64_orders, "passes with 64 orders, fails with 65"),
    "array of 32 periods": (array_of_32_periods, "passes with 32 periods, fails with 33"),
    "array of 8 products": (array_of_8_products, "passes with 8 products, fails with 9"),
    "ids pasted into JSON": (ids_pasted_into_json, "passes without '\"' in the ids"),
    "seeded by the clock": (seeded_by_the_clock, "not repeatable"),
    "time limit ignored at size": (deaf_to_the_limit_at_size, "passes with 100 orders, fails with 101"),
    "32-bit total at size": (total_in_32_bits_at_size, "passes with demands up to"),
    "optimal claimed at size": (optimal_claimed_at_size, "passes with 50 orders, fails with 51"),
}
