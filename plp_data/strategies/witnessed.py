"""These strategies draw an instance together with a feasible plan."""

from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from plp_data.generators.witness import largest_first
from plp_data.model.case import Case
from plp_data.model.instance import Instance, Product
from plp_data.model.problem import CAPACITY_LISTS, SHARES
from plp_data.model.solution import Solution
from plp_data.strategies import dated, parts
from plp_data.strategies.parts import Shape, Span

# Under "any" each capacity is drawn on its own, so that all of them are seldom full at once.
_TIGHTNESSES = st.sampled_from(["unlimited", "any", "tight", "loose", "any", "tight"])


def perfect_shape(shape: Shape) -> Shape | None:
    """Narrow the shape to what perfect cases can have, or return None if there are none."""
    cells = shape.periods.low * shape.products.low
    # A product's load in a period is at most max_demand, and might have to be split into all the orders.
    most = min(shape.orders.high, shape.max_demand + cells - 1)
    if most < max(cells, shape.orders.low):
        return None
    return shape._replace(orders=Span(shape.orders.low, most))


@st.composite
def perfect_cases(draw: st.DrawFn, shape: Shape) -> Case:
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


@st.composite
def feasible_cases(draw: st.DrawFn, shape: Shape) -> Case:
    if shape.tightness == "any":
        shape = shape._replace(tightness=draw(_TIGHTNESSES))
    perfect = perfect_shape(shape)
    if perfect and draw(st.integers(0, 2)) == 2:
        instance, plan = _draw_evenly_filled(draw, perfect)
    elif shape.dated:
        instance, plan = parts.draw_dated(draw, parts.draw_orders(draw, shape), shape, feasible=True)
    else:
        instance, plan = _draw_roughly_level(draw, shape)
    return Case(instance, Solution.for_instance(instance, plan, status="feasible"))


def _draw_evenly_filled(draw: st.DrawFn, shape: Shape) -> tuple[Instance, list[int]]:
    """Draw a perfect case, whose loads can fill every period, and give it priorities that ignore its plan."""
    case = draw(perfect_cases(shape))
    assert case.solution is not None and case.solution.periods is not None
    k = case.instance.k
    priority = st.integers(0, k)
    if draw(st.integers(0, 5)) == 5:
        priority |= st.integers(-shape.max_priority, shape.max_priority)
    return case.instance.replace(
        priorities=[draw(priority) for _ in range(k)]
    ), case.solution.periods.tolist()


def _draw_roughly_level(draw: st.DrawFn, shape: Shape) -> tuple[Instance, list[int]]:
    instance = parts.draw_orders(draw, shape)
    level = largest_first(instance.demands, instance.product_indices, instance.periods)
    strays = shape.tightness != "tight" and draw(st.booleans())
    plan = parts.draw_strays(draw, level, instance.periods) if strays else (level + 1).tolist()
    return parts.draw_capacities(draw, instance, shape.tightness, feasible=True, plan=plan), plan
