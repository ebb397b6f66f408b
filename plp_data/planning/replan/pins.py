"""This module reads what a planner typed into the last plan: its pins and notes."""

import re
from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from plp_data.model.errors import counted, shown, shown_some
from plp_data.model.instance import Instance, period_name
from plp_data.model.plans import plain_spelling
from plp_data.model.source import import_scale
from plp_data.planning.findings import Findings
from plp_data.planning.records.due_dates import due_dates_of
from plp_data.planning.replan.doubts import some_orders
from plp_data.planning.replan.holds import is_closed
from plp_data.planning.replan.matching import Match
from plp_data.planning.replan.plan_cells import LOT, Columns, PlanColumns
from plp_data.planning.sheets.edits import quantity_readings
from plp_data.planning.sheets.plan_sheets import NOTE, PIN
from plp_data.tables.cells.dates import date_readings
from plp_data.tables.cells.words import unaccented, words

_TICKS = ("✓", "✔", "☑", "☒", "✅", "×")
_LINE_OR_LOT = re.compile(r"(#[0-9]+)?(/L[0-9]+)?$")


class Pins(NamedTuple):
    periods: dict[int, int]  # for each order that a pin holds, its period
    cells: dict[str, str]  # by id, the cells that pass on to the next plan


def answer(cell: str) -> bool | None:
    """Return whether the cell says yes, or None if it says neither yes nor no. A blank cell says no."""
    word = unaccented(cell).strip().rstrip(".!\ufe0f")
    if word in words("planning.yes") or word in _TICKS:
        return True
    return False if not cell.strip() or word in words("planning.no") else None


def read_pins(
    match: Match, columns: PlanColumns, instance: Instance, due_later: list[str], findings: Findings
) -> Pins:
    """Return the pins. One that cannot hold is not passed on, lest it hold the order in its next period."""
    cells, pins = columns.cells(PIN), Pins({}, {})
    answers = {cell: answer(cell) for cell in set(cells)}
    lifted: dict[str, list[str]] = {}
    unclear = {}
    for order, entry in match.entries.items() if any(cells) else ():
        name, cell, period = instance.ids[order], cells[entry], match.previous[order]
        if not answers[cell]:
            if cell:
                pins.cells[name] = cell
            if answers[cell] is None:
                unclear[name] = cell
        elif period is None:
            lifted.setdefault(f"{shown(match.outside.get(name))}, which this horizon lacks", []).append(name)
        elif is_closed(instance, order, period):
            lifted.setdefault(f"{shown(period_name(instance, period))}, which is now closed", []).append(name)
        else:
            pins.periods[order], pins.cells[name] = period, cell
    findings.warn_all(
        f"the last plan pins {some_orders(ids)} to period {where}, so the pin is removed; "
        "to hold such an order, give it an open period of this horizon in that plan"
        for where, ids in lifted.items()
    )
    if unclear:
        findings.warn(
            f"the last plan's pin for {some_orders(list(unclear))} is neither yes nor no, and holds nothing "
            f"(got {shown_some(list(dict.fromkeys(unclear.values())), 3)}); write yes, or clear the cell"
        )
    with_pin = {name for name, cell in zip(match.table.ids, cells, strict=True) if answers[cell]}
    with_pin.difference_update(due_later)
    gone = [order.id for order in match.gone if order.id in with_pin]
    if pins.periods or gone:
        held = some_orders([instance.ids[order] for order in pins.periods]) if pins.periods else "none"
        rest = f"; the book no longer has {some_orders(gone)} with a pin" if gone else ""
        findings.choose("pinned", held + rest)
    return pins


def read_notes(match: Match, columns: PlanColumns, instance: Instance) -> dict[str, str]:
    """Return the notes by id. The note of a lot that is gone passes to the first lot that is left."""
    cells = columns.cells(NOTE)
    if not any(cells):
        return {}
    notes = {instance.ids[order]: [cells[entry]] for order, entry in match.entries.items() if cells[entry]}
    old_ids, taken = match.table.ids, set(match.entries.values())
    heirs = {LOT.sub("", old_ids[e]): instance.ids[order] for order, e in reversed(match.entries.items())}
    for entry, (old, cell) in enumerate(zip(old_ids, cells, strict=True)):
        if cell and entry not in taken and (heir := heirs.get(LOT.sub("", old))):
            notes.setdefault(heir, []).append(cell)
    return {name: "; ".join(dict.fromkeys(texts)) for name, texts in notes.items()}


def taken_up(postponed: Columns, match: Match, instance: Instance, findings: Findings) -> dict[str, str]:
    """Report the last plan's postponed orders that are in the book, and return by id their notes or ""."""
    planned = set(match.table.ids)
    cells = zip(*map(postponed.named, ("order", "product", "quantity", "due", NOTE)), strict=True)
    waiting = [row for row in cells if row[0] and row[0] not in planned]
    if not waiting:
        return {}
    # A spreadsheet makes 7 of 007 in a CSV file.
    known = set(instance.ids)
    respelled = postponed.guarded and not any(row[0] in known for row in waiting)
    spelling = plain_spelling if respelled else str
    due_dates, scale = due_dates_of(instance), import_scale(instance)
    numbers = {spelling(order_number(row[0])) for row in waiting}
    alike: dict[tuple[object, ...], dict[object, str]] = {}  # the ids that fit each description
    for index, name in enumerate(instance.ids):
        if index not in match.entries and (number := spelling(order_number(name))) in numbers:
            order = instance.orders[index]
            amounts, days = [Fraction(order.demand, scale)], [due_dates.get(name)]
            for key in (*_descriptions(number, order.product, days, amounts), (spelling(name),)):
                alike.setdefault(key, {})[spelling(name)] = name
    notes: dict[str, list[str]] = {}
    count, readings = 0, cache(date_readings)
    for old, product, quantity, due, note in waiting:
        # The lines and lots of an order are numbered afresh each week, so the id counts last.
        days = [day.date() for day in readings(due) if day]
        amounts = [amount for reading in quantity_readings([quantity]) for amount in reading]
        keys = (*_descriptions(spelling(order_number(old)), product, days, amounts), (spelling(old),))
        if heirs := next(filter(None, map(alike.get, keys)), None):
            count += 1
            unused = (name for name in heirs.values() if name not in notes)
            own = heirs.get(spelling(old))
            heir = own if own and own not in notes else next(unused, own or next(iter(heirs.values())))
            notes.setdefault(heir, []).extend([note] if note else [])
    rest = f"; the book no longer has the other {len(waiting) - count:,}" if count < len(waiting) else ""
    findings.choose(
        "taken up", f"{count:,} of the last plan's {counted(len(waiting), 'postponed order')}{rest}"
    )
    return {name: "; ".join(dict.fromkeys(texts)) for name, texts in notes.items()}


def _descriptions(
    number: object, product: str, days: Sequence[date | None], amounts: Sequence[Fraction]
) -> list[tuple[object, ...]]:
    """Return the ways to recognise a line of an order, the most exact first."""
    details = [(day, amount) for day in days for amount in amounts]
    details_alone = [*((day,) for day in days if day), *((amount,) for amount in amounts)]
    return [(number, product, *detail) for detail in (*details, *details_alone, ())]


def order_number(name: str) -> str:
    """Return an id without the endings that the import gives to further lines and to lots."""
    return _LINE_OR_LOT.sub("", name, count=1)
