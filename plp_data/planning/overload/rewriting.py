"""This module writes what a remedy decided into the instance, and keeps the import's records true."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import compress
from typing import Any

import numpy as np

from plp_data.evaluation.workload import TOTAL, Workload
from plp_data.model.instance import Instance, Product, calendar_arguments
from plp_data.model.numbers import Ints, decimal_text, fraction_text
from plp_data.model.problem import problem_data
from plp_data.model.source import (
    BOOK_COLUMNS,
    DECISIONS,
    LAST_PLAN,
    OVERDUE,
    OVERLOAD,
    ids_digest,
    source_of,
    with_record,
)
from plp_data.planning.records.decisions import decisions_of
from plp_data.planning.records.order_rules import OrderRules
from plp_data.planning.records.overload import Overload, Overtime


def raised_capacities(
    instance: Instance, work: Workload, limits: Ints
) -> tuple[list[Overtime], dict[str, Any]]:
    """Return the capacities that `limits` raise, and the arguments that give them to the instance."""
    data, overtime = problem_data(instance), []
    products, capacity = list(instance.products), instance.capacity
    for row in np.flatnonzero((limits > work.limits).any(axis=1)).tolist():
        product = int(work.products[row]) if row < len(work.products) else TOTAL
        name = None if product == TOTAL else products[product].name
        capacities = [data.capacity(product, slot) for slot in range(instance.n)]
        for slot in np.flatnonzero(limits[row] > work.limits[row]).tolist():
            usual = Fraction(capacities[slot] or 0)
            overtime.append(Overtime(slot + 1, name, decimal_text(usual) or fraction_text(usual)))
            capacities[slot] = int(limits[row, slot])
        if name is None:
            capacity = tuple(capacities)
        else:
            products[product] = Product(name, tuple(capacities))
    overtime.sort(key=lambda raised: (raised.period, raised.product is not None))
    return overtime, {"capacity": capacity, "products": products}


def rewritten(
    instance: Instance, rules: OrderRules, windows: Workload, record: Overload, **changes: Any
) -> Instance:
    """Return the instance with the given windows, without the postponed orders, and with the record."""
    given, own = calendar_arguments(instance), {}
    earliest, latest = (given.get(key, [None] * instance.k) for key in ("earliest", "latest"))
    gone = {order.id for order in record.postponed}
    changed = (windows.first + 1 != instance.earliest) | (windows.last + 1 != instance.latest)
    for order in np.flatnonzero(changed).tolist():
        first, last = int(windows.first[order]) + 1, int(windows.last[order]) + 1
        earliest[order] = first if first > 1 else None
        latest[order] = last if last < instance.n or rules.deadlines[order] else None
        if instance.ids[order] not in gone:
            own[instance.ids[order]] = (rules.releases[order] or 0, rules.deadlines[order] or 0)
    source = with_record(
        _source_without(instance, gone, set(record.released)), OVERLOAD, record._replace(windows=own)
    )
    columns = {"earliest": earliest, "latest": latest, "previous": given.get("previous")}
    if not gone:
        return instance.replace(source=source, **columns, **changes)
    kept = [order not in gone for order in instance.ids]
    ids, mask = list(compress(instance.ids, kept)), np.array(kept)
    if BOOK_COLUMNS in source:
        source[BOOK_COLUMNS] = _book_columns_of(source[BOOK_COLUMNS], kept, ids)
    # A product without orders stays, since its capacity is still the plant's and it adds nothing to a score.
    return instance.replace(
        ids=ids,
        demands=instance.demands[mask],
        priorities=instance.priorities[mask],
        product_indices=instance.product_indices[mask],
        source=source,
        **{key: column and list(compress(column, kept)) for key, column in columns.items()},
        **changes,
    )


def _source_without(instance: Instance, gone: set[str], released: set[str]) -> dict[str, Any]:
    """Return the source without the rules of the orders that are gone, and the holds of the released ones."""
    source = instance.source or {}
    if overdue := [order for order in source.pop(OVERDUE, ()) if order not in gone]:
        source[OVERDUE] = overdue
    if (last := source_of(instance).last_plan) and released:
        source = with_record(source, LAST_PLAN, last._replace(frozen=_without(last.frozen, released)))
    if DECISIONS in source:
        old = decisions_of(instance)
        decisions = old._replace(
            pinned=[order for order in old.pinned if order not in released],
            pins=_without(old.pins, released),  # passed on, the pin would hold the order in its new period
            shut_out=_without(old.shut_out, gone),
            more_urgent=_without(old.more_urgent, gone),
        )
        source = with_record(source, DECISIONS, decisions)
    return source


def _without(by_order: dict[str, Any], orders: set[str]) -> dict[str, Any]:
    return {order: value for order, value in by_order.items() if order not in orders}


def _book_columns_of(stored: dict[str, Any], kept: Sequence[bool], ids: Sequence[str]) -> dict[str, Any]:
    columns = [
        column
        | {"cells": column["separator"].join(compress(column["cells"].split(column["separator"]), kept))}
        for column in stored["columns"]
    ]
    return stored | {"ids_sha256": ids_digest(ids), "columns": columns}
