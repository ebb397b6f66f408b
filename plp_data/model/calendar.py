"""These functions check the calendar rules, which plp-instance/2 adds to the paper's problem.

The calendar rules are shares, capacities by period, windows and previous periods. The periods' labels are
checked here too.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from plp_data.model.checks import Capacities, check_names, checked_capacity, checked_column
from plp_data.model.errors import Faults, shown
from plp_data.model.limits import MAX_SHARE
from plp_data.model.numbers import Ints, frozen_ints, whole

PERIOD_COLUMNS = ("earliest", "latest", "previous")


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim == 1)


def _has_length(values: Any, count: int, place: str, what: str, faults: Faults) -> bool:
    if not is_list(values):
        faults.add(f"{place}: expected a list, with one entry for each {what}, got {shown(values)}")
    elif len(values) != count:
        faults.add(f"{place}: expected {count:,}, one for each {what}, got {len(values):,}", "length")
    return is_list(values) and len(values) == count


def _period_place(place: str) -> Callable[[int], str]:
    return lambda slot: f"{place}[{slot}] (period {slot + 1})"


def checked_capacities(value: Any, periods: int, place: str, faults: Faults) -> Capacities:
    """Return one capacity for all periods, or a tuple with one for each."""
    if not is_list(value):
        with faults.at(place):
            return checked_capacity(value)
        return None
    if not _has_length(value, periods, place, "period", faults):
        return None
    checked = []
    for slot, entry in enumerate(value):
        if type(entry) is not int or not 0 <= entry < 2**63:
            with faults.at(_period_place(place)(slot)):
                entry = checked_capacity(entry)
        checked.append(entry)
    return tuple(checked)


def checked_shares(shares: Any, periods: int, faults: Faults) -> Ints | None:
    if shares is None or not _has_length(shares, periods, "shares", "period", faults):
        return None
    if all(whole(share) == 0 for share in shares):
        faults.add("shares: all are 0; give at least one period a share of 1 or more")
    return checked_column(shares, 0, MAX_SHARE, _period_place("shares"), faults)


def checked_labels(labels: Any, periods: int, faults: Faults) -> tuple[str, ...] | None:
    if labels is None or not _has_length(labels, periods, "labels", "period", faults):
        return None
    check_names(labels, _period_place("labels"), faults)
    return tuple(labels)


def checked_periods(key: str, values: Any, periods: int, ids: Sequence[str], faults: Faults) -> Ints | None:
    """Return a period for each order, with 0 where it has none, or None if no order has one."""
    if values is None or not _has_length(values, len(ids), key, "order", faults):
        return None
    column = values.tolist() if isinstance(values, np.ndarray) else list(values)
    for index, value in enumerate(column):
        if type(value) is int and 1 <= value <= periods:
            continue
        column[index] = number = 0 if value is None else whole(value) or 0
        # An array cannot hold None, so `Instance.previous` has 0 for it, and must be taken back.
        absent = value is None or (key == "previous" and isinstance(values, np.ndarray) and value == 0)
        if not absent and not 1 <= number <= periods:
            column[index] = 0
            faults.add(
                f"orders[{index}].{key} (order {shown(ids[index])}): expected a period from 1 to "
                f"{periods:,}, got {shown(value)}; correct it, or leave it out",
                key,
            )
    return frozen_ints(column) if any(column) else None


def check_windows(earliest: Ints, latest: Ints, ids: Sequence[str], faults: Faults) -> None:
    for index in np.flatnonzero((earliest > latest) & (latest > 0)).tolist():
        faults.add(
            f"orders[{index}] (order {shown(ids[index])}): its window is empty, as earliest is "
            f"{earliest[index]} and latest is {latest[index]}; make earliest at most latest",
            "window",
        )
