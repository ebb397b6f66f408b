"""Generate instances with calendar rules (plp-instance/2). This is version 1."""

from plp_data.generators.calendar import FEWEST_PERIODS, draw_calendar
from plp_data.generators.case import checked_origin
from plp_data.generators.dated_industrial import industrial_case
from plp_data.generators.dated_planted import planted_dated_case
from plp_data.generators.dated_rules import Plant
from plp_data.generators.parameters import DEFAULT_SLACK
from plp_data.model.arguments import checked_whole, optional_whole
from plp_data.model.case import Case
from plp_data.model.errors import ParameterError, shown
from plp_data.model.numbers import Number

_STYLES = {"planted": planted_dated_case, "industrial": industrial_case}
_USUAL_PERIODS = {"week": (8, 26), "day": (21, 42)}
_MOST_PERIODS, _MOST_PRODUCTS, _MOST_ORDERS = 400, 100, 100_000


def generate_dated(
    *,
    k: int | None = None,
    n: int | None = None,
    m: int | None = None,
    seed: int | None = None,
    style: str = "planted",
    period: str = "week",
    replan: bool = False,
    bottleneck: bool = False,
    rush: int = 0,
    avg_demand: int | None = None,
    slack: Number = DEFAULT_SLACK,
    blind: bool = False,
    version: int = 1,
) -> Case:
    """Generate an instance with dates, holidays, a shutdown, releases and deadlines, and a feasible plan.

    Parameters left out are drawn by the seed, and recorded in `instance.source`.

    Args:
        k: Orders, at least two for each open period and product.
        n: Periods, at least 6 weeks or 14 days.
        m: Products.
        seed: The same seed gives the same instance, in every release. None takes a fresh one.
        style: "planted" has a proven optimum; "industrial" has lumpy demands and crowded due dates.
        period: "week" or "day".
        replan: Freeze the first periods, and give orders previous periods that some cannot keep.
        bottleneck: One period has less capacity than its share of the load.
        rush: Orders that are more urgent than all others, but cannot come first.
        avg_demand: The typical demand of an order.
        slack: The room in the capacities, as a fraction; 0 or more.
        blind: Leave the seed out of the instance, for competitions.
        version: The generator's version.

    Returns:
        The instance with a feasible `solution`, and if that is planted the `optimum`.

    Raises:
        ParameterError: A parameter is out of range, or they cannot all be met.

    Example:
        >>> generate_dated(k=200, n=10, m=3, replan=True, seed=1).optimum > 0
        True
    """
    for name, value, known in (("style", style, _STYLES), ("period", period, FEWEST_PERIODS)):
        if value not in list(known):
            raise ParameterError(f"{name}: expected {' or '.join(known)}, got {shown(value)}")
    origin = checked_origin("dated", version, seed, blind, slack)
    if origin.slack < 0:
        raise ParameterError(
            f"slack: dated instances are feasible, so expected 0 or more, got {shown(slack)}"
        )
    n = optional_whole("n", n, FEWEST_PERIODS[period], _MOST_PERIODS)
    k, m = optional_whole("k", k, 1, _MOST_ORDERS), optional_whole("m", m, 1, _MOST_PRODUCTS)
    n = n or origin.stream("n").integer(*_USUAL_PERIODS[period])
    calendar = draw_calendar(origin.stream("calendar"), n, period)
    periods = len(calendar.open_slots)
    m = m or max(min(origin.stream("m").integer(2, 8), (k or _MOST_ORDERS) // (2 * periods)), 1)
    k = k or min(periods * m * origin.stream("k").integer(4, 8), _MOST_ORDERS)
    if k < 2 * periods * m:
        raise ParameterError(
            f"this generator needs two orders for each open period and product, which is k >= "
            f"{2 * periods * m:,} here, but k = {k:,}; raise k, or lower n or m"
        )
    avg_demand = optional_whole("avg_demand", avg_demand, 10, 10**9)
    avg_demand = avg_demand or origin.stream("avg_demand").integer(50, 500)
    rush = checked_whole("rush", rush, 0, k // periods // 2)
    plant = Plant(origin, calendar, k, m, style, period, bool(replan), bool(bottleneck), rush, avg_demand)
    return _STYLES[style](plant)
