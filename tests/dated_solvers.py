"""Solvers that each get one rule of plp-instance/2 wrong. With no bug, they are correct."""

from itertools import product

import attrs
import numpy as np

from plp_data import Product, evaluate


def widest(capacity):
    if not isinstance(capacity, tuple):
        return capacity
    return None if None in capacity else max(capacity)


def with_closed_idle_periods(instance):
    given = instance.capacity if isinstance(instance.capacity, tuple) else [instance.capacity] * instance.n
    return instance.replace(
        capacity=[c if share else 0 for c, share in zip(given, instance.shares, strict=True)]
    )


def with_new_orders_in_period_1(instance):
    return instance.replace(previous=np.maximum(instance.previous, int(instance.previous.any())))


# How each bug reads an instance.
MISREADINGS = {
    "shares ignored": lambda i: i.replace(shares=None),
    "total capacity list ignored": lambda i: i.replace(capacity=widest(i.capacity)),
    "product capacity lists ignored": lambda i: i.replace(
        products=[Product(name, widest(capacity)) for name, capacity in i.products]
    ),
    "earliest ignored": lambda i: i.replace(earliest=None),
    "latest ignored": lambda i: i.replace(latest=None),
    "previous ignored": lambda i: i.replace(previous=None),
    "stability's weight ignored": lambda i: i.replace(objective=attrs.evolve(i.objective, stability="1/4")),
    "a share of 0 closes its period": with_closed_idle_periods,
    "new orders count as moved": with_new_orders_in_period_1,
}


def enumerate_plans(instance, bug=None):
    """Claims nothing but infeasibility, so that a fault has to show in the plan."""
    instance = MISREADINGS[bug](instance) if bug else instance
    n, k, power = instance.n, instance.k, 2 if instance.objective.kind == "squared" else 1
    plans = np.array(list(product(*map(range, instance.earliest, instance.latest + 1))))
    a1, a2, a3 = map(float, instance.objective.weights)
    moved = ((plans != instance.previous) & (instance.previous > 0)).sum(axis=1)
    inverted = (plans[:, :, None] > plans[:, None]) & (instance.priorities[:, None] > instance.priorities)
    costs = float(instance.objective.stability) * moved / k + a3 * inverted.sum((1, 2)) / max(
        k * (k - 1) / 2, 1
    )
    rows = [(a1, instance.demands, instance.capacity)]
    for index in set(instance.product_indices.tolist()):
        own = instance.demands * (instance.product_indices == index)
        rows.append((a2 / instance.m, own, instance.products[index].capacity))
    for weight, demands, capacity in rows:
        loads = np.stack([(plans == period) @ demands for period in range(1, n + 1)], axis=1)
        deviations = n * abs(loads / demands.sum() - instance.shares / instance.shares.sum())
        costs += weight * (deviations**power).mean(axis=1)
        costs[(loads > np.array(capacity, dtype=float)).any(axis=1)] = (
            np.nan
        )  # None is NaN, and never exceeded
    return {"status": "infeasible"} if np.isnan(costs).all() else plans[np.nanargmin(costs)]


def dealing(instance, bug=None, above=0):
    """A heuristic that claims what it takes its plan to be. The bug begins `above` so many orders."""
    instance = MISREADINGS[bug](instance) if bug and instance.k > above else instance
    plan = np.clip(np.arange(instance.k) % instance.n + 1, instance.earliest, instance.latest)
    score = evaluate(instance, plan)
    return {"plan": plan, "objective": score.objective, "status": "feasible" if score.feasible else "unknown"}
