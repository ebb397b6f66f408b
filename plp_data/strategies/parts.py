"""The parts that the strategies are put together from. Smaller draws make simpler instances."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypedDict

import numpy as np
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from plp_data.evaluation.score import load_table
from plp_data.generators.witness import largest_first, largest_first_by_shares
from plp_data.model.checks import Capacities, Capacity
from plp_data.model.errors import ParameterError
from plp_data.model.instance import Instance, Product
from plp_data.model.limits import MAX_DEMAND, MAX_PERIODS
from plp_data.model.numbers import Ints, Number
from plp_data.model.objective import DEFAULT_OBJECTIVE, KINDS, Objective
from plp_data.model.problem import CAPACITY_LISTS, PREVIOUS, SHARES, problem_data
from plp_data.strategies import dated

TIGHTNESSES = ("any", "unlimited", "loose", "tight")
HUGE_PRIORITY = 2**62
# As with demands, even the sum over 200 orders stays below 2^53, up to which doubles hold every integer.
PORTABLE_PRIORITY = 10**12
MOST_ORDERS = 200  # Hypothesis limits how much one example may draw
_SMALL_DEMAND = 12
# The last three take products, sums and single demands past 32 bits.
_SCALES = (1, 1, 1, 1, 1, 1, 10, 100_003, 10**9, 8 * 10**10)


class Span(NamedTuple):
    low: int
    high: int


def span(name: str, low: int, high: int | None, usual: int, limit: int) -> Span:
    """A maximum that was left out adapts to the minimum."""
    high = min(max(usual, 2 * low), max(limit, low)) if high is None and type(low) is int else high
    if type(low) is not int or type(high) is not int or not 1 <= low <= high <= limit:
        raise InvalidArgument(
            f"expected 1 <= min_{name} <= max_{name} <= {limit:,}, got {low!r} and {high!r}"
        )
    return Span(low, high)


class Arguments(TypedDict, total=False):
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
    dated: bool


class Shape(NamedTuple):
    """The arguments, checked and with their defaults."""

    orders: Span
    periods: Span
    products: Span
    max_demand: int
    objectives: st.SearchStrategy[Objective]
    max_priority: int
    tightness: str
    dated: bool
    fixed_weights: bool


def shape_of(given: Arguments, usual_orders: int = 20, most_orders: int = MOST_ORDERS) -> Shape:
    if unknown := given.keys() - (known := Arguments.__annotations__).keys():
        raise InvalidArgument(f"unknown argument {min(unknown)}; there are {', '.join(known)}")
    max_demand, tightness = given.get("max_demand", MAX_DEMAND), given.get("tightness", "any")
    if type(max_demand) is not int or not 1 <= max_demand <= MAX_DEMAND:
        raise InvalidArgument(f"expected 1 <= max_demand <= {MAX_DEMAND:,}, got {max_demand!r}")
    if tightness not in TIGHTNESSES:
        raise InvalidArgument(f"expected a tightness of {', '.join(TIGHTNESSES)}, got {tightness!r}")
    return Shape(
        span("orders", given.get("min_orders", 1), given.get("max_orders"), usual_orders, most_orders),
        span("periods", given.get("min_periods", 1), given.get("max_periods"), 5, MAX_PERIODS),
        span("products", given.get("min_products", 1), given.get("max_products"), 3, 2000),
        max_demand,
        objectives(given.get("kind"), given.get("weights")),
        HUGE_PRIORITY if given.get("huge_priorities") else PORTABLE_PRIORITY,
        tightness,
        bool(given.get("dated")),
        given.get("weights") is not None,
    )


def objectives(kind: str | None, weights: Sequence[Number] | None) -> st.SearchStrategy[Objective]:
    fixed = DEFAULT_OBJECTIVE.weights if weights is None else weights
    try:
        given = Objective("absolute" if kind is None else kind, fixed)
    except ParameterError as error:
        raise InvalidArgument(str(error)) from None
    weight = st.sampled_from([1, 0, 2, 10, Fraction(1, 10), Fraction(1, 3)])
    usual = st.just(given.weights)
    unusual = st.tuples(weight, weight, weight)
    any_weights = st.integers(0, 3).flatmap(lambda choice: usual if choice < 3 else unusual)
    kinds = st.sampled_from([KINDS[0], *KINDS]) if kind is None else st.just(kind)
    return st.builds(Objective, kinds, any_weights if weights is None else usual)


def demand_scales(max_demand: int, largest: int) -> st.SearchStrategy[int]:
    return st.sampled_from([scale for scale in _SCALES if scale * largest <= max_demand])


def product_name(index: int) -> str:
    return chr(ord("A") + index) if index < 26 else f"P{index + 1}"


@st.composite
def instances(draw: st.DrawFn, shape: Shape, *, feasible: bool, irregular: bool = True) -> Instance:
    """With `irregular`, huge demands need not be multiples of one number, and priorities may be huge."""
    instance = draw_orders(draw, shape, irregular=irregular)
    if shape.dated:
        return draw_dated(draw, instance, shape, feasible=feasible)[0]
    return draw_capacities(draw, instance, shape.tightness, feasible=feasible)


def draw_orders(draw: st.DrawFn, shape: Shape, *, irregular: bool = True) -> Instance:
    """Draw an instance that has no capacities and no calendar rules yet."""
    orders, periods, products, max_demand, objective, max_priority, *_ = shape
    n = draw(st.builds(max, st.integers(*periods), st.integers(*periods)))  # rather many
    m = draw(st.integers(*products))
    small = min(draw(st.sampled_from([_SMALL_DEMAND, 4])), max_demand)
    usual = max(3, orders.high // 2)
    top_priority = draw(st.sampled_from([usual, usual, 1, usual, 0]))
    demands, priorities = st.integers(1, small), st.integers(0, top_priority)
    wide = irregular and draw(st.integers(0, 5)) == 5
    if wide:
        demands |= st.integers(1, max_demand)
        priorities |= st.integers(-max_priority, max_priority)
    # The last number makes one order in six a copy of the one before.
    row = st.tuples(demands, priorities, st.integers(0, m - 1), st.integers(0, 5))
    # Hypothesis prefers short lists, but most faults need a few orders to show. So the first few are
    # likely to be there, each with a flag of its own by which the shrinker can drop it.
    likely = min(orders.high, orders.low + 5)
    flagged = [(draw(st.integers(0, 7)) > 0, draw(row)) for _ in range(likely)]
    rows = [entry for present, entry in flagged if present]
    rows += [entry for present, entry in flagged if not present][: max(orders.low - len(rows), 0)]
    room = orders.high - likely
    rows += draw(st.lists(row, min_size=draw(st.integers(0, room)) if room > 20 else 0, max_size=room))
    for position in range(1, len(rows)):
        if rows[position][3] == 5:
            rows[position] = rows[position - 1]
    scale = 1 if wide else draw(demand_scales(max_demand, small))
    return Instance(
        periods=n,
        demands=[scale * row[0] for row in rows],
        priorities=[row[1] for row in rows],
        product_indices=[row[2] for row in rows],
        products=[Product(product_name(index)) for index in range(m)],
        objective=draw(objective),
    )


def draw_strays(draw: st.DrawFn, slots: Ints, periods: int) -> list[int]:
    """Draw a plan in which some orders have left their slots."""
    return [(slot + draw(st.just(0) | st.integers(0, periods - 1))) % periods + 1 for slot in slots.tolist()]


def draw_dated(
    draw: st.DrawFn, instance: Instance, shape: Shape, *, feasible: bool
) -> tuple[Instance, list[int]]:
    """Add calendar rules and capacities, and also return the plan that they lie around."""
    features, n = dated.draw_features(draw), instance.periods
    if SHARES in features:
        instance = instance.replace(shares=dated.draw_shares(draw, n))
    data = problem_data(instance)
    level = largest_first_by_shares(
        instance.demands, instance.product_indices, data.shares, data.earliest, data.latest
    )
    # Rules around a level plan would seldom cost anything, so some of its orders stray.
    plan = draw_strays(draw, level, n)
    clash = shape.tightness == "any" and not feasible and draw(st.integers(0, 5)) == 5
    instance = dated.draw_promises(draw, instance, features, plan[::-1] if clash else plan, stays=False)
    if PREVIOUS in features and not shape.fixed_weights:
        instance = dated.with_stability(instance, draw(dated.STABILITIES))
    by_period = CAPACITY_LISTS in features
    instance = draw_capacities(
        draw, instance, shape.tightness, feasible=feasible, plan=plan, by_period=by_period
    )
    return instance, plan


def capacities_of(instance: Instance) -> list[Capacities]:
    """As `with_capacities` takes them."""
    return [*(product.capacity for product in instance.products), instance.capacity]


def with_capacities(instance: Instance, capacities: Sequence[Capacities]) -> Instance:
    """One capacity for each product, and a last one for the total."""
    products = [Product(product.name, c) for product, c in zip(instance.products, capacities, strict=False)]
    return instance.replace(products=products, capacity=capacities[-1])


def draw_capacities(
    draw: st.DrawFn,
    instance: Instance,
    tightness: str,
    *,
    feasible: bool,
    plan: Sequence[int] | None = None,
    by_period: bool = False,
) -> Instance:
    """Capacities around the peak loads of `plan`, by default a level one; or around each load."""
    if tightness == "unlimited":
        return instance
    if plan is None:
        slots = largest_first(instance.demands, instance.product_indices, instance.periods)
    else:
        slots = np.array(plan) - 1
    unit = int(np.gcd.reduce(instance.demands))
    margins: list[Capacity] = {
        "tight": [0],
        "loose": [unit, 3 * unit, instance.total_demand],
        "any": [None, 0, 0, 0, None, unit, 3 * unit, Fraction(1, 2)],
    }[tightness]  # type: ignore[assignment]

    def around(load: int) -> Capacity:
        margin = draw(st.sampled_from(margins))
        return None if margin is None else load + margin

    def lowered(capacity: Capacity) -> Capacity:
        return None if capacity is None else max(capacity - unit, 0)

    capacities: list[Capacities] = [
        tuple(map(around, loads)) if by_period and draw(st.integers(0, 3)) < 3 else around(max(loads))
        for loads in load_table(instance, slots).tolist()
    ]
    if tightness == "any" and not feasible and draw(st.integers(0, 4)) == 4:
        row = draw(st.integers(0, len(capacities) - 1))
        old = capacities[row]
        capacities[row] = tuple(map(lowered, old)) if isinstance(old, tuple) else lowered(old)
    return with_capacities(instance, capacities)
