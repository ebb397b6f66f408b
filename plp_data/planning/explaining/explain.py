"""This module finds the order that a planner asks about, and lays out its explanation as text."""

import re
from itertools import groupby

from plp_data.model.errors import ParameterError, printable, shown, shown_some, suggestion
from plp_data.model.instance import Instance, require_instance
from plp_data.model.solution import Plan, plan_periods
from plp_data.model.source import source_of
from plp_data.planning.explaining.wording import Explanation, PlannedOrder, of_postponed
from plp_data.planning.records.order_rules import order_rules
from plp_data.planning.records.overload import overload_of
from plp_data.tables.writing import aligned_lines

_MOST_PARTS = 10


def explain(instance: Instance, plan: Plan, order: str | int) -> str:
    """Say in a planner's words why an order is in its period.

    The text names the order's window, pin or freeze. For each other period it then says what would happen if
    this order alone moved there: what would overflow, or what would get less level or out of order.

    Args:
        instance: The instance, as it was imported.
        plan: A plan in any form that `evaluate` takes.
        order: The order's id. For an order that was split into lots, the book's id gives all its lots.

    Returns:
        The text that `plp-data explain` prints, with quantities in the order book's units.

    Raises:
        ParameterError: No order has this id.
        InputError: The plan does not fit the instance.

    Example:
        >>> import plp_data
        >>> instance = plp_data.Instance(periods=2, demands=[5, 4], capacity=8)
        >>> print(plp_data.explain(instance, [1, 2], "1"))  # doctest: +ELLIPSIS
        Order "1", 5 of ..., is planned in period 1.
        ...
        2  no room  the total load would be 9, which is 1 over the capacity of 8
    """
    return "\n\n".join(map(_text, explanations(instance, plan, order)))


def explanations(instance: Instance, plan: Plan, order: str | int) -> list[Explanation]:
    """Return the explanation of the order, or one for each of its lots or lines."""
    require_instance(instance)
    slots, rules = plan_periods(instance, plan) - 1, order_rules(instance)
    postponed = {each.id: each for each in overload_of(instance).postponed}
    return [
        of_postponed(instance, postponed[name])
        if name in postponed
        else PlannedOrder(instance, slots, rules, instance.ids.index(name)).explanation()
        for name in _ids_meant(instance, [*instance.ids, *postponed], str(order))
    ]


def _ids_meant(instance: Instance, ids: list[str], asked: str) -> list[str]:
    if asked in ids:
        return [asked]
    parts = list(filter(re.compile(rf"{re.escape(asked)}((#|/L?)[0-9]+)+").fullmatch, ids))
    if len(parts) > _MOST_PARTS:
        raise ParameterError(
            f"order {shown(asked)} has {len(parts):,} parts; name one of {shown_some(parts)}"
        )
    if parts:
        return parts
    last = source_of(instance).last_plan
    if last and any(gone.id == asked for gone in last.gone):
        raise ParameterError(f"order {shown(asked)} was in the last plan, but is no longer in the order book")
    hint = suggestion(asked, ids) or f"; the ids are those of the exported plan, such as {shown_some(ids, 3)}"
    raise ParameterError(f"no order has the id {shown(asked)}{hint}")


def _text(explanation: Explanation) -> str:
    lines = list(map(printable, explanation.sentences))
    rows = []
    for (verdict, reason), alike in groupby(explanation.periods, key=lambda other: other[1:]):
        first, *further = (other.period for other in alike)
        rows.append((f"{first} to {further[-1]}" if further else first, verdict, reason))
    if rows:
        lines += [
            "",
            "Each other period says what would happen if this order alone moved there.",
            *aligned_lines(rows),
        ]
    return "\n".join(lines)
