"""This module traces a proof of infeasibility back to the book and the options, and names the cures."""

from collections.abc import Collection
from enum import Enum

import numpy as np

from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.evaluation.bounds.forced import TightenedRules
from plp_data.evaluation.bounds.infeasibility import (
    Misfits,
    OverloadedRun,
    find_conflict,
    largest_orders,
    misfit_reason,
    overload_summary,
)
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.option_names import option, setting
from plp_data.model.problem import problem_data
from plp_data.model.source import quantity_writer, source_of
from plp_data.planning.calendar.horizon import recorded_last_day
from plp_data.planning.options import OVERTIME, POSTPONE
from plp_data.planning.records.decisions import decisions_of
from plp_data.planning.records.due_dates import due_dates_of
from plp_data.planning.records.order_rules import Hold, OrderRules, order_rules
from plp_data.planning.records.overload import overload_of


class Cause(Enum):
    """A cause is what confines an order to a run of periods. Its value follows "is" in a sentence."""

    DUE = "due"
    DUE_AND_RELEASED = "due and not released earlier"
    FROZEN = "frozen there"
    PINNED = "pinned there"
    SHUT_OUT = "shut out of the firm periods"
    RELEASED = "not released earlier"
    IN_BOOK = "merely in the book, with no deadline in the horizon"


_DUE = {Cause.DUE, Cause.DUE_AND_RELEASED}
_HELD = {Hold.FROZEN: Cause.FROZEN, Hold.PINNED: Cause.PINNED}


def planners_reason(instance: Instance, proof: str) -> str:
    """Return the reason for an imported instance. `proof` is the closed form's, which knows no order book."""
    rules, conflict = order_rules(instance), find_conflict(instance, TightenedRules(instance))
    if isinstance(conflict, OverloadedRun):
        return _overload(instance, rules, conflict)
    if isinstance(conflict, Misfits):
        return _misfits(instance, rules, conflict.orders)
    # The quantities would fit if orders could split.
    return proof + _advice(instance, [f"split large orders with {option('max_lot')}"])


def _cause(rules: OrderRules, order: int, first: int, last: int) -> Cause:
    """Return what confines an order to these slots. A hold is not to blame where the dates do the same."""
    deadline, hold = rules.deadlines[order], rules.holds[order]
    is_due = deadline is not None and deadline <= last + 1
    may_go_earlier = (rules.releases[order] or 1) <= first
    if is_due and not may_go_earlier:
        return Cause.DUE_AND_RELEASED if first else Cause.DUE
    if hold:
        return _HELD[hold]
    if may_go_earlier:
        return Cause.SHUT_OUT
    return Cause.RELEASED if first else Cause.IN_BOOK


def _overload(instance: Instance, rules: OrderRules, run: OverloadedRun) -> str:
    quantity = quantity_writer(instance)
    groups: dict[Cause, list[int]] = {cause: [] for cause in Cause}
    for order in run.orders.tolist():
        groups[_cause(rules, order, run.first, run.last)].append(order)
    amounts = {cause: int(instance.demands[orders].sum()) for cause, orders in groups.items() if orders}
    parts = {cause: f"{quantity(amount)} is {cause.value}" for cause, amount in amounts.items()}
    if len(parts) == 1:
        (cause,) = parts
        account = f"All of it is {cause.value}; {largest_orders(instance, run.orders)}"
    else:
        due = next((cause for cause in amounts if cause in _DUE), None)
        besides = ""
        if due and amounts[due] <= run.room:
            if proof := _proof_for_deadlines_alone(instance, rules):
                besides = f". Even the orders that are due do not fit by themselves: {proof}"
            else:
                parts[due] += " and fits"
        *others, last = parts.values()
        account = f"Of that, {', '.join(others)}, and {last}{besides}"
    if (run.first, run.last) == (0, instance.n - 1):  # Freeing an order would gain no room.
        free = [order for cause in Cause if cause not in _DUE for order in groups[cause]]
        cures = _horizon_cures(instance, free) if free else []
    else:
        cures = _cures(instance, amounts, [*groups[Cause.IN_BOOK], *groups[Cause.RELEASED]])
    return f"{overload_summary(instance, run)}. {account}{_advice(instance, cures)}"


def _proof_for_deadlines_alone(instance: Instance, rules: OrderRules) -> str | None:
    """Return the closed form's proof for the orders that have deadlines, in the windows of the book."""
    due = [order for order, deadline in enumerate(rules.deadlines) if deadline]
    alone = Instance(
        ids=[instance.ids[order] for order in due],
        demands=instance.demands[due],
        priorities=instance.priorities[due],
        product_indices=instance.product_indices[due],
        products=instance.products,
        periods=instance.n,
        capacity=instance.capacity,
        labels=instance.labels,
        earliest=[rules.releases[order] for order in due],
        latest=[rules.deadlines[order] for order in due],
        source={"importer": "orders", "scale": source_of(instance).scale},
    )
    return closed_form_bound(alone).infeasible


def _misfits(instance: Instance, rules: OrderRules, orders: Ints) -> str:
    """Return the reason for orders that fit nowhere. It explains the largest, as `misfit_reason` does."""
    data, order = problem_data(instance), int(orders[instance.demands[orders].argmax()])
    rooms = np.minimum(data.limits[instance.product_indices[order]], data.limits[-1])
    first, last = int(data.earliest[order]), int(data.latest[order])
    cause, cures = _cause(rules, order, first, last), []
    own = rooms[(rules.releases[order] or 1) - 1 : rules.deadlines[order]].tolist()
    demand = int(instance.demands[order])
    if max(own, default=0) < demand <= sum(own):
        most = quantity_writer(instance)(max(own))
        cures.append(f"split large orders with {option('max_lot')}, into lots of at most {most}")
    cures += _cures(instance, [cause], [order])
    subject = "The order" if len(orders) == 1 else "The first order"
    words = "due by then" if cause is Cause.DUE else cause.value
    account = "" if cause is Cause.IN_BOOK else f". {subject} is {words}"
    return misfit_reason(instance, orders) + account + _advice(instance, cures)


def _cures(instance: Instance, causes: Collection[Cause], without_deadline: list[int]) -> list[str]:
    """Return the cures that suit these causes in particular."""
    by_cause = {
        Cause.FROZEN: f"give a shorter {option('freeze')}",
        Cause.PINNED: "remove a pin from the last plan",
        Cause.SHUT_OUT: f"give a shorter {option('firm')}, or {option('freeze')} in its place",
    }
    if Cause.FROZEN in causes and decisions_of(instance).firm:
        by_cause[Cause.FROZEN] = f"freeze fewer periods with {option('firm')}"
    cures = [cure for cause, cure in by_cause.items() if cause in causes]
    if Cause.RELEASED in causes or Cause.DUE_AND_RELEASED in causes:
        cures.append("release orders earlier")
    if Cause.RELEASED in causes or Cause.IN_BOOK in causes:
        cures += _horizon_cures(instance, without_deadline)
    return cures


def _horizon_cures(instance: Instance, orders: list[int]) -> list[str]:
    cures, dates = [f"give more {option('periods')}"], due_dates_of(instance)
    # Without deadlines the instance does not know whether the book has dates.
    if not dates or any(instance.ids[order] in dates for order in orders):
        last_day = recorded_last_day(source_of(instance).calendar or {}, instance.n)
        cut = setting("due_until", str(last_day)) if last_day else option("due_until")
        cures.insert(0, f"leave out later orders with {cut}")
    return cures


def _advice(instance: Instance, cures: list[str]) -> str:
    """Return the closing sentence, with the cures given and those that always apply."""
    effects = {POSTPONE: "keep the capacities", OVERTIME: "raise them"}
    effects.pop(overload_of(instance).remedy, None)
    remedies = " or ".join(f"{setting('overload', name)} to {effect}" for name, effect in effects.items())
    return ". To cure it, import the book again and " + ", or ".join([*cures, f"give {remedies}"])
