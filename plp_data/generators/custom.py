"""Generate instances whose demands, products, priorities and utilisation are under control (version 1)."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.generators.case import Origin, checked_origin, optimal_case
from plp_data.generators.custom_capacities import capacities, keeps_products, packed
from plp_data.generators.custom_controls import (
    Controls,
    UnmetError,
    checked_number,
    nearest_working,
    order_counts,
    rounded_down,
    unmet,
)
from plp_data.generators.custom_demands import (
    SHAPES,
    heights,
    is_other_spread,
    measured_cv,
    quantiles,
    stretched,
)
from plp_data.generators.custom_planted import (
    banded_priorities,
    can_be_level,
    is_found_by_cutting,
    level_packing,
    level_starts,
)
from plp_data.generators.custom_priorities import linked_priorities
from plp_data.generators.packing import Packing
from plp_data.generators.parameters import checked_sizes, draw_sizes
from plp_data.model.arguments import checked_whole, optional_whole
from plp_data.model.case import Case
from plp_data.model.errors import ParameterError, shown
from plp_data.model.instance import Instance, Product
from plp_data.model.limits import MAX_DEMAND, MAX_ORDERS
from plp_data.model.numbers import Ints, Number, json_number
from plp_data.model.option_names import option
from plp_data.model.solution import Solution

_USUAL_CV = Fraction(3, 5)  # also the most that a uniform shape can have
_MOST_CV, _MOST_SKEW, _MOST_MEAN, _LEAST_MEAN_OF_LOTS = 10, 10, 10**9, 10
_LEAST_UTILISATION = Fraction(1, 1000)
_ORDERS_A_CELL = 3  # the fewest, where sizes are drawn
_PLANTINGS, _CONFIRMATIONS = 20, 5


class _Orders(NamedTuple):
    """The orders are sorted by product, and their demands are counted in lots."""

    packing: Packing
    products: Ints
    priorities: Ints


def generate_custom(
    *,
    k: int | None = None,
    n: int | None = None,
    m: int | None = None,
    seed: int | None = None,
    demand: str = "lognormal",
    demand_cv: Number | None = None,
    avg_demand: int = 500,
    product_skew: Number = 0,
    priority_levels: int | None = None,
    priority_by_product: Number = 0,
    priority_by_demand: Number = 0,
    utilisation: Number = 0.9,
    product_utilisation: Number | None = None,
    planted: bool = False,
    blind: bool = False,
    version: int = 1,
) -> Case:
    """Generate an instance with chosen demands, product mix, priorities and utilisation, and a feasible plan.

    Sizes left out are drawn by the seed. All values are recorded in `instance.source`. Demands that do not
    fit the capacities are adjusted, which changes their spread; `features` gives the value reached.

    Args:
        k: Orders.
        n: Periods.
        m: Products.
        seed: The same seed gives the same instance, in every release. None takes a fresh one.
        demand: The shape of a product's demands: "uniform", "lognormal", "pareto" or "lots".
        demand_cv: The standard deviation of a product's demands over their mean. By default it is 0.6, or
            the nearest value that the other options allow.
        avg_demand: The mean demand of each product's orders.
        product_skew: The t-th product's number of orders goes as 1 / t to this power.
        priority_levels: The number of distinct priorities. By default it is n, or as many as there can be.
        priority_by_product: From 0, for no link, to 1, where each product has its own range of priorities.
        priority_by_demand: The rank correlation of priority and demand, from -1 to 1.
        utilisation: The total demand over n times the total capacity, up to 1.
        product_utilisation: The same for each product, as far as its largest order allows. None gives the
            products no capacities.
        planted: Make the plan a proven optimum. This excludes the two links of priority.
        blind: Leave the seed out of the instance, for competitions.
        version: The generator's version.

    Returns:
        The instance with a feasible `solution`, and if that is planted the `optimum`.

    Raises:
        ParameterError: A parameter is out of range, or they cannot all be met.

    Example:
        >>> import plp_data
        >>> case = plp_data.generate_custom(k=600, n=20, m=6, demand_cv=1.2, utilisation=1, seed=1)
        >>> case.instance.capacity, plp_data.evaluate(case.instance, case.solution).feasible
        (15000, True)
    """
    if demand not in SHAPES:
        raise ParameterError(f"{option('demand')}: expected one of {', '.join(SHAPES)}, got {shown(demand)}")
    origin = checked_origin("custom", version, seed, blind, 0)
    controls = Controls(
        *_sizes(origin, *checked_sizes(k, n, m)),
        demand=demand,
        demand_cv=_USUAL_CV if demand_cv is None else checked_number("demand_cv", demand_cv, 0, _MOST_CV),
        avg_demand=checked_whole(option("avg_demand"), avg_demand, 1, _MOST_MEAN),
        product_skew=checked_number("product_skew", product_skew, 0, _MOST_SKEW),
        priority_levels=optional_whole(option("priority_levels"), priority_levels, 1, MAX_ORDERS),
        priority_by_product=checked_number("priority_by_product", priority_by_product, 0, 1),
        priority_by_demand=checked_number("priority_by_demand", priority_by_demand, -1, 1),
        utilisation=checked_number("utilisation", utilisation, _LEAST_UTILISATION, 1),
        product_utilisation=None
        if product_utilisation is None
        else checked_number("product_utilisation", product_utilisation, _LEAST_UTILISATION, 1),
        planted=bool(planted),
    )
    try:
        return _case(origin, controls)
    except UnmetError as error:
        refusal, case = _confirmed(origin, controls, error)
    if demand_cv is not None or refusal.keyword != "demand_cv":
        raise refusal
    return case or _case(origin, controls._replace(demand_cv=Fraction(refusal.nearest)))


def _confirmed(origin: Origin, controls: Controls, error: UnmetError) -> tuple[UnmetError, Case | None]:
    """Try the value that an error names, as a second condition may rule it out too.

    Return the error whose value stands, and the case that this value gives if no other option is at fault.
    """
    for _ in range(_CONFIRMATIONS):
        change: dict[str, Any] = {error.keyword: error.nearest}
        try:
            return error, _case(origin, controls._replace(**change))
        except ParameterError as further:
            if not isinstance(further, UnmetError) or further.keyword != error.keyword:
                break
            error = further
    return error, None


def _sizes(origin: Origin, k: int | None, n: int | None, m: int | None) -> tuple[int, int, int]:
    """Draw the sizes that were left out, with a few orders for each period and product if that can be."""
    if k and m and k < m:
        raise unmet("m", f"each product needs an order, and there are {k:,}", k)
    if _ORDERS_A_CELL * (n or 1) * (m or 1) > (k or MAX_ORDERS):
        return k or MAX_ORDERS, n or 1, m or 1
    (sizes,) = islice(draw_sizes(origin.stream("sizes"), k, n, m, orders_per_cell=_ORDERS_A_CELL), 1)
    return sizes


def _check_together(controls: Controls, counts: Ints) -> None:
    k, n, m = controls[:3]
    if controls.demand == "lots" and controls.avg_demand < _LEAST_MEAN_OF_LOTS:
        raise unmet("avg_demand", "a lot is a fifth of the mean demand, and at least 2", _LEAST_MEAN_OF_LOTS)
    if controls.planted:
        for link in ("priority_by_product", "priority_by_demand"):
            if getattr(controls, link):
                raise unmet(link, f"with {option('planted')}, the optimal plan sets the priorities", 0)
        if n == 1:
            raise unmet("n", "a planted plan cannot be hidden in one period", 2)
        if k < 2 * n:
            raise unmet("k", "a planted plan needs two orders for each period", 2 * n)
        if not can_be_level(counts, n):
            skew = nearest_working(
                lambda skew: can_be_level(order_counts(k, m, skew), n), controls.product_skew, Fraction(0)
            )
            condition = "in a planted plan, the products with fewer than n orders need n orders between them"
            raise unmet("product_skew", condition, skew)
    if controls.utilisation * n > k:
        condition = f"{k:,} orders cannot fill more than {k:,} of the {n:,} periods"
        raise unmet("utilisation", condition, rounded_down(Fraction(k, n)))
    if (controls.priority_levels or 1) > k:
        raise unmet("priority_levels", f"each priority needs an order, and there are {k:,}", k)
    # The spread is greatest if one order has all of a product's demand, but for one lot in each other order.
    root = Fraction(math.isqrt((int(counts[0]) - 1) * 10**8), 10**4)
    most = root * (1 - Fraction(controls.lot_size, controls.avg_demand))
    condition = f"the largest product has too few orders ({counts[0]:,}) or too small a mean for this spread"
    if controls.demand == "uniform" and most > _USUAL_CV:
        most, condition = _USUAL_CV, "uniform demands cannot spread further, unlike lognormal or pareto ones"
    if controls.demand_cv > most:
        raise unmet("demand_cv", condition, rounded_down(most))


def _orders(origin: Origin, controls: Controls) -> _Orders:
    counts = order_counts(controls.k, controls.m, controls.product_skew)
    _check_together(controls, counts)
    products = np.repeat(np.arange(controls.m, dtype=np.int64), counts)
    tall = heights(controls.demand, quantiles(origin.stream("demands"), counts))
    totals = (counts * controls.avg_demand + controls.lot_size // 2) // controls.lot_size

    @cache
    def drawn(cv: Fraction) -> Ints:
        return stretched(controls.demand, tall, products, totals, products, cv)

    if controls.planted:
        return _planted_orders(origin, controls, tall, drawn, products)
    packing = _witness(controls, drawn(controls.demand_cv), products)
    levels = controls.priority_levels or min(controls.n, controls.k)
    if not controls.priority_levels and controls.priority_by_product == 1:
        levels = max(levels, controls.m)
    return _Orders(packing, products, linked_priorities(origin, controls, levels, packing.demands, products))


def _witness(controls: Controls, demands: Ints, products: Ints) -> Packing:
    packing = packed(controls, demands, products)
    if not controls.product_utilisation or keeps_products(controls, packing, products):
        return packing

    def works(utilisation: Fraction) -> bool:
        looser = controls._replace(product_utilisation=utilisation)
        return keeps_products(looser, packed(looser, demands, products), products)

    nearest = nearest_working(works, controls.product_utilisation, _LEAST_UTILISATION)
    condition = "the products' capacities leave too little room to level the total load at this utilisation"
    raise unmet("product_utilisation", condition, nearest)


def _planted_orders(
    origin: Origin, controls: Controls, tall: Ints, drawn: Callable[[Fraction], Ints], products: Ints
) -> _Orders:
    def plant(cv: Fraction, attempt: int = 0) -> tuple[Packing, Fraction]:
        """Return a planted plan, and by how much its spread misses, or 0 if it is near enough."""
        demands, stream = drawn(cv), origin.stream(f"planting {attempt}")
        packing = level_packing(stream, controls._replace(demand_cv=cv), tall, demands, products)
        found, wanted = measured_cv(packing.demands, products), measured_cv(demands, products)
        return packing, found - wanted if is_other_spread(found, wanted) else Fraction(0)

    rows, cv = origin.stream("shuffle").permutation(controls.k), controls.demand_cv
    for attempt in range(_PLANTINGS if controls.k > 50 else 4 * _PLANTINGS):
        packing, miss = plant(cv, attempt)
        if miss and not attempt:
            raise _unplantable(cv, miss, lambda other: not plant(other)[1])
        most = len(level_starts(packing.slots)) + 1
        levels = controls.priority_levels or min(controls.n, most)
        if levels > most and not attempt:
            raise unmet("priority_levels", "so many priorities would give the planted plan away", most)
        if miss or levels > most:
            continue
        priorities = banded_priorities(origin.stream(f"bands {attempt}"), packing.slots, levels)
        demands, slots = packing.demands[rows], packing.slots[rows]
        if not is_found_by_cutting(demands, priorities[rows], products[rows], slots, controls.n):
            return _Orders(packing, products, priorities)
    raise ParameterError(
        f"{option('planted')}: the orders are so few or so alike that sorting and cutting finds the plan; "
        f"raise {option('k')}, {option('demand_cv')} or {option('avg_demand')}"
    )


def _unplantable(cv: Fraction, miss: Fraction, works: Callable[[Fraction], bool]) -> ParameterError:
    condition = "with so few orders for each period and product, level loads do not allow this spread"
    for tenths in sorted(range(1, 21), key=lambda tenths: abs(Fraction(tenths, 10) - cv - miss))[:10]:
        if works(Fraction(tenths, 10)):
            return unmet("demand_cv", condition, nearest_working(works, cv, Fraction(tenths, 10)))
    return ParameterError(f"{option('planted')}: {condition}; raise {option('k')} or {option('avg_demand')}")


def _case(origin: Origin, controls: Controls) -> Case:
    packing, products, priorities = _orders(origin, controls)
    lots, slots = packing
    if int(lots.max()) * controls.lot_size > MAX_DEMAND:
        nearest = controls.avg_demand * (MAX_DEMAND * 99 // 100) // (int(lots.max()) * controls.lot_size)
        raise unmet("avg_demand", f"the largest order would pass the limit of {MAX_DEMAND:,}", nearest)
    source: dict[str, Any] = {"generator": origin.generator, "version": origin.version}
    mark = f"blind-{int(origin.stream('name').words(1)[0]) >> 32:08x}"
    if not origin.blind:
        source["seed"], mark = origin.seed, f"seed{origin.seed}"
    source["parameters"] = {
        keyword: json_number(value) if isinstance(value, Fraction) else value
        for keyword, value in controls._replace(priority_levels=int(priorities.max()))._asdict().items()
    }
    capacity, product_capacities = capacities(controls, packing, products)
    rows = origin.stream("shuffle").permutation(controls.k)
    instance = Instance(
        name=f"custom-k{controls.k}-n{controls.n}-m{controls.m}-{mark}",
        periods=controls.n,
        capacity=capacity,
        products=[Product(f"P{t}", limit) for t, limit in enumerate(product_capacities, start=1)],
        demands=lots[rows] * controls.lot_size,
        priorities=priorities[rows],
        product_indices=products[rows],
        source=source,
    )
    plan = slots[rows] + 1
    if not controls.planted:
        solver = {"name": "witness", "seed": origin.seed}
        return Case(instance, Solution.for_instance(instance, plan, status="feasible", solver=solver))
    case = optimal_case(instance, plan, origin)
    if case.optimum != closed_form_bound(instance).value:
        raise ParameterError(f"the optimum of so many products cannot be certified; lower {option('m')}")
    return case
