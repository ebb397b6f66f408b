"""This module reads the last plan's further columns, and the sheets that were exported with it."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from plp_data.formats.files import FilePath, display_name, read_bytes
from plp_data.formats.period_labels import Labels
from plp_data.formats.plan_tables import DECISION_COLUMNS, PlanTable, period_number
from plp_data.model.errors import InputError, in_file
from plp_data.model.instance import Instance
from plp_data.model.numbers import whole
from plp_data.model.source import source_of
from plp_data.planning.sheets.plan_sheets import NOTE, PIN
from plp_data.tables.delimited import Row, column_key
from plp_data.tables.reading import Layout, read_table
from plp_data.tables.workbooks import is_workbook
from plp_data.tables.writing import unguarded
from plp_data.tables.xlsx import Workbook

LOADS, POSTPONED = "loads", "postponed"
LOT = re.compile(r"/L[0-9]+$")
_SPELLINGS = {PIN: ("pin", "pins", "pinned"), NOTE: ("note", "notes")}

# A period's first day, or its number if the periods have no dates.
Start = datetime | int


class Columns(NamedTuple):
    """This is a sheet whose first row holds the headings."""

    header: list[str]
    rows: list[Row]
    guarded: bool  # as in a CSV file

    def at(self, position: int | None) -> list[str]:
        """Return a column's cells, which are all blank if there is no such column."""
        if position is None:
            return [""] * len(self.rows)
        cells = [row.cells[position] if position < len(row.cells) else "" for row in self.rows]
        return list(map(unguarded, cells)) if self.guarded else cells

    def named(self, heading: str) -> list[str]:
        return self.at(self.header.index(heading) if heading in self.header else None)


class PlanColumns:
    """This tells the columns of the export and of the planner from the order book's own."""

    def __init__(self, table: PlanTable, instance: Instance) -> None:
        self.header, self._count = table.header, len(table.ids)
        self._sheet = Columns(table.header, table.rows, table.guarded)
        self.book = source_of(instance).book_columns() if table.header else []

    def position(self, name: str) -> int | None:
        """Return the place of the plan's column of this name, in any letter case, if it has one."""
        header, spellings = self.header, _SPELLINGS.get(name, (name,))
        places = [place for place, heading in enumerate(header) if column_key(heading) in spellings]
        books = [column.name for column in self.book if f"{column.name} (book)" not in header]
        # The export writes these two side by side, whatever columns last week's book had.
        if name in DECISION_COLUMNS and not (PIN in books and NOTE in books):
            for place in reversed(range(len(header) - 1)):
                if (header[place], header[place + 1]) == DECISION_COLUMNS:
                    return place + DECISION_COLUMNS.index(name)
        for heading in books:
            if heading in header and header.index(heading) in places:
                places.remove(header.index(heading))
        return max(places, key=lambda place: (any(self._sheet.at(place)), place), default=None)

    def cells(self, name: str) -> list[str]:
        """Return a cell for each entry. All are blank if the plan lacks the column."""
        place = self.position(name)
        return [""] * self._count if place is None else self._sheet.at(place)

    def is_exported(self, name: str) -> bool:
        """Return whether the plan has this column under the very heading that `export` gives it."""
        return (place := self.position(name)) is not None and self.header[place] == name


def further_sheets(plan: FilePath) -> tuple[dict[str, Columns], list[str]]:
    """Return the sheets Loads and Postponed that the plan has, and a warning for each that is damaged.

    They are in the plan's workbook, or lie beside it as CSV files.
    """
    path, found, warnings = Path(plan), {}, []
    if plan == "-" or not path.is_file():  # a pipe can be read only once
        return {}, []
    workbook = Workbook(data) if is_workbook(data := read_bytes(plan)) else None
    titles = {title.strip().casefold(): title for title in workbook.names} if workbook else {}
    for name, first_heading in ((LOADS, "period"), (POSTPONED, "order")):
        beside = path.with_name(f"{Path(path.name.removesuffix('.gz')).stem}.{name}.csv")
        if not (name in titles if workbook else beside.is_file()):
            continue
        try:
            with in_file(display_name(plan if workbook else beside)):
                if workbook:
                    rows = workbook.sheet(titles[name]).rows
                else:
                    rows = read_table(read_bytes(beside), len, Layout()).rows
                start = next((at for at, row in enumerate(rows) if first_heading in row.cells), None)
                if start is None:
                    raise InputError(f'found no column "{first_heading}"')
                found[name] = Columns(
                    list(map(unguarded, rows[start].cells)), rows[start + 1 :], not workbook
                )
        except InputError as error:
            warnings.append(
                f"the last plan's sheet {name.title()} is not used ({error}); export that plan again"
            )
    return found, warnings


def period_starts(cells: Sequence[str], instance: Instance, *, guarded: bool) -> dict[str, Start]:
    """Return the period that each cell names, within the horizon or outside it. Other cells are left out."""
    texts = [cell for cell in dict.fromkeys(cells) if cell]
    if not instance.labels:
        return {text: number for text in texts if (number := whole(period_number(text)))}
    labels, found = Labels(instance.labels), {}
    with suppress(InputError):
        found = labels.read(texts, str, guarded=guarded, rolling=True) if labels.dated else {}
    return {text: labels.dates[at - 1] if isinstance(at, int) else at for text, at in found.items() if at}
