"""This module ties a new order book to the last plan: it finds where each order was."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from plp_data.formats.files import display_name, read_bytes
from plp_data.formats.json_text import collector_paused
from plp_data.formats.period_labels import Labels, rhythms
from plp_data.formats.plan_tables import PlanTable, period_number
from plp_data.model.errors import Faults, InputError, counted, in_file, shown, shown_some
from plp_data.model.instance import Instance, period_name
from plp_data.model.numbers import whole
from plp_data.model.option_names import option
from plp_data.model.plans import plain_spelling
from plp_data.model.source import GoneOrder
from plp_data.planning.findings import Findings
from plp_data.planning.options import PlantOptions, ReplanOptions
from plp_data.planning.replan.old_plan import plan_table
from plp_data.planning.replan.renumbering import with_lines_rematched, with_lots_rematched
from plp_data.planning.sheets.edits import find_edits
from plp_data.tables.cells.dates import date_readings
from plp_data.tables.code_pages import table_encoding

# This ending marks a further line or a lot of an order.
_PARTS = re.compile(r"((#|/L?)[0-9]+)+$")
_ROW_ID = re.compile(r"row [0-9]+(/L[0-9]+)?")
# A spreadsheet rounds a fragile id or takes it for a date, and then shows it garbled.
_FRAGILE_ID = re.compile(r"[0-9]+([-/.][0-9]+)+|[0-9]{12,}|[0-9]+[eE][0-9]+")
_GARBLED_ID = re.compile(r"[0-9]([.,][0-9]+)?E\+[0-9]+|[^\W\d]{3}[- ][0-9]{2}|[0-9]{1,2}(-|\. )[^\W\d]{3}")


class Match(NamedTuple):
    """A match says what the last plan had for the orders of the new book, which go by their positions."""

    table: PlanTable
    entries: dict[int, int]  # for each order that the last plan lists, its place in the table
    previous: list[int | None]  # each order's period there, if this horizon has it
    outside: dict[str, str]  # by id, the old period of an order, where this horizon lacks it
    gone: list[GoneOrder]


def matched(instance: Instance, replan: ReplanOptions, plant: PlantOptions, findings: Findings) -> Match:
    """Find each order in the last plan, which is a table as `export` wrote it, edited or not.

    Raises:
        InputError: The file is no such table, or its periods are not of the instance's calendar.
    """
    with in_file(display_name(replan.previous)), collector_paused():
        data = read_bytes(replan.previous)
        table = plan_table(data, instance)
        by_id = _entries_by_order(table, instance)
        entries = with_lines_rematched(by_id, table, instance)
        if instance.labels:
            periods = _periods_by_label(table, Labels(instance.labels), findings)
        else:
            periods = _periods_by_number(table, instance.n)
        if plant.max_lot:
            entries = with_lots_rematched(entries, table, instance, periods)

    previous: list[int | None] = [None] * instance.k
    outside = {}
    for order, entry in entries.items():
        if isinstance(period := periods[entry], int):
            previous[order] = period
        else:
            outside[instance.ids[order]] = period
    taken = set(entries.values())
    cells = zip(table.ids, table.column("product"), table.column("quantity"), periods, strict=True)
    gone = [
        GoneOrder(order, product, quantity, old if isinstance(old, str) else period_name(instance, old))
        for entry, (order, product, quantity, old) in enumerate(cells)
        if entry not in taken
    ]
    new = [name for order, name in enumerate(instance.ids) if order not in entries]
    findings.warn_all(_warnings_about_ids(table, instance, entries, new, gone))
    if table.guarded:
        findings.warn_all(_warnings_about_letters(table_encoding(data), new, gone))
    if outside:
        findings.warn(
            f"the last plan had {some_orders(list(outside))} in periods that this horizon lacks "
            f"({shown_some(list(dict.fromkeys(outside.values())), 3)}); such orders are still open, and are "
            "planned afresh, so take them out of the book if they are done"
        )

    counts = f"{counted(len(entries), 'order')} matched, {len(new):,} new, {len(gone):,} gone"
    choices = {"previous": f"{counts}; periods by {'label' if instance.labels else 'number'}"}
    if renumbered := [order for order, entry in entries.items() if by_id.get(order) != entry]:
        choices["renumbered"] = (
            f"{counted(len(renumbered), 'order')} matched under another id: "
            f"{shown(instance.ids[renumbered[0]])} was {shown(table.ids[entries[renumbered[0]]])}"
        )
    findings.choose_all(choices)
    return Match(table, entries, previous, outside, gone)


def _date_options() -> str:
    return f"{option('from_date')} and {option('period')}"


def some_orders(ids: Sequence[str]) -> str:
    return f"{counted(len(ids), 'order')} ({shown_some(ids, 3)})"


def _entries_by_order(table: PlanTable, instance: Instance) -> dict[int, int]:
    """Return the table's entry for each of the instance's orders that it lists."""
    order_of = {name: order for order, name in enumerate(instance.ids)}
    faults, entries, seen = Faults(), {}, set()
    missed = filter(_FRAGILE_ID.fullmatch, order_of.keys() - set(table.ids))
    garbles = any(missed) and not any(map(_is_garbled, instance.ids))
    for entry, name in enumerate(table.ids):
        if name in order_of and name not in seen:
            entries[order_of[name]] = entry
        elif not name:
            faults.add(f"{table.place(entry)}: the row has no order; give its id, or delete the row", "blank")
        elif garbles and _is_garbled(name):
            cure = "restore it, or export the plan as .xlsx, which keeps ids as text"
            faults.add(
                f"{table.place(entry)}: a spreadsheet has made a date or number of the id; {cure}", "id"
            )
        elif name in seen:
            faults.add(f"{table.place(entry)}: the order is repeated; give each order one period", "repeated")
        seen.add(name)
    faults.raise_any()

    # A spreadsheet makes 7 of 007.
    unmatched: dict[object, list[int]] = {}
    for order, name in enumerate(instance.ids):
        if order not in entries:
            unmatched.setdefault(plain_spelling(name), []).append(order)
    for entry, name in enumerate(table.ids):
        if name not in order_of and (orders := unmatched.get(plain_spelling(name))):
            if len(orders) > 1 or orders[0] in entries:
                names = shown_some([instance.ids[order] for order in orders])
                faults.add(f"{table.place(entry)}: no sure match for {names}; spell the id as the book does")
            entries[orders[0]] = entry
    faults.raise_any()
    return dict(sorted(entries.items()))


def _is_garbled(name: str) -> bool:
    return bool(_GARBLED_ID.fullmatch(name)) or (not name.isdigit() and any(date_readings(name)))


def _periods_by_number(table: PlanTable, count: int) -> list[int | str]:
    """Return each entry's period, as text if it lies past the horizon."""
    numbers = {cell: whole(period_number(cell)) or 0 for cell in set(table.cells)}
    if not any(numbers.values()) and table.cells[0] and isinstance(period_number(table.cells[0]), str):
        raise InputError(
            f"its periods have labels, such as {shown(table.cells[0])}, but the new ones have none; "
            f"give them dates with {_date_options()}"
        )
    faults = Faults()
    for entry, cell in enumerate(table.cells):
        if numbers[cell] < 1:
            faults.add(f"{table.place(entry)}: the period must be a whole number from 1, got {shown(cell)}")
    faults.raise_any()
    return [number if (number := numbers[cell]) <= count else str(number) for cell in table.cells]


def _periods_by_label(table: PlanTable, labels: Labels, findings: Findings) -> list[int | str]:
    """Return each entry's period, or its old label if that lies outside the horizon."""
    found = labels.read(table.cells, table.place, guarded=table.guarded, rolling=True)
    numbers = {cell for cell in found if found[cell] is None and not isinstance(period_number(cell), str)}
    if len(numbers) == len(found) and not labels.numeric:
        raise InputError(
            f"its periods are numbers, but the new ones have labels, such as {shown(labels.labels[0])}; "
            f"write each period's label in place of its number, or import without {option('from_date')}"
        )
    periods: dict[str, int | str] = {}
    for cell, named in found.items():
        if isinstance(named, int):
            periods[cell] = named
        elif named and labels.is_outside(named):
            periods[cell] = named.isoformat().removesuffix("T00:00:00")
        elif cell and not labels.dated and (labels.numeric or cell not in numbers):
            periods[cell] = str(cell)
    faults = Faults()
    for entry, cell in enumerate(table.cells):
        if cell not in periods and not isinstance(day := found[cell], int):
            cause = f", or give {_date_options()} that fit the plan" if day else ""
            if cell in numbers:
                cause += "; a number is not enough, as the horizon may have rolled on"
            faults.add(f"{table.place(entry)}: {labels.fault(cell, day)}{cause}", "date" if day else "label")
    faults.raise_any()

    used = {period for period in periods.values() if isinstance(period, int)}
    if not used:
        findings.warn(
            f"the last plan shares no period with this horizon, which begins {shown(labels.labels[0])}, "
            "so no order keeps its place; is it the right plan?"
        )
    if labels.dated:
        dates = {day for day in found.values() if isinstance(day, datetime)}
        in_rhythm = all(map(labels.is_in_rhythm, dates))
        dates |= {labels.dates[period - 1] for period in used}
        # Each week's Monday is also a day's label.
        if not in_rhythm or (len(dates) > 1 and rhythms(dates) - labels.rhythms):
            findings.warn(
                "the last plan's periods seem to have another length or first day than these "
                f"({shown_some([str(day.date()) for day in sorted(dates)], 3)}); check {_date_options()}"
            )
    return [periods[cell] for cell in table.cells]


def _warnings_about_ids(
    table: PlanTable, instance: Instance, entries: dict[int, int], new: list[str], gone: list[GoneOrder]
) -> list[str]:
    if not entries:
        return [
            f"no order of the last plan ({shown_some(table.ids, 3)}) is in this book "
            f"({shown_some(instance.ids, 3)}); is it the right plan, and the right {option('id')} column?"
        ]
    warnings = []
    if all(map(_ROW_ID.fullmatch, instance.ids)):
        warnings.append(
            "the orders are matched by their row numbers, which shift when a row is added or deleted; "
            f"name a column of order numbers with {option('id')}"
        )
    edits = find_edits(table.of_orders(instance, entries), instance, book=False)
    for column in ("product", "quantity"):
        if changed := [edit for edit in edits if edit.column == column]:
            examples = "; ".join(
                f"{shown(edit.order)} was {shown(edit.found)}, is {shown(edit.expected)}"
                for edit in changed[:3]
            )
            warnings.append(
                f"the {column} of {counted(len(changed), 'order')} differs from the last plan's ({examples});"
                " the match is by id all the same, so check that lines or lots were not renumbered"
            )
    gone_wholes = {(_PARTS.sub("", order.id), order.product) for order in gone}
    if parted := [
        order.id
        for index, order in enumerate(instance.orders if gone else ())
        if index not in entries and gone_wholes & {(_PARTS.sub("", order.id), p) for p in (order.product, "")}
    ]:
        warnings.append(
            f"the last plan had other lots or lines in place of {some_orders(parted)}, which count as new "
            f"and are not frozen; keep {option('max_lot')} as it was, "
            "or write the new ids into that plan"
        )
    return warnings


def _warnings_about_letters(encoding: str, new: list[str], gone: list[GoneOrder]) -> list[str]:
    """Warn of ids that a legacy code page may have spoilt, by being misread or by lacking a letter."""
    legacy = not encoding.startswith("utf")
    suspects = [order.id for order in gone if "?" in order.id or (legacy and not order.id.isascii())]
    if not suspects or all(map(str.isascii, new)):
        return []
    return [
        f"the last plan's encoding may have spoilt the ids of {some_orders(suspects)}, which count as gone; "
        "save the plan as .xlsx or as UTF-8"
    ]
