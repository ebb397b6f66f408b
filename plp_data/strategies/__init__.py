"""Hypothesis strategies for instances, plans, moves and swaps.

They shrink towards few orders, one period, small demands, no capacities and the default objective. All but
`plans`, `moves` and `swaps` take these arguments:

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

from typing import Unpack

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from plp_data.evaluation.exact import MAX_EXACT_ORDERS, solve_exactly
from plp_data.model.case import Case
from plp_data.model.instance import Instance
from plp_data.strategies import parts, witnessed
from plp_data.strategies.neighbours import moves, swaps
from plp_data.strategies.parts import MOST_ORDERS, Arguments, Shape, shape_of

__all__ = [
    "feasible_cases",
    "infeasible_instances",
    "instances",
    "moves",
    "perfect_cases",
    "plans",
    "swaps",
    "tiny_cases",
]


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
    shape = witnessed.perfect_shape(shape_of(arguments, min(max(20, 2 * cells), MOST_ORDERS)))
    if shape is None:
        raise InvalidArgument(
            "perfect cases need max_orders >= min_periods * min_products, and max_demand >= min_orders"
        )
    return witnessed.perfect_cases(shape)


def feasible_cases(**arguments: Unpack[Arguments]) -> st.SearchStrategy[Case]:
    """Draw instances, by default of up to 20 orders, each with a feasible plan that need not be optimal.

    The capacities lie around that plan, and range from none to exactly full. With `tightness="tight"`, the
    plan reaches the total capacity and each product's in at least one period, and often in every period.

    Args:
        **arguments: `min_` and `max_` of `orders`, `periods` and `products`; `max_demand`; `kind` and
            `weights`; `tightness`; `huge_priorities`; `dated`. The module's documentation explains each.

    Returns:
        A strategy that draws a `Case`. Its `solution` keeps every capacity and window, and its `optimum` is
        None.

    Raises:
        hypothesis.errors.InvalidArgument: An argument is unknown, out of range or contradicts another.

    Example:
        ```python
        @given(feasible_cases(max_orders=50))
        def test_my_search_never_worsens_its_start(case):
            plan = my_search(case.instance, start=case.solution.periods.tolist())
            assert evaluate(case.instance, plan) <= evaluate(case.instance, case.solution)
        ```
    """
    return witnessed.feasible_cases(shape_of(arguments))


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
