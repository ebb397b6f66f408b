"""This module works out what a freeze or a pin does to the orders' windows, and warns where they clash."""

from collections.abc import Collection, Mapping

import numpy as np

from plp_data.model.errors import ParameterError, counted, shown
from plp_data.model.instance import Instance, period_name
from plp_data.model.option_names import option, setting
from plp_data.model.problem import problem_data
from plp_data.planning.findings import Findings
from plp_data.planning.records.order_rules import given_windows
from plp_data.planning.replan.doubts import some_orders


def is_closed(instance: Instance, order: int, period: int) -> bool:
    """Return whether the period can make nothing of the order's product."""
    limits = problem_data(instance).limits
    return not (limits[-1, period - 1] and limits[instance.product_indices[order], period - 1])


def clashes(instance: Instance, held: Mapping[int, int]) -> dict[str, list[str]]:
    """Return the ids of the orders that are held against another rule, by the words for that rule."""
    found: dict[str, list[str]] = {}
    for order, period in held.items():
        closed = is_closed(instance, order, period)  # which may be just why the deadline is earlier
        for clash, holds in (
            ("past the deadline", period > instance.latest[order] and not closed),
            ("before the release", period < instance.earliest[order]),
            (
                f"in period {shown(period_name(instance, period))}, which is now closed for the product",
                closed,
            ),
        ):
            if holds:
                found.setdefault(clash, []).append(instance.ids[order])
    return found


def shut_out(instance: Instance, firm: int, held: Collection[int], findings: Findings) -> dict[int, int]:
    """Return the orders that may not enter the firm periods, each with its first open period after them.

    Raises:
        ParameterError: An order that is not due has no such period.
    """
    limits = problem_data(instance).limits
    earliest, latest = given_windows(instance)
    is_open = (limits[:-1] > 0) & (limits[-1] > 0)
    next_open = [firm + 1 + int(np.argmax(row)) if row.any() else None for row in is_open[:, firm:]]
    open_before = is_open[:, :firm].any(axis=1).tolist()
    firsts, due = {}, 0
    pressed: list[str] = []
    stranded: list[str] = []
    for order, product in enumerate(instance.product_indices.tolist()):
        if order in held or (earliest[order] or 0) > firm or not open_before[product]:
            continue
        first, deadline = next_open[product], latest[order]
        if deadline and deadline <= firm:
            due += 1
        elif first and first <= (deadline or first):
            firsts[order] = first
        else:
            (pressed if deadline else stranded).append(instance.ids[order])
    firmly = setting("firm", firm)
    if stranded:
        cause = "covers the whole horizon" if firm == instance.n else "is followed only by closed periods"
        raise ParameterError(
            f"{firmly} {cause}, which leaves no period for {some_orders(stranded)} without a deadline in the "
            f"firm periods; give more {option('periods')}, make fewer periods firm, or let such orders in "
            f"with {setting('freeze', firm)}"
        )
    if pressed:
        findings.warn(
            f"{some_orders(pressed)} may enter the periods of {firmly}, because no later period is open for "
            "the product until the deadline; check the capacities, or agree on a later date"
        )
    if "deadlines" in findings.choices or any(latest):
        entering = f"{counted(due, 'order')} due by then may" if due else "no other order is due by then"
    else:
        entering = f"without {option('deadlines')}, no order counts as due in them"
        if "due" in findings.choices and firsts:
            findings.warn(
                f"{firmly} keeps out even the orders that are due in the firm periods, because the due dates "
                f"only rank the orders; add {option('deadlines')} to let those in"
            )
    findings.choose("firm", f"{counted(len(firsts), 'order')} may not enter the frozen periods; {entering}")
    return firsts
