"""The first two stages of the import: a file's bytes become a table, and the table's layout is found."""

from bisect import bisect_right
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from plp_data.model.errors import InputError, counted
from plp_data.planning.findings import Findings
from plp_data.planning.layout.columns import Columns, column_number, header_fit
from plp_data.planning.layout.header import Body, with_joined_header
from plp_data.planning.layout.roles import find_columns
from plp_data.tables.delimited import Progress, Row
from plp_data.tables.reading import Layout, TableFile, read_table

_FIT_OF_A_QUANTITY = 4  # what `header_fit` gives a header that names only the quantity


class BookLayout(NamedTuple):
    """A table cut at its header, with the role of each column."""

    above: list[Row]  # the titles and the header
    body: Body
    columns: Columns


def read_book_table(
    data: bytes, form: Layout, wanted: Mapping[str, str | None], findings: Findings, progress: Progress
) -> TableFile:
    """Return a file's rows. Of the visible sheets, the one that best fits the `wanted` columns is read."""
    # If the quantity's column is given by its number, any sheet with rows may be meant.
    enough = _FIT_OF_A_QUANTITY if column_number(wanted["demand"]) is None else 0
    table = read_table(
        data, lambda head: max(header_fit(row, wanted) for row in head), form, progress, enough=enough
    )
    if not table.rows:
        raise InputError("the table is empty")
    findings.choose_all(table.choices)
    findings.warn_all(table.doubts)
    findings.skip(table.left_out)
    return table


def find_layout(
    table: TableFile,
    wanted: Mapping[str, str | None],
    header_row: int | None,
    findings: Findings,
    *,
    deadlines: bool,
    release: str | None,
) -> BookLayout:
    """Find the header and the role of each column. The arguments mean what they do for `find_columns`."""
    rows, upper = with_joined_header(table.rows, partial(header_fit, wanted=wanted), header_row, findings)
    columns = find_columns(rows, wanted, header_row, findings, deadlines=deadlines, release=release)
    lower = columns.header.number if columns.header else 0
    above = table.rows[: _count_up_to(table.rows, lower)]
    findings.choose("header", _describe_header(upper, lower, above))
    for role in ("id", "product", "demand"):
        if role in columns.positions:
            findings.choose(role, columns.describe(role))
    return BookLayout(above, Body(rows[_count_up_to(rows, lower) :]), columns)


def _count_up_to(rows: list[Row], number: int) -> int:
    return bisect_right(rows, number, key=lambda row: row.number)


def _describe_header(upper: int | None, lower: int, above: list[Row]) -> str:
    place = f"row {lower}" if lower else "none"
    if upper == lower - 1:
        place = f"rows {upper} and {lower}"
    titles = sum(row.number not in (upper, lower) for row in above)
    return f"{place}, below {counted(titles, 'row')} of titles" if titles else place
