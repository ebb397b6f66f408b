"""This module finds the plan among a workbook's sheets, and refuses a workbook that holds two plans."""

import re

from plp_data.formats.plan_tables import DECISION_COLUMNS, Entries, entries_from_rows, header_fit
from plp_data.model.errors import InputError, shown
from plp_data.model.instance import Instance
from plp_data.tables.sheets import HEAD_ROWS
from plp_data.tables.xlsx import Workbook

# `export` writes these sheets beside the plan. A spreadsheet adds a number to the name of a copy.
_REPORTS = re.compile(r"(?i)(Summary|By period|Postponed|Loads|Changes|Late|Overtime)[ _(0-9)]*")


def entries_from_workbook(data: bytes, instance: Instance | None) -> Entries:
    """Return the entries of the sheet that is most like a plan.

    Raises:
        InputError: That sheet is no plan, or another visible sheet holds a different plan.
    """
    workbook = Workbook(data)
    name, *others = _likely_sheets(workbook)
    entries = _entries(workbook, name, instance)
    for other in others:
        try:
            rival = _entries(workbook, other, instance)
        except InputError:
            continue
        if (order := _first_difference(entries, rival)) is not None:
            raise InputError(
                f"the sheets {shown(name)} and {shown(other)} both look like the plan, and differ for order "
                f"{shown(order)}; delete or hide the sheet that is not meant"
            )
    return entries


def _likely_sheets(workbook: Workbook) -> list[str]:
    """Return the name of the likeliest sheet, and then those of the visible ones that may be plans too."""
    if len(workbook.names) == 1:
        return workbook.names
    heads = {name: workbook.sheet(name, HEAD_ROWS).rows for name in workbook.names}
    fits = {name: header_fit(head) if head else -1 for name, head in heads.items()}
    reports = set(filter(_REPORTS.fullmatch, fits)) if {"Loads", "By period"} & fits.keys() else set()
    rest = [name for name in fits if name not in reports]
    # Only its header tells a plan that was given a report's name.
    plans = [name for name, fit in fits.items() if fit >= (3 if name in reports else 2)]
    if not plans and not rest:
        raise InputError(
            'the workbook has no sheet "Plan", and its other sheets are only reports; export it again'
        )
    best = max(plans or rest, key=lambda name: (name not in workbook.hidden, fits[name], name == "Plan"))
    return [best, *(name for name in plans if name != best and name not in workbook.hidden)]


def _entries(workbook: Workbook, name: str, instance: Instance | None) -> Entries:
    sheet = workbook.sheet(name)
    sheet.spread_merges()
    # Hidden rows raise no doubt, because a plan is often filtered and needs all its rows.
    doubts = sheet.formula_doubts()
    if name in workbook.hidden:
        doubts.append(
            f"The sheet {shown(name)} is hidden, and was read because no visible sheet holds a plan; "
            "unhide it if it is the plan that you mean."
        )
    return entries_from_rows(sheet.rows, instance, "row")._replace(doubts=tuple(doubts))


def _first_difference(entries: Entries, rival: Entries) -> str | None:
    """Return an order for which the rival says something else. An extract of the plan has none."""
    plan, copy = entries.as_table(guarded=False), rival.as_table(guarded=False)
    if plan is None or copy is None:
        return None
    columns = [name for name in DECISION_COLUMNS if name in copy.header]
    known, copied = (
        dict(zip(table.ids, zip(table.cells, *map(table.column, columns), strict=True), strict=True))
        for table in (plan, copy)
    )
    # Beside an exported plan, another table is a copy of it only if it lists nothing but its orders.
    if entries.exported and not rival.exported and not copied.keys() - {""} <= known.keys():
        return None
    return next((order for order, cells in copied.items() if order and known.get(order) != cells), None)
