"""Hypothesis strategies for instances and plans.

They shrink towards few orders, one period, small demands, no capacities and the default objective. All but
`plans` take these arguments:

- `min_orders`, `max_orders`, and the same for periods and products. A maximum left out adapts to its minimum.
  There are at most 200 orders; the generators make larger instances.
- `max_demand`, by default the format's limit of 10^12.
- `kind` ("absolute" or "squared") and `weights`. Left out, they vary.
- `tightness`: "unlimited", "loose", "tight" (a level plan fills every capacity exactly) or "any".
- `huge_priorities`: draw priorities up to ±2^62. By default no number passes 2^53, so doubles hold them all.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypedDict, Unpack

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from plp_data.evaluation.exact import MAX_EXACT_ORDERS, solve_exactly
from plp_data.model import limits
from plp_data.model.case import Case
from plp_data.model.instance import Instance, Product
from plp_data.model.numbers import Number
from plp_data.model.objective import Objective
from plp_data.model.solution import Solution
from plp_data.strategies import parts
from plp_data.strategies.parts import Span

__all__ = ["infeasible_instances", "instances", "perfect_cases", "plans", "tiny_cases"]


# Hypothesis limits how much one example may draw.
_MOST_ORDERS = 200


class _Arguments(TypedDict, total=False):
    min_orders: int
    max_orders: int | None
    min_periods: int
    max_periods: int | None
    min_products: int
    max_products: int | None
    max_demand: int
    kind: str | None
    weights: Sequence[Number] | None
    tightness: str
    huge_priorities: bool


class _Shape(NamedTuple):
    orders: Span
    periods: Span
    products: Span
    max_demand: int
    objectives: st.SearchStrategy[Objective]
    max_priority: int
    tightness: str


def _shape(given: _Arguments, usual_orders: int = 20, most_orders: int = _MOST_ORDERS) -> _Shape:
    if unknown := set(given) - set(_Arguments.__annotations__):
        raise InvalidArgument(
            f"unknown argument {min(unknown)}; there are {', '.join(_Arguments.__annotations__)}"
        )
    shape = _Shape(
        parts.span("orders", given.get("min_orders", 1), given.get("max_orders"), usual_orders, most_orders),
        parts.span("periods", given.get("min_periods", 1), given.get("max_periods"), 5, limits.MAX_PERIODS),
        parts.span("products", given.get("min_products", 1), given.get("max_products"), 3, 2000),
        given.get("max_demand", limits.MAX_DEMAND),
        parts.objectives(given.get("kind"), given.get("weights")),
        parts.HUGE_PRIORITY if given.get("huge_priorities") else parts.PORTABLE_PRIORITY,
        given.get("tightness", "any"),
    )
    parts.check_settings(shape.max_demand, shape.tightness)
    return shape


def instances(**arguments: Unpack[_Arguments]) -> st.SearchStrategy[Instance]:
    """Any instance, by default of up to 20 orders. Only with the tightness "any" may it be infeasible."""
    return _instances(_shape(arguments), feasible=False)


def tiny_cases(**arguments: Unpack[_Arguments]) -> st.SearchStrategy[Case]:
    """Feasible instances, by default of up to 6 orders, with an optimal solution and its exact value."""
    return _instances(_shape(arguments, 6, MAX_EXACT_ORDERS), feasible=True).map(solve_exactly)


def perfect_cases(**arguments: Unpack[_Arguments]) -> st.SearchStrategy[Case]:
    """Instances with a feasible solution that scores 0. They need an order for every period and product."""
    cells = arguments.get("min_periods", 1) * arguments.get("min_products", 1)
    shape = _shape(arguments, min(max(20, 2 * cells), _MOST_ORDERS))
    # A product's load in a period is at most max_demand, and might have to be split into all the orders.
    most = min(shape.orders.high, shape.max_demand + cells - 1)
    if most < max(cells, shape.orders.low):
        raise InvalidArgument(
            "perfect cases need max_orders >= min_periods * min_products, and max_demand >= min_orders"
        )
    return _perfect_cases(shape._replace(orders=Span(shape.orders.low, most)))


def infeasible_instances(**arguments: Unpack[_Arguments]) -> st.SearchStrategy[Instance]:
    """Instances where one capacity is provably too small; `tightness` is for the others."""
    return _infeasible_instances(_shape(arguments))


def plans(instance: Instance) -> st.SearchStrategy[list[int]]:
    """Any list of periods for the instance's orders, feasible or not."""
    if not isinstance(instance, Instance):
        raise InvalidArgument(f"expected an Instance, got {type(instance).__name__}")
    return st.lists(st.integers(1, instance.periods), min_size=instance.k, max_size=instance.k)


@st.composite
def _instances(draw: st.DrawFn, shape: _Shape, *, feasible: bool, irregular: bool = True) -> Instance:
    instance = draw(parts.uncapped_instances(*shape[:6], irregular))
    return parts.draw_capacities(draw, instance, shape.tightness, feasible=feasible)


@st.composite
def _infeasible_instances(draw: st.DrawFn, shape: _Shape) -> Instance:
    instance = draw(_instances(shape, feasible=True))
    row = draw(st.sampled_from([-1, *sorted(set(instance.product_indices.tolist()))]))
    chosen = instance.demands if row == -1 else instance.demands[instance.product_indices == row]
    demands, n = sorted(chosen.tolist(), reverse=True), instance.periods
    # Some period holds the largest order, some the mean load, and some two of the n + 1 largest orders.
    needs = [demands[0], -(-sum(demands) // n), *([demands[n - 1] + demands[n]] if len(demands) > n else [])]
    capacities = [*(product.capacity for product in instance.products), instance.capacity]
    capacities[row] = draw(st.sampled_from(needs)) - 1
    return parts.with_capacities(instance, capacities)


@st.composite
def _perfect_cases(draw: st.DrawFn, shape: _Shape) -> Case:
    orders, periods, products = shape[:3]
    n = draw(st.integers(periods.low, min(periods.high, orders.high // products.low)))
    m = draw(st.integers(products.low, min(products.high, orders.high // n)))
    extra = st.lists(
        st.integers(0, n * m - 1), min_size=max(orders.low - n * m, 0), max_size=orders.high - n * m
    )
    extra_orders = draw(extra)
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
    instance = parts.draw_capacities(draw, instance, shape.tightness, feasible=True, plan=plan)
    return Case(instance, Solution.for_instance(instance, plan, status="optimal", objective=0), Fraction(0))
