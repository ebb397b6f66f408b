"""Matching a plan's entries to an instance's orders."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from plp_data.model.checks import as_plain_ints
from plp_data.model.errors import Faults, InputError, counted, shown, shown_some
from plp_data.model.instance import Instance
from plp_data.model.limits import MAX_PERIODS
from plp_data.model.numbers import Ints, parse_decimal, whole

Place = Callable[[int], str]


def periods_of(instance: Instance, plan: Any) -> Ints:
    """The period of each order, from a list, an array or a mapping of order ids."""
    if isinstance(plan, np.ndarray | list | tuple) and getattr(plan, "ndim", 1) == 1:
        return in_instance_order(instance, None, plan)
    if isinstance(plan, Mapping):
        return in_instance_order(instance, tuple(map(str, plan)), list(plan.values()))
    if isinstance(plan, Iterable) and not isinstance(plan, str | bytes | set | frozenset | np.ndarray):
        return in_instance_order(instance, None, list(plan))
    raise InputError(
        f"expected a plan (a flat list of periods, or a mapping of order ids), got {type(plan).__name__}"
    )


def in_instance_order(
    instance: Instance,
    ids: tuple[str, ...] | None,
    values: Any,
    *,
    first: int = 1,
    place: Place | None = None,
) -> Ints:
    """Periods counted from 1, one for each order. `values` count from `first`; `place` locates an entry."""
    faults = Faults()
    place = place or _default_place(ids)
    rows = None
    if ids is None:
        if len(values) != instance.k:
            faults.add(_wrong_length(len(values), instance))
    elif ids is not instance.ids and ids != instance.ids:
        rows = _rows_of(instance, ids, place, faults)
    periods = _periods(values, first, instance.periods, place, faults)
    faults.raise_any()
    if rows is None:
        return periods
    ordered = np.empty_like(periods)
    ordered[rows] = periods
    return ordered


def checked_periods(
    values: Any, ids: Sequence[str] | None = None, *, first: int = 1, place: Place | None = None
) -> Ints:
    """What can be checked without the instance."""
    faults = Faults()
    place = place or _default_place(ids)
    if ids is not None and len(set(ids)) != len(ids):
        seen = set()
        for entry, order in enumerate(ids):
            if order in seen:
                faults.add(_repeated(place(entry)), "repeated")
            seen.add(order)
    periods = _periods(values, first, MAX_PERIODS, place, faults)
    faults.raise_any()
    return periods


def _default_place(ids: Sequence[str] | None) -> Place:
    return lambda entry: f"entry {entry + 1}" if ids is None else f"order {shown(ids[entry])}"


def _repeated(place: str) -> str:
    return f"{place}: the order is repeated; give each order one period"


def _wrong_length(length: int, instance: Instance) -> str:
    cause = "orders are missing: is it truncated, or" if length < instance.k else "is it"
    return (
        f"the plan lists {counted(length, 'period')} but the instance has {counted(instance.k, 'order')}; "
        f"{cause} a plan for another instance?"
    )


def _periods(values: Any, first: int, count: int, place: Place, faults: Faults) -> Ints:
    last = first + count - 1
    plain = as_plain_ints(values)
    if plain is not None and (not len(plain) or (first <= plain.min() and plain.max() <= last)):
        return plain if first == 1 else plain + 1
    periods = np.ones(len(values), dtype=np.int64)
    for entry, value in enumerate(values):
        period = whole(value)
        if period is None:
            faults.add(f"{place(entry)}: the period must be a whole number, got {shown(value)}", "whole")
        elif first <= period <= last:
            periods[entry] = period + 1 - first
        elif period == 0:
            advice = "if this plan counts from 0, add 1 to each or read it with --zero-based"
            faults.add(f"{place(entry)}: period 0, but periods count from 1; {advice}", "zero")
        else:
            advice = "; if the plan counts from 1, drop --zero-based" if (first, period) == (0, count) else ""
            faults.add(f"{place(entry)}: period {shown(value)} is outside {first} to {last}{advice}", "range")
    return periods


def _rows_of(instance: Instance, ids: Sequence[str], place: Place, faults: Faults) -> Ints:
    """The row of the instance that each entry is for."""
    row_of = dict(zip(instance.ids, range(instance.k), strict=True))
    rows = np.fromiter((row_of.get(order, -1) for order in ids), dtype=np.int64, count=len(ids))
    uses = np.bincount(rows[rows >= 0], minlength=instance.k)
    if len(ids) == instance.k and uses.all():
        return rows
    unknown = _match_respelled(instance, ids, rows)
    if 2 * len(unknown) > len(ids) > 1:
        faults.add(
            f"{len(unknown):,} of its {len(ids):,} orders are unknown "
            f"({shown_some([ids[entry] for entry in unknown], 3)}); the instance's ids look like "
            f"{shown(instance.ids[0])}: is this a plan for another instance?"
        )
        return rows
    for entry in unknown:
        faults.add(f"{place(entry)}: unknown order; the instance has no id {shown(ids[entry])}", "unknown")
    placed = bytearray(instance.k)
    for entry, row in enumerate(rows.tolist()):
        if row >= 0:
            if placed[row]:
                faults.add(_repeated(place(entry)), "repeated")
            placed[row] = True
    if missing := [order for order, done in zip(instance.ids, placed, strict=True) if not done]:
        faults.add(
            f"{counted(len(missing), 'order')} missing: {shown_some(missing)}; every order needs a period "
            "(is the plan truncated, or for another instance?)"
        )
    return rows


def plain_spelling(order: str) -> Decimal | str:
    number = parse_decimal(order.strip())
    return unicodedata.normalize("NFC", order.strip()) if number is None else number


def _match_respelled(instance: Instance, ids: Sequence[str], rows: Ints) -> list[int]:
    """Fill in the rows of ids that a spreadsheet respelled (7.0 or 7 for 007); return the other entries."""
    unmatched: list[int] = np.flatnonzero(rows < 0).tolist()
    if unmatched:
        row_of: dict[Decimal | str, int] = {}
        for row, spelling in enumerate(map(plain_spelling, instance.ids)):
            row_of[spelling] = -1 if spelling in row_of else row
        rows[unmatched] = [row_of.get(plain_spelling(ids[entry]), -1) for entry in unmatched]
    return [entry for entry in unmatched if rows[entry] < 0]
