"""This module finds the columns of a table of capacities, and returns its rows as text."""

import re
from collections.abc import Collection
from typing import NamedTuple

from plp_data.formats.files import read_bytes
from plp_data.model.errors import InputError, shown, shown_some
from plp_data.planning.findings import Findings
from plp_data.planning.layout.columns import name_words, plain_name, usual_positions
from plp_data.planning.plant.row_periods import looks_dated
from plp_data.planning.values.date_columns import names_weeks
from plp_data.tables.cells.numbers import looks_like_number
from plp_data.tables.cells.words import words
from plp_data.tables.delimited import Row, column_key
from plp_data.tables.reading import Layout, read_table
from plp_data.tables.sheets import named_rows

_TOTAL = ("total", "all")
_WEEK_NUMBER = re.compile("[0-4]?[0-9]|5[0-3]")


class CapacityRow(NamedTuple):
    place: str
    product: str | None  # None for the total
    amount: str
    when: str = ""  # a date, a period or a range of them; empty for every period


class CapacityTable(NamedTuple):
    rows: list[CapacityRow]
    when_name: str  # the name of the periods' column
    unread: list[str]  # the names of the other columns


class _Columns(NamedTuple):
    product: int | None
    capacity: int
    when: tuple[int | None, ...] = ()  # one column, or those of a first and a last day
    year: int | None = None  # that of the weeks


def read_capacity_table(path: str, products: Collection[str], findings: Findings) -> CapacityTable:
    """Return the rows that state a capacity. The product "total" means the total."""
    table = read_table(read_bytes(path), lambda head: _header_index(head) is not None, Layout())
    findings.warn_all(f"{path}: {doubt}" for doubt in table.doubts)
    index = _header_index(table.rows[:20])
    header = [] if index is None else table.rows[index].cells
    body = table.rows[0 if index is None else index + 1 :]
    width = len(header) or 2
    for row in body:
        if any(row.cells[width:]):
            raise InputError(
                f'row {row.number}: more than {width} cells; name the columns "product" and "capacity", and '
                '"period" if there is one, and put a number that holds the separator in quotes'
            )
    body = [Row(row.number, (row.cells + [""] * width)[:width]) for row in body if row.cells != header]
    columns = _columns(header, body, products) if header else _Columns(0, 1)
    heading = (header or (body[0].cells if body else ["", ""]))[columns.capacity]
    if not looks_like_number(heading):
        _refuse_named_period(heading)
    used = (columns.product, columns.capacity, columns.year, *columns.when)
    others = [at for at in range(len(header)) if at not in used]
    unread = [at for at in others if any(row.cells[at] for row in body)]
    for at in unread:
        _doubt_unread(path, header[at] or at + 1, [row.cells[at] for row in body if row.cells[at]], findings)

    rows: list[CapacityRow] = []
    blank: dict[int, str] = {}
    for row in body:
        name = _TOTAL[0] if columns.product is None else row.cells[columns.product]
        amount = row.cells[columns.capacity]
        ends = ["" if at is None else row.cells[at] for at in columns.when]
        if columns.year is not None and (year := row.cells[columns.year]):
            ends = [_in_year(ends[0], year, row.number)]
        is_total = columns.product is None or _is_total(name, products)
        is_heading = not (header or rows or is_total or name in products or looks_like_number(amount))
        if amount and not (is_heading and amount.casefold() not in ("n/a", "-", "none")):
            when = " .. ".join(ends) if any(ends) else ""
            rows.append(CapacityRow(f"row {row.number}", None if is_total else name, amount, when))
        elif not amount and (name in products or (is_total and (columns.product is not None or any(ends)))):
            blank[row.number] = name
    if blank:
        findings.warn(
            f"{path}, {named_rows(list(blank))}: the capacity of {shown_some(list(blank.values()))} is "
            "blank, which sets no limit; give a number, or remove the row"
        )
    if not rows:
        raise InputError("found no capacities; expected a product and a number on each row")
    when_name = " ".join(header[at] for at in columns.when if at is not None)
    return CapacityTable(rows, when_name, [header[at] or f"column {at + 1}" for at in unread])


def _in_year(week: str, year: str, row: int) -> str:
    """Return a week and its year as one text. A date that has that year already stays as it is."""
    if number := re.fullmatch(r"\D*([0-9]{1,2})\D*", week):
        return f"{year}-W{number[1]}"
    if year not in week:
        raise InputError(f"row {row}: the year {shown(year)} needs one week beside it; give one, or no year")
    return week


def _is_total(name: str, products: Collection[str]) -> bool:
    return name not in products and column_key(name) in _TOTAL


def _capacity_columns(cells: list[str]) -> list[int]:
    """Return the columns that are called "capacity" or the like, or else those with such a word."""
    known = set(words("headers.capacity"))
    exact = [at for at, cell in enumerate(cells) if plain_name(cell) in known]
    if exact or any(map(looks_like_number, cells)):
        return exact
    return [at for at, cell in enumerate(cells) if known.intersection(name_words(cell))]


def _header_index(rows: list[Row]) -> int | None:
    named = [
        at for at, row in enumerate(rows) if sum(map(bool, row.cells)) > 1 and _capacity_columns(row.cells)
    ]
    # A title may hold the word too, so a column that has it for its whole name comes first.
    exact = (at for at in named if set(map(plain_name, rows[at].cells)) & set(words("headers.capacity")))
    return next(exact, named[0] if named else None)


def _names_period(name: str) -> bool:
    known = words("planning.period")
    parts = [word for word in name_words(name) if word not in words("planning.period_with")]
    return plain_name(name) in known or (bool(parts) and all(w.removesuffix("s") in known for w in parts))


def _columns(header: list[str], body: list[Row], products: Collection[str]) -> _Columns:
    capacity = _capacity_columns(header)[0]
    filled = [at for at in range(len(header)) if at != capacity and any(row.cells[at] for row in body)]
    periods = [at for at in filled if _names_period(header[at])]
    first, last, years = (
        [at for at in filled if plain_name(header[at]) in words(key)]
        for key in ("planning.first_day", "planning.last_day", "planning.year")
    )
    timed = periods + first + last
    if len(timed) > 1 and (periods or len(first) > 1 or len(last) > 1):
        raise InputError(
            f"the columns {shown_some([header[at] for at in timed])} each say when a row holds; keep one, "
            "and write a range there as in 2027-04-12..2027-04-23"
        )
    when = (next(iter(first), None), next(iter(last), None)) if first or last else tuple(periods)
    year = years[0] if years and periods and names_weeks(header[periods[0]]) else None
    rest = [at for at in filled if at not in timed + years]
    named = [at for at in usual_positions(header, "product") if at in rest]
    holding = [
        at for at in rest if any(r.cells[at] in products or _is_total(r.cells[at], products) for r in body)
    ]
    # Beside a column of periods, what follows the capacity is a remark, and the capacities are totals.
    leading = [at for at in rest if at < capacity or not when]
    product = next(iter(named + holding + leading), None)
    if product is None and not any(map(_names_period, header)) and not when:
        product = int(capacity == 0)
    return _Columns(product, capacity, when, year)


def _doubt_unread(path: str, name: str | int, cells: list[str], findings: Findings) -> None:
    """Refuse or doubt a column without a role that may say when a row holds, or hold capacities."""
    cure = 'call it "period" or "week" if it says when a row holds, and remove it otherwise'
    _refuse_named_period(str(name))
    if _speaks_of_time(str(name)) and 2 * sum(map(looks_dated, cells)) >= len(cells):
        raise InputError(f"the column {shown(name)} holds dates, such as {shown(max(cells))}; {cure}")
    if _capacity_columns([str(name)]):
        findings.warn(f"{path}: the column {shown(name)} is not read; keep one column of capacities")
    elif _speaks_of_time(str(name)) or any(looks_dated(c) or _WEEK_NUMBER.fullmatch(c) for c in cells):
        findings.warn(f"{path}: the column {shown(name)} is not read, though it may name periods; {cure}")


def _speaks_of_time(name: str) -> bool:
    known = words("planning.period") + words("planning.year") + words("planning.times")
    return any(word in known for word in name_words(name))


def _refuse_named_period(name: str) -> None:
    """Refuse a column such as "Week 15" or "Capacity 2027-04-12", which is not meant for every period."""
    rest = " ".join(word for word in name[:200].split() if plain_name(word) not in words("headers.capacity"))
    if looks_dated(rest.strip("()[]")):
        raise InputError(
            f"the column {shown(name)} is named after a period; give each period a row of its own, with "
            'the columns "product", "period" and "capacity"'
        )
