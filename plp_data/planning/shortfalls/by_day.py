"""This module finds due dates that a plan meets by its periods, but that the days before them cannot meet."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from functools import cache
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

from plp_data.model.errors import counted, shown, shown_some
from plp_data.model.instance import Instance
from plp_data.model.option_names import option, setting
from plp_data.model.problem import problem_data
from plp_data.model.source import quantity_writer, source_of
from plp_data.planning.calendar.horizon import DAY, Horizon
from plp_data.planning.plant.capacities import Capacities
from plp_data.planning.plant.row_periods import Part
from plp_data.planning.records.due_dates import due_dates_of

_TOTAL = -1
_EXPLAINED = 3  # further products are only named


class _Needs(NamedTuple):
    """These are the demands of one product, or of all, by the day on which they must be finished."""

    due: Counter[date]
    held: Counter[date]  # on the last day of a window that does not end with the due date's period


class _Shortfall(NamedTuple):
    day: date
    row: int
    start: int  # the slot before which none of these orders may be made
    days: int  # the working days from then on
    due: int
    held: int
    room: int

    @property
    def lack(self) -> int:
        return self.due + self.held - self.room


def daily_shortfall(instance: Instance, horizon: Horizon, capacities: Capacities) -> str | None:
    """Return one warning about all days by which more is due than can be made, or None if there are none.

    A period's last working day is left to the check of whole periods.
    """
    if horizon.unit == "day":
        return None
    by_row = (
        sorted(_shortfalls(instance, horizon, capacities, *entry))
        for entry in _needs(instance, horizon).items()
    )
    found = sorted(filter(None, by_row), key=lambda days: (days[0].row != _TOTAL, days[0]))
    if not found:
        return None
    parts = [_described(instance, horizon, days) for days in found[:_EXPLAINED]]
    if others := [instance.products[days[0].row].name for days in found[_EXPLAINED:]]:
        parts.append(f"the same holds for {counted(len(others), 'more product')}: {shown_some(others, 5)}")
    return (
        f"{'; '.join(parts)}. A plan by {horizon.unit}s does not count that as late. Agree on later dates, "
        f"add working days with {option('open')}, or plan with {setting('period', 'day')}"
    )


def _needs(instance: Instance, horizon: Horizon) -> dict[int, dict[int, _Needs]]:
    """Return the needs by row, where the total is the row -1, and then by the orders' first slot."""
    if not (dates := due_dates_of(instance)):
        return {}
    first, ends = horizon.working_days[0], [edge - DAY for edge in horizon.edges]
    days = {day for day in set(dates.values()) if day <= horizon.last_day}
    deadlines = {day: horizon.period_of(horizon.worked_until(day) or first) for day in days}
    is_limited = [product.capacity is not None for product in instance.products]
    needs: dict[int, dict[int, _Needs]] = defaultdict(lambda: defaultdict(_no_needs))
    columns = instance.product_indices, problem_data(instance).earliest, instance.latest, instance.demands
    orders = zip(map(dates.get, instance.ids), *(column.tolist() for column in columns), strict=True)
    for day, product, start, latest, demand in orders:
        for row in (_TOTAL, product) if is_limited[product] else (_TOTAL,):
            if day and deadlines.get(day) == latest:
                needs[row][start].due[day] += demand
            else:
                needs[row][start].held[ends[latest]] += demand
    return needs


def _no_needs() -> _Needs:
    return _Needs(Counter(), Counter())


def _shortfalls(
    instance: Instance, horizon: Horizon, capacities: Capacities, row: int, by_start: dict[int, _Needs]
) -> Iterator[_Shortfall]:
    """Yield the shortfalls of the orders that must wait for some slot, for each such slot."""
    data, shares, needs = problem_data(instance), horizon.shares, _no_needs()
    days_before = [0, *accumulate(shares)]
    room_before = [0, *accumulate(data.limits[row].tolist())]
    name, scale = None if row == _TOTAL else instance.products[row].name, source_of(instance).scale

    @cache
    def made_after(slot: int) -> list[Fraction]:
        """Return what a period can make in its first 0, 1 and more days. Overtime is shared in proportion."""
        if (capacity := data.capacity(row, slot)) is None:
            return []
        parts = [Part(slot, day) for day in horizon.working_days_of(slot)]
        usual = [scale * (capacities.during(name, part) or 0) for part in parts]
        weights = usual if any(usual) else [1] * len(parts)
        whole = sum(weights) or 1
        return [Fraction(capacity) * so_far / whole for so_far in accumulate(weights, initial=0)]

    for start in sorted(by_start, reverse=True):
        needs.due.update(by_start[start].due)
        needs.held.update(by_start[start].held)
        due = held = 0
        for day in sorted(needs.due.keys() | needs.held.keys()):
            due, held = due + needs.due.get(day, 0), held + needs.held.get(day, 0)
            if day not in needs.due or (slot := horizon.period_of(day) - 1) < start:
                continue
            days, made = bisect_right(horizon.working_days, day), made_after(slot)
            if made and 0 < (so_far := made[days - days_before[slot]]) < made[-1]:
                room = room_before[slot] - room_before[start] + int(so_far)
                if due + held > room:
                    yield _Shortfall(day, row, start, days - days_before[start], due, held, room)


def _described(instance: Instance, horizon: Horizon, shortfalls: list[_Shortfall]) -> str:
    """Return the words for a row's first shortfall, and for its largest if that comes later."""
    quantity, lack = quantity_writer(instance), attrgetter("lack")
    first = max((found for found in shortfalls if found.day == shortfalls[0].day), key=lack)
    worst = max(shortfalls, key=lack)
    of_product = "" if first.row == _TOTAL else f" of product {shown(instance.products[first.row].name)}"
    held = f" and {quantity(first.held)} more is tied to earlier periods" if first.held else ""
    waits = f", none of which may be made before {horizon.labels[first.start]}" if first.start else ""
    grows = "" if worst is first else f", and {quantity(worst.lack)} too little by {worst.day}"
    return (
        f"by {first.day}, a quantity of {quantity(first.due)}{of_product} is due{held}{waits}, but "
        f"{counted(first.days, 'working day')} can make only {quantity(first.room)}, "
        f"which is {quantity(first.lack)} too little{grows}"
    )
