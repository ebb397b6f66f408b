"""This module ties a new order book to the last plan: it finds where each order was."""

import re
from typing import NamedTuple

from plp_data.formats.files import display_name, read_bytes
from plp_data.formats.json_text import collector_paused
from plp_data.formats.plan_tables import PlanTable
from plp_data.formats.respelled_ids import lookalikes
from plp_data.model.errors import Faults, counted, in_file, shown, shown_some
from plp_data.model.instance import Instance, period_name
from plp_data.model.source import GoneOrder
from plp_data.planning.findings import Findings
from plp_data.planning.options import PlantOptions, ReplanOptions
from plp_data.planning.replan import doubts
from plp_data.planning.replan.lines import Side, both_sides, line_number_column
from plp_data.planning.replan.old_periods import old_periods
from plp_data.planning.replan.old_plan import plan_table, postponed_table
from plp_data.planning.replan.plan_cells import POSTPONED, Columns, further_sheets
from plp_data.planning.replan.renumbering import Pairing
from plp_data.tables.cells.dates import date_readings
from plp_data.tables.code_pages import table_encoding
from plp_data.tables.delimited import NumberCell

# A spreadsheet rounds a fragile id or takes it for a date, and then shows it garbled.
_FRAGILE_ID = re.compile(r"[0-9]+([-/.][0-9]+)+|[0-9]{12,}|[0-9]+[eE][0-9]+")
_GARBLED_ID = re.compile(r"[0-9]([.,][0-9]+)?E\+[0-9]+|[^\W\d]{3}[- ][0-9]{2}|[0-9]{1,2}(-|\. )[^\W\d]{3}")


class Match(NamedTuple):
    """A match says what the last plan had for the orders of the new book, which go by their positions."""

    table: PlanTable
    entries: dict[int, int]  # each listed order's place in the table; lots may share one
    previous: list[int | None]  # each order's period there, if this horizon has it
    outside: dict[str, str]  # by id, the old period of an order, where this horizon lacks it
    gone: list[GoneOrder]
    sheets: dict[str, Columns]  # Loads and Postponed, if they came with the plan


def matched(instance: Instance, replan: ReplanOptions, plant: PlantOptions, findings: Findings) -> Match:
    """Find each order in the last plan, which is a table as `export` wrote it, edited or not.

    Raises:
        InputError: The file is no such table, or its periods are not of the instance's calendar.
    """
    with in_file(display_name(replan.previous)), collector_paused():
        data = read_bytes(replan.previous)
        table = plan_table(data, instance, findings)
        _check_ids(table, instance)
        sheets, damaged = further_sheets(replan.previous)
        tables = [table, postponed_table(sheets.get(POSTPONED), table)]
        old, new, candidates = both_sides(tables, instance, in_lots=bool(plant.max_lot))
        old, unsure = _with_ids_restored(old, new, table, instance, findings)
        periods = old_periods(table, instance, replan.day_first, findings)
        line_numbers = line_number_column(old, new, candidates)
        pairing = Pairing(old, new, tables, instance, periods, line_numbers)
    entries = pairing.entries

    previous: list[int | None] = [None] * instance.k
    outside = {}
    for order, entry in entries.items():
        if isinstance(period := periods[entry], int):
            previous[order] = period
        else:
            outside[instance.ids[order]] = period
    left = [entry for entry in range(len(table.ids)) if entry not in pairing.continued]
    quantities = table.column("quantity")
    gone = [
        GoneOrder(table.ids[entry], old.products[entry], quantities[entry], _name(instance, periods[entry]))
        for entry in left
    ]
    fresh = [order for order in range(instance.k) if order not in entries]

    findings.warn_all(doubts.warnings_about_matches(table, instance, pairing))
    if line_numbers:
        findings.warn_all(doubts.warnings_about_line_numbers(old, new, pairing, line_numbers))
    if pairs := list(dict.fromkeys(unsure + doubts.renumbered_orders(old, new, left, fresh, candidates))):
        findings.warn(
            f"{counted(len(pairs), 'order')} may have been renumbered "
            f"({doubts.some_pairs(pairs, 'may be')}); "
            "such an order counts as new, and loses its freeze, pin and note, so write the new number into "
            "the last plan if it is the same order"
        )
    if table.guarded:
        names = [instance.ids[order] for order in fresh]
        findings.warn_all(doubts.warnings_about_letters(table_encoding(data), names, gone))
    if outside:
        findings.warn(
            f"the last plan had {doubts.some_orders(list(outside))} in periods that this horizon lacks "
            f"({shown_some(list(dict.fromkeys(outside.values())), 3)}); such orders are still open, and are "
            "planned afresh, so take them out of the book if they are done"
        )

    counts = f"{counted(len(entries), 'order')} matched, {len(fresh):,} new, {len(gone):,} gone"
    findings.choose("previous", f"{counts}; periods by {'label' if instance.labels else 'number'}")
    if line_numbers:
        findings.choose("lines", f"told apart by the column {shown(line_numbers)}")
    if shifted := [(new.ids[row], old.ids[at]) for row, at in entries.items() if new.ids[row] != old.ids[at]]:
        example = doubts.some_pairs(shifted[:1], "was")
        findings.choose("renumbered", f"{counted(len(shifted), 'order')} matched under another id: {example}")
    findings.warn_all(damaged)
    return Match(table, entries, previous, outside, gone, sheets)


def _name(instance: Instance, period: int | str) -> str:
    return period if isinstance(period, str) else period_name(instance, period)


def _check_ids(table: PlanTable, instance: Instance) -> None:
    """Refuse a plan in which an id is blank, repeated, or garbled beyond repair."""
    known, faults, seen = set(instance.ids), Faults(), set()
    missed = filter(_FRAGILE_ID.fullmatch, known - set(table.ids))
    garbles = any(missed) and not any(map(_is_garbled, instance.ids))
    for entry, name in enumerate(table.ids):
        if not name:
            faults.add(f"{table.place(entry)}: the row has no order; give its id, or delete the row", "blank")
        elif garbles and name not in known and _is_garbled(name) and (table.guarded or _is_typed(name)):
            cure = "restore it, or export the plan as .xlsx, which keeps ids as text"
            faults.add(
                f"{table.place(entry)}: a spreadsheet has made a date or number of the id; {cure}", "id"
            )
        elif name in seen:
            faults.add(f"{table.place(entry)}: the order is repeated; give each order one period", "repeated")
        seen.add(name)
    faults.raise_any()


def _is_garbled(name: str) -> bool:
    return bool(_GARBLED_ID.fullmatch(name)) or (not name.isdigit() and any(date_readings(name)))


def _is_typed(cell: str) -> bool:
    """Return whether a workbook's cell may hold a number or a date, and not text."""
    return isinstance(cell, NumberCell) or bool(re.match("[0-9]{4}-[0-9]{2}-[0-9]{2}", cell))


def _with_ids_restored(
    old: Side, new: Side, table: PlanTable, instance: Instance, findings: Findings
) -> tuple[Side, list[tuple[str, str]]]:
    """Undo a spreadsheet's respelling. Also return the pairs of ids that stay apart in spite of a doubt."""
    ids, lines, restored = list(old.ids), list(old.lines), list(old.orders)
    faults, taken = Faults(), set()
    unsure: dict[bool, list[tuple[str, str]]] = {True: [], False: []}
    for entry, (names, respelled, sure) in lookalikes(table, instance, new.orders).items():
        if respelled and (len(names) > 1 or names[0] in taken):
            faults.add(
                f"{table.place(entry)}: no sure match for {shown_some(names)}; spell the id as the book does"
            )
        if not sure:
            unsure[respelled].append((names[0], table.ids[entry]))
        if respelled:
            ids[entry] = lines[entry] = restored[entry] = names[0]
            taken.add(names[0])
    faults.raise_any()
    if unsure[True]:
        findings.warn(
            f"a spreadsheet seems to have respelled the ids of {counted(len(unsure[True]), 'order')} "
            f"in the last plan ({doubts.some_pairs(unsure[True], 'is taken for')}); delete the row from that "
            "plan if it is another order, and export plans as .xlsx, which keeps ids as text"
        )
    return old._replace(ids=ids, lines=lines, orders=restored), unsure[False]
