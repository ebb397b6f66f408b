"""These functions match a plan's entries to an instance's orders."""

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
    """Return the period of each order, given a list, an array or a mapping of order ids."""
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
    """Return the period of each of the instance's orders, counted from 1.

    The plan's `values` count from `first`. `place` says where an entry stands in its file, for messages.
    """
    faults = Faults()
    place = place or _default_place(ids)
    indices = None
    if ids is None:
        if len(values) != instance.k:
            faults.add(_wrong_length(len(values), instance))
    elif ids is not instance.ids and ids != instance.ids:
        indices = _order_indices(instance, ids, place, faults)
    periods = _periods(values, first, instance.periods, place, faults)
    faults.raise_any()
    if indices is None:
        return periods
    ordered = np.empty_like(periods)
    ordered[indices] = periods
    return ordered


def checked_periods(
    values: Any, ids: Sequence[str] | None = None, *, first: int = 1, place: Place | None = None
) -> Ints:
    """Return the periods counted from 1, after the checks that are possible without the instance."""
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


def _order_indices(instance: Instance, ids: Sequence[str], place: Place, faults: Faults) -> Ints:
    """Return, for each entry, the index of its order in the instance."""
    index_of = dict(zip(instance.ids, range(instance.k), strict=True))
    indices = np.fromiter((index_of.get(order, -1) for order in ids), dtype=np.int64, count=len(ids))
    uses = np.bincount(indices[indices >= 0], minlength=instance.k)
    if len(ids) == instance.k and uses.all():
        return indices
    unknown = _match_respelled(instance, ids, indices)
    if 2 * len(unknown) > len(ids) > 1:
        faults.add(
            f"{len(unknown):,} of its {len(ids):,} orders are unknown "
            f"({shown_some([ids[entry] for entry in unknown], 3)}); the instance's ids look like "
            f"{shown(instance.ids[0])}: is this a plan for another instance?"
        )
        return indices
    for entry in unknown:
        faults.add(f"{place(entry)}: unknown order; the instance has no id {shown(ids[entry])}", "unknown")
    placed = bytearray(instance.k)
    for entry, index in enumerate(indices.tolist()):
        if index >= 0:
            if placed[index]:
                faults.add(_repeated(place(entry)), "repeated")
            placed[index] = True
    if missing := [order for order, done in zip(instance.ids, placed, strict=True) if not done]:
        faults.add(
            f"{counted(len(missing), 'order')} missing: {shown_some(missing)}; every order needs a period "
            "(is the plan truncated, or for another instance?)"
        )
    return indices


def plain_spelling(order: str) -> Decimal | str:
    """Return a form of the id that stays the same when a spreadsheet respells it, as it makes 7 of 007."""
    number = parse_decimal(order.strip())
    return unicodedata.normalize("NFC", order.strip()) if number is None else number


def _match_respelled(instance: Instance, ids: Sequence[str], indices: Ints) -> list[int]:
    """Fill in the indices of ids that a spreadsheet respelled, and return the entries still unknown."""
    unmatched: list[int] = np.flatnonzero(indices < 0).tolist()
    if unmatched:
        index_of: dict[Decimal | str, int] = {}
        for index, spelling in enumerate(map(plain_spelling, instance.ids)):
            index_of[spelling] = -1 if spelling in index_of else index
        indices[unmatched] = [index_of.get(plain_spelling(ids[entry]), -1) for entry in unmatched]
    return [entry for entry in unmatched if indices[entry] < 0]
