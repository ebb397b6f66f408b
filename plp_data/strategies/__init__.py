"""Hypothesis strategies for instances and plans.

They shrink towards few orders, one period, small demands, no capacities and the default objective. All but
`plans` take these arguments:

- `min_orders`, `max_orders`, and the same for periods and products. A maximum left out adapts to its minimum.
  There are at most 200 orders; the generators make larger instances.
- `max_demand`, by default the format's limit of 10^12.
- `kind` ("absolute" or "squared") and `weights`. Left out, they vary.
- `tightness`: "unlimited", "loose", "tight" (a level plan fills every capacity exactly) or "any".
- `huge_priorities`: draw priorities up to ±2^62. By default no number passes 2^53, so doubles hold them all.
- `dated`: also draw the rules of plp-instance/2, alone and together: shares, capacities by period, windows,
  previous periods and labels. They lie around a witness plan, which then takes the level plan's place in
  `tightness`. The weight of stability varies unless `weights` is given.
"""

from fractions import Fraction
from typing import Unpack

import numpy as np
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from plp_data.evaluation.exact import MAX_EXACT_ORDERS, solve_exactly
from plp_data.model.case import Case
from plp_data.model.instance import Instance, Product
from plp_data.model.problem import CAPACITY_LISTS, SHARES
from plp_data.model.solution import Solution
from plp_data.strategies import dated, parts
from plp_data.strategies.parts import MOST_ORDERS, Arguments, Shape, Span, shape_of

__all__ = ["infeasible_instances", "instances", "perfect_cases", "plans", "tiny_cases"]


def instances(**arguments: Unpack[Arguments]) -> st.SearchStrategy[Instance]:
    """Any instance, by default of up to 20 orders. Only with the tightness "any" may it be infeasible.

    Args:
        **arguments: `min_` and `max_` of `orders`, `periods` and `products`; `max_demand`; `kind` and
            `weights`; `tightness`; `huge_priorities`; `dated`. The module's documentation explains each.

    Returns:
        A strategy that draws an `Instance`.

    Raises:
        hypothesis.errors.InvalidArgument: An argument is unknown, out of range or contradicts another.

    Example:
        ```python
        @given(instances(max_orders=50))
        def test_every_order_is_planned(instance):
            assert len(my_solver(instance)) == instance.k
        ```
    """
    return parts.instances(shape_of(arguments), feasible=False)


def tiny_cases(**arguments: Unpack[Arguments]) -> st.SearchStrategy[Case]:
    """Feasible instances, by default of up to 6 orders, with an optimal solution and its exact value.

    Args:
        **arguments: `min_` and `max_` of `orders`, `periods` and `products`; `max_demand`; `kind` and
            `weights`; `tightness`; `huge_priorities`; `dated`. The module's documentation explains each.

    Returns:
        A strategy that draws a `Case` of at most 14 orders, with `solution` and `optimum`.

    Raises:
        hypothesis.errors.InvalidArgument: An argument is unknown, out of range or contradicts another.

    Example:
        ```python
        @given(tiny_cases(tightness="tight"))
        def test_it_is_exact(case):
            assert evaluate(case.instance, my_solver(case.instance)).exact == case.optimum
        ```
    """
    return parts.instances(shape_of(arguments, 6, MAX_EXACT_ORDERS), feasible=True).map(solve_exactly)


def perfect_cases(**arguments: Unpack[Arguments]) -> st.SearchStrategy[Case]:
    """Instances with a feasible solution that scores 0. They need an order for every period and product.

    Args:
        **arguments: `min_` and `max_` of `orders`, `periods` and `products`; `max_demand`; `kind` and
            `weights`; `tightness`; `huge_priorities`; `dated`. The module's documentation explains each.

    Returns:
        A strategy that draws a `Case` whose `optimum` is 0.

    Raises:
        hypothesis.errors.InvalidArgument: An argument is unknown, out of range or contradicts another.

    Example:
        ```python
        @given(perfect_cases(max_orders=100))
        def test_the_bound_is_true(case):
            assert my_bound(case.instance) <= 0
        ```
    """
    cells = arguments.get("min_periods", 1) * arguments.get("min_products", 1)
    shape = shape_of(arguments, min(max(20, 2 * cells), MOST_ORDERS))
    # A product's load in a period is at most max_demand, and might have to be split into all the orders.
    most = min(shape.orders.high, shape.max_demand + cells - 1)
    if most < max(cells, shape.orders.low):
        raise InvalidArgument(
            "perfect cases need max_orders >= min_periods * min_products, and max_demand >= min_orders"
        )
    return _perfect_cases(shape._replace(orders=Span(shape.orders.low, most)))


def infeasible_instances(**arguments: Unpack[Arguments]) -> st.SearchStrategy[Instance]:
    """Instances where one capacity is provably too small; `tightness` is for the others.

    Args:
        **arguments: `min_` and `max_` of `orders`, `periods` and `products`; `max_demand`; `kind` and
            `weights`; `tightness`; `huge_priorities`; `dated`. The module's documentation explains each.

    Returns:
        A strategy that draws an `Instance` with no feasible plan.

    Raises:
        hypothesis.errors.InvalidArgument: An argument is unknown, out of range or contradicts another.

    Example:
        ```python
        @given(infeasible_instances())
        def test_no_feasible_plan_is_claimed(instance):
            assert my_status(instance) in ("infeasible", "unknown")
        ```
    """
    return _infeasible_instances(shape_of(arguments))


def plans(instance: Instance) -> st.SearchStrategy[list[int]]:
    """Any list of periods for the instance's orders, feasible or not.

    Args:
        instance: The instance to plan.

    Returns:
        A strategy that draws a period from 1 for each order.

    Raises:
        hypothesis.errors.InvalidArgument: It is no `Instance`.

    Example:
        ```python
        @given(instances(), st.data())
        def test_my_score(instance, data):
            plan = data.draw(plans(instance))
            assert my_score(instance, plan) == evaluate(instance, plan).exact
        ```
    """
    if not isinstance(instance, Instance):
        raise InvalidArgument(f"expected an Instance, got {type(instance).__name__}")
    return st.lists(st.integers(1, instance.periods), min_size=instance.k, max_size=instance.k)


@st.composite
def _infeasible_instances(draw: st.DrawFn, shape: Shape) -> Instance:
    instance = draw(parts.instances(shape, feasible=True))
    if shape.dated and draw(st.booleans()):
        return _with_a_crowded_window(draw, instance)
    row = draw(st.sampled_from([-1, *sorted(set(instance.product_indices.tolist()))]))
    chosen = instance.demands if row == -1 else instance.demands[instance.product_indices == row]
    demands, n = sorted(chosen.tolist(), reverse=True), instance.periods
    # Some period holds the largest order, some the mean load, and some two of the n + 1 largest orders.
    needs = [demands[0], -(-sum(demands) // n), *([demands[n - 1] + demands[n]] if len(demands) > n else [])]
    capacities = parts.capacities_of(instance)
    capacities[row] = draw(st.sampled_from(needs)) - 1
    return parts.with_capacities(instance, capacities)


def _with_a_crowded_window(draw: st.DrawFn, instance: Instance) -> Instance:
    """One order's window holds a unit less than the orders that cannot leave it."""
    order = draw(st.integers(0, instance.k - 1))
    first, last = int(instance.earliest[order]), int(instance.latest[order])
    row = draw(st.sampled_from([-1, int(instance.product_indices[order])]))
    inside = (instance.earliest >= first) & (instance.latest <= last)
    room = int(instance.demands[inside & ((instance.product_indices == row) | (row == -1))].sum()) - 1
    capacities, length = parts.capacities_of(instance), last - first + 1
    old = capacities[row]
    limits = list(old) if isinstance(old, tuple) else [old] * instance.periods
    limits[first - 1 : last] = [(room + step) // length for step in range(length)]
    capacities[row] = tuple(limits)
    return parts.with_capacities(instance, capacities)


@st.composite
def _perfect_cases(draw: st.DrawFn, shape: Shape) -> Case:
    orders, periods, products = shape[:3]
    n = draw(st.integers(periods.low, min(periods.high, orders.high // products.low)))
    m = draw(st.integers(products.low, min(products.high, orders.high // n)))
    fewest, most = max(orders.low - n * m, 0), orders.high - n * m
    extra_orders = draw(st.lists(st.integers(0, n * m - 1), min_size=fewest, max_size=most))
    counts = [1 + extra_orders.count(cell) for cell in range(n * m)]
    targets = [
        draw(st.integers(least := max(counts[product::m]), min(least + 20, shape.max_demand)))
        for product in range(m)
    ]
    rows = []
    for cell, count in enumerate(counts):
        (slot, product), left = divmod(cell, m), targets[cell % m]
        for still_to_come in reversed(range(count)):
            demand = draw(st.integers(1, left - still_to_come)) if still_to_come else left
            rows.append((demand, 2 * (n - 1 - slot) + draw(st.integers(0, 2)), product, slot + 1))
            left -= demand
    demands, priorities, product_indices, plan = zip(*draw(st.permutations(rows)), strict=True)
    scale = draw(parts.demand_scales(shape.max_demand, max(demands)))
    instance = Instance(
        periods=n,
        demands=[scale * demand for demand in demands],
        priorities=priorities,
        product_indices=product_indices,
        products=[Product(parts.product_name(index)) for index in range(m)],
        objective=draw(shape.objectives),
    )
    features = dated.draw_features(draw) if shape.dated else []
    if SHARES in features:
        most = min(dated.LARGEST_FACTOR, shape.max_demand // int(instance.demands.max()))
        factors = [draw(st.integers(1, most)) for _ in range(n)]
        idle = [draw(st.integers(0, 4)) == 4 for _ in range(n)]
        grown, slots, shares = dated.with_uneven_periods(instance.demands, np.array(plan) - 1, factors, idle)
        instance, plan = instance.replace(demands=grown, shares=shares), tuple((slots + 1).tolist())
    instance = dated.draw_promises(draw, instance, features, plan, stays=True)
    instance = parts.draw_capacities(
        draw, instance, shape.tightness, feasible=True, plan=plan, by_period=CAPACITY_LISTS in features
    )
    return Case(instance, Solution.for_instance(instance, plan, status="optimal", objective=0), Fraction(0))
