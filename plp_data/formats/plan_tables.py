"""Reads a plan from a text file or table: a list of periods, or an order column and a period column."""

import re
from typing import Any, NamedTuple

from plp_data.formats.json_text import RepeatedKeys
from plp_data.model.errors import InputError, shown, shown_some
from plp_data.model.instance import Instance
from plp_data.model.limits import MAX_ORDERS, check_sizes
from plp_data.model.plans import Place
from plp_data.tables.cells.dates import date_readings
from plp_data.tables.cells.numbers import read_ungrouped
from plp_data.tables.cells.words import words
from plp_data.tables.delimited import Row, column_key, find_column, text_rows
from plp_data.tables.writing import unguarded

PLAN_HEADER = ("order", "product", "quantity", "priority", "period")
DATED_COLUMNS = ("release", "deadline", "late", "frozen", "previous")
DECISION_COLUMNS = ("pin", "note")
CHANGES_HEADER = ("order", "product", "quantity", "change", "from", "to")
_EXPORTED = re.compile(r'"?order"?([,;\t|])"?product"?\1')
_HEADER_SEARCH_ROWS = 20
_FAILED_NUMBERS = {"nan", "true", "false", "null", "none", "inf", "-inf", "infinity", "na", "n/a", "#n/a"}
_PLAIN_LINES = re.compile(r"[0-9][0-9\r\n]*")
_TYPED_NUMBER = re.compile(r"1900-01-[0-9]{2}")
_DECIMAL_COMMA = re.compile(r"[0-9]+,[0-9]{1,2}")


class Entries(NamedTuple):
    """Holds a plan as its file lists it, before any check."""

    ids: tuple[str, ...] | None
    periods: list[Any]
    place: Place | None = None
    table: tuple[list[str], list[Row]] | None = None  # the header, and each entry's row
    cells: list[str] | None = None  # the text of the periods, where they may be labels
    doubts: tuple[str, ...] = ()  # warnings about the workbook that they came from

    @property
    def exported(self) -> bool:
        return self.table is not None and _is_exported(self.table[0])

    def as_table(self, *, guarded: bool) -> "PlanTable | None":
        """Return the entries as a table, or None if they have no ids or came from no table."""
        if self.ids is None or self.cells is None or self.place is None:
            return None
        return PlanTable(self.ids, self.cells, self.place, *(self.table or ([], [])), guarded)


class PlanTable(NamedTuple):
    """Holds a plan with ids, whose orders and periods need not be those of any instance."""

    ids: tuple[str, ...]
    cells: list[str]  # the periods
    place: Place
    header: list[str]
    rows: list[Row]
    guarded: bool  # as in a CSV file

    def heading(self, name: str) -> str | None:
        """Return the one heading that is this name, if need be in another letter case."""
        alike = [heading for heading in self.header if heading.casefold() == name.casefold()]
        found = [heading for heading in alike if heading == name] or alike
        return found[0] if len(found) == 1 else None

    def column(self, name: str) -> list[str]:
        if not (heading := self.heading(name)):
            return [""] * len(self.ids)
        cells = _cells(self.rows, self.header.index(heading))
        return list(map(unguarded, cells)) if self.guarded else cells

    def of_orders(self, instance: Instance, entries: dict[int, int]) -> Entries:
        """Return the rows of some of the instance's orders. `entries` has each one's place in this table."""
        rows = [self.rows[entry] for entry in entries.values()] if self.header else []
        return Entries(tuple(instance.ids[order] for order in entries), [], table=(self.header, rows))


def is_reserved(name: str, *, dated: bool) -> bool:
    """Return whether a further column of this name could be mistaken for one of an exported plan's."""
    if dated and name in DECISION_COLUMNS:  # they are read by their exact headings, so "Note" is free
        return True
    return column_key(name) in (*PLAN_HEADER, *words("plans.period"), *(DATED_COLUMNS if dated else ()))


def entries_from_text(text: str, instance: Instance | None) -> Entries:
    if _PLAIN_LINES.fullmatch(text):
        cells = text.split(maxsplit=MAX_ORDERS)
        check_sizes(orders=len(cells))
        return Entries(None, list(map(period_number, cells)))
    if exported := _EXPORTED.match(text):  # the book's own text may be full of another separator
        return entries_from_rows(text_rows(text, exported[1]), instance)
    # In "1,0" on every line the comma is a decimal one: no plan has only period 0 and repeats its orders.
    lines = text.split(maxsplit=100)[1:100]
    decimal_commas = len(set(lines)) < len(lines) and all(re.fullmatch("[0-9]+,0+", line) for line in lines)
    return entries_from_rows(text_rows(text, ";" if decimal_commas else None), instance)


def entries_from_records(records: list[Any]) -> Entries:
    """Read a JSON list of [order, period] pairs, or of objects with an order key and a period key."""
    header = list(records[0]) if isinstance(records[0], dict) else ["order", "period"]
    order_column, period_column = (
        find_column(header, words("plans.order")),
        find_column(header, words("plans.period")),
    )
    if order_column is None or period_column is None:
        raise InputError(f'entry 1: expected the keys "order" and "period", got {shown_some(header)}')
    order_key, period_key = header[order_column], header[period_column]
    ids, periods = [], []
    for number, record in enumerate(records, start=1):
        if isinstance(record, list) and len(record) == 2:
            record = dict(zip((order_key, period_key), record, strict=True))
        usable = isinstance(record, dict) and not isinstance(record, RepeatedKeys)
        if not usable or order_key not in record or period_key not in record:
            raise InputError(f"entry {number}: expected one order with its period, got {shown(record)}")
        ids.append(str(record[order_key]))
        periods.append(record[period_key])
    return Entries(tuple(ids), periods)


def entries_from_rows(rows: list[Row], instance: Instance | None, unit: str = "line") -> Entries:
    if not rows:
        raise InputError("the file is empty; was it written to the end?")
    if tuple(rows[0].cells) == CHANGES_HEADER:
        raise InputError("this is the list of a plan's changes; give the plan itself, with every order")
    if header := _named_header(rows):
        position, order_column, period_column = header
        body, names = rows[position + 1 :], rows[position].cells
        if instance is not None and order_column is not None and not _is_exported(names):
            order_column = _column_with_the_ids(names, body, order_column, instance)
        entries = _from_columns(body, order_column, period_column, len(names), unit)
        return _without_guards(entries._replace(table=(list(map(unguarded, names)), body)), instance)
    rows = _without_titles(_without_margins(rows), instance)
    width = max(len(row.cells) for row in rows)
    single_order = instance is not None and instance.k == 1
    if width == 2 and (len(rows) > 1 or single_order or not _is_value(rows[0].cells[0])):
        return _from_columns(rows, 0, 1, 2, unit)
    values = [period_number(cell) for row in rows for cell in row.cells]
    if width == 1:
        return Entries(None, values, lambda entry: f"{unit} {rows[entry].number}", cells=_cells(rows, 0))
    if len(rows) > 1 and not _is_wrapped_list(rows, len(values), instance):
        raise InputError(
            f"{unit} {rows[0].number}: the table has {width} columns and no header that says which to read; "
            'name one column "order" and one "period"'
        )
    return Entries(None, values)


def header_fit(rows: list[Row]) -> int:
    """Return 3 for an exported plan, 2 for a table of orders and periods, 1 for one of orders, or else 0."""
    fits = [0]
    for _, cells in rows[:_HEADER_SEARCH_ROWS]:
        keys = set(map(column_key, cells))
        if _is_exported(cells):
            return 3
        if tuple(cells) != CHANGES_HEADER and not keys.isdisjoint(words("plans.order")):
            fits.append(1 if keys.isdisjoint(words("plans.period")) else 2)
    return max(fits)


def _is_exported(header: list[str]) -> bool:
    """Return whether `export` wrote this header. Its further columns are then the order book's own."""
    return all(header.count(name) == 1 for name in PLAN_HEADER)


def _without_guards(entries: Entries, instance: Instance | None) -> Entries:
    """Take off the marks that keep ids such as =A1 from being formulas, unless the ids have them too."""
    if instance is None or entries.ids is None or not any(order.startswith("'") for order in entries.ids):
        return entries
    return (
        entries
        if set(entries.ids) <= set(instance.ids)
        else entries._replace(ids=tuple(map(unguarded, entries.ids)))
    )


def _is_wrapped_list(rows: list[Row], cells: int, instance: Instance | None) -> bool:
    """Return whether the rows hold one period for each order, and are no table with ids down its side."""
    if instance is None or cells != instance.k:
        return False
    rectangular = len(rows[0].cells) == len(rows[-1].cells)
    return not (rectangular and tuple(row.cells[0] for row in rows) == instance.ids[: len(rows)])


def _named_header(rows: list[Row]) -> tuple[int, int | None, int] | None:
    """Return the header's position, its order column and its period column, if there is a header."""
    for position, row in enumerate(rows[:_HEADER_SEARCH_ROWS]):
        if _is_exported(row.cells):
            return position, row.cells.index("order"), row.cells.index("period")
        if len(row.cells) > 1000 or (period_column := find_column(row.cells, words("plans.period"))) is None:
            continue
        others = [column for column, cell in enumerate(row.cells) if cell and column != period_column]
        below = rows[position + 1].cells if position + 1 < len(rows) else []
        # A title may hold the word too, as in "Period plan" or "periods,20".
        if len(others) >= len(below) > 0 or any(_is_value(row.cells[column]) for column in others):
            continue
        if (order_column := find_column(row.cells, words("plans.order"))) is not None:
            return position, order_column, period_column
        if period_column < len(below) and _is_value(below[period_column]):
            if not others and sum(map(bool, below)) == 1:
                return position, None, period_column
            if len(others) == 1 and others[0] < period_column:
                return position, others[0], period_column
    return None


def _column_with_the_ids(names: list[str], body: list[Row], preferred: int, instance: Instance) -> int:
    """Return the column that holds the instance's ids, among several such as "id" and "order"."""
    candidates = [column for column, name in enumerate(names) if column_key(name) in words("plans.order")]
    if len(candidates) < 2:
        return preferred
    known = set(instance.ids)
    fitting = {tuple(cells): c for c in candidates if known.issuperset(cells := _cells(body, c))}
    if len(fitting := {cells: c for cells, c in fitting.items() if len(set(cells)) == len(cells)}) > 1:
        both = shown_some([names[column] for column in fitting.values()])
        raise InputError(f"the columns {both} could each be the order ids; rename or remove all but one")
    return next(iter(fitting.values()), preferred)


def _without_margins(rows: list[Row]) -> list[Row]:
    """Remove the empty cells with which spreadsheets pad rows, on the right and sometimes on the left."""
    for row in rows:
        while not row.cells[-1]:
            row.cells.pop()
    margin = min(next(column for column, cell in enumerate(row.cells) if cell) for row in rows)
    return [Row(row.number, row.cells[margin:]) for row in rows] if margin else rows


def _without_titles(rows: list[Row], instance: Instance | None) -> list[Row]:
    """Drop leading rows of words. An order lost this way is reported as missing."""
    width, numbered = len(rows[-1].cells), _is_value(rows[-1].cells[0])
    for position, (_, cells) in enumerate(rows[:_HEADER_SEARCH_ROWS]):
        if all(map(_is_value, cells[:100])):
            return rows[position:]
        if width == 1 and len(cells) > 1 and len(rows[max(-2, -len(rows))].cells) == 1:
            continue
        if instance is not None and (cells[0] in instance.ids or cells[0] in (instance.labels or ())):
            return rows[position:]
        # "Plan,2026" is a title only among orders that are all numbered.
        if width == len(cells) == 2 and (_is_value(cells[0]) or (_is_value(cells[1]) and not numbered)):
            return rows[position:]
    raise InputError(
        f"found no periods: the file begins {shown(' '.join(rows[0].cells[:20]))}; expected plp-solution/1 "
        'JSON, a list of periods, or a table with the columns "order" and "period"'
    )


def _cells(rows: list[Row], column: int) -> list[str]:
    return [row.cells[column] if column < len(row.cells) else "" for row in rows]


def _from_columns(
    rows: list[Row], order_column: int | None, period_column: int, width: int, unit: str
) -> Entries:
    for row in rows:
        if any(row.cells[width:]):
            raise InputError(
                f"{unit} {row.number}: more cells than the header's {width}; "
                "put text that holds the separator in quotes, and write periods as whole numbers"
            )
    ids = None if order_column is None else tuple(_cells(rows, order_column))

    def place(entry: int) -> str:
        order = "" if ids is None else f", order {shown(ids[entry])}"
        cut_short = entry == len(rows) - 1 and not any(rows[entry].cells[period_column:])
        return f"{unit} {rows[entry].number}{order}" + (" (is the file truncated?)" if cut_short else "")

    cells = _cells(rows, period_column)
    if unit == "row":  # in a workbook's column of dates, a typed 2 shows as the second day of 1900
        cells = [str(int(cell[8:])) if _TYPED_NUMBER.fullmatch(cell) else cell for cell in cells]
    return Entries(ids, list(map(period_number, cells)), place, cells=cells)


def period_number(cell: str) -> object:
    """Return the number in a cell, or else its text for the error message."""
    if len(cell) < 19 and cell.isascii() and cell.isdigit():
        return int(cell)
    # 1,000 may be one or a thousand, so it stays text.
    number = read_ungrouped(cell) if "," not in cell or _DECIMAL_COMMA.fullmatch(cell) else None
    return cell if number is None else number


def has_labels(entries: Entries) -> bool:
    """Return whether the periods are given by labels, as far as can be told without the instance."""
    names = [cell for cell in entries.periods if isinstance(cell, str) and cell and not _is_value(cell)]
    if 2 * len(names) <= len(entries.periods):
        return False
    return entries.exported or all(any(date_readings(name)) for name in set(names))


def _is_value(cell: str) -> bool:
    """Return whether the cell is a number, or what a program prints in place of one."""
    return not isinstance(period_number(cell), str) or cell.casefold() in _FAILED_NUMBERS
