"""This module tells the planner what a remedy did, and why each postponed order gave way."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from plp_data.evaluation.workload import NOWHERE, TOTAL, Workload
from plp_data.model.errors import counted, shown, shown_some
from plp_data.model.instance import Instance, period_name
from plp_data.model.numbers import Ints, decimal_text
from plp_data.model.option_names import option
from plp_data.model.problem import problem_data
from plp_data.model.source import import_scale, quantity_writer
from plp_data.planning.findings import Findings
from plp_data.planning.records.decisions import decisions_of
from plp_data.planning.records.order_rules import OrderRules
from plp_data.planning.records.overload import PostponedOrder

TOPIC = "overload"
FITS = "none; all orders fit the capacities"
_LISTED_PERIODS, _LISTED_PRODUCTS = 8, 4


def postponed_orders(instance: Instance, rules: OrderRules, slots: Ints, room: Ints) -> list[PostponedOrder]:
    """Return the orders that have no slot. `room` is the most that an empty period could take of each."""
    left = np.flatnonzero(slots == NOWHERE)
    columns = (instance.product_indices, instance.demands, instance.priorities, instance.previous, room)
    postponed, more_urgent = [], decisions_of(instance).more_urgent
    for order, product, demand, priority, previous, most in zip(
        left.tolist(), *(column[left].tolist() for column in columns), strict=True
    ):
        deadline, name = rules.deadlines[order] or 0, instance.products[product].name
        previous = more_urgent.get(instance.ids[order], previous)
        if not most:
            reason = "no period that it may take has any capacity for its product"
        elif demand > most:
            reason = "it is larger than any period can take; split it with --max-lot"
        elif deadline:
            reason = "it is due, but orders that come before it leave no room, not even later"
        else:
            reason = "it has no deadline in these periods, and orders that come before it leave no room"
        postponed.append(
            PostponedOrder(instance.ids[order], name, demand, priority, deadline, previous, reason)
        )
    return postponed


def of_postponing(
    instance: Instance, rules: OrderRules, slots: Ints, late: Ints, room: Ints, findings: Findings
) -> None:
    quantity, left = quantity_writer(instance), np.flatnonzero(slots == NOWHERE)

    def account(orders: Ints) -> str:
        return (
            f"{counted(len(orders), 'order')} with a quantity of {quantity(instance.demands[orders].sum())}"
        )

    parts = ["no order is left out", "none is made late"]
    if len(left):
        due = sum(bool(rules.deadlines[order]) for order in left.tolist())
        parts[0] = f"left out {account(left)} of {quantity(instance.total_demand)} ({_some(instance, left)})"
        if any(rules.deadlines):
            which = f"{due:,} are" if due > 1 else "1 is" if due else "none is"
            parts[0] += f", of which {which} due in these periods"
    if len(late):
        delay = max(int(slots[order]) + 1 - (rules.deadlines[order] or 0) for order in late.tolist())
        parts[1] = f"made late {account(late)} ({_some(instance, late)}), by up to {counted(delay, 'period')}"
    findings.choose(TOPIC, "; ".join(parts if any(rules.deadlines) else parts[:1]))
    if len(large := left[(instance.demands[left] > room[left]) & (room[left] > 0)]):
        findings.warn(
            f"left out {counted(len(large), 'order')} ({_some(instance, large)}) that no period is large "
            f"enough for; split large orders with {option('max_lot')} {quantity(room[large].min())}"
        )


def of_overtime(instance: Instance, work: Workload, limits: Ints, findings: Findings) -> None:
    data, scale, raised = problem_data(instance), import_scale(instance), limits > work.limits
    rows = sorted(np.flatnonzero(raised.any(axis=1)).tolist(), key=lambda row: row < len(work.products))
    parts = []
    for row in rows[: _LISTED_PRODUCTS + 1]:
        product = int(work.products[row]) if row < len(work.products) else TOTAL
        extra = {
            period_name(instance, slot + 1): (
                int(limits[row, slot]) - Fraction(data.capacity(product, slot) or 0)
            )
            / scale
            for slot in np.flatnonzero(raised[row]).tolist()
        }
        each = [f"{decimal_text(amount)} in period {period}" for period, amount in extra.items()]
        what = "the total" if product == TOTAL else shown(instance.products[product].name)
        more = decimal_text(sum(extra.values()))
        parts.append(
            f"{what} needs {more} more: {_listed(each)}"
            if each[1:]
            else f"{what} needs {more} more, in period {next(iter(extra))}"
        )
    if len(rows) > len(parts):
        parts.append(f"so do {counted(len(rows) - len(parts), 'more product')}, which the export lists")
    findings.choose(TOPIC, "; ".join(parts) or FITS)
    if len(closed := np.flatnonzero((raised & (work.limits == 0)).any(axis=0))):
        names = shown_some([period_name(instance, slot + 1) for slot in closed.tolist()], 3)
        findings.warn(
            f"overtime is planned where a capacity was 0, in {counted(len(closed), 'period')} ({names}), "
            "as some orders may take no other; check that it can be worked, or postpone those orders instead"
        )


def _some(instance: Instance, orders: Ints) -> str:
    return shown_some([instance.ids[order] for order in orders.tolist()], 3)


def _listed(texts: Sequence[str]) -> str:
    rest = len(texts) - _LISTED_PERIODS
    tail = f", and the rest in {counted(rest, 'period')} that the export lists" if rest > 0 else ""
    return ", ".join(texts[:_LISTED_PERIODS]) + tail
