"""The sample of rows by which the columns of an order book are judged."""

from bisect import bisect_right

from plp_data.tables.delimited import Row

_SAMPLE_ROWS = 300


def rows_below(rows: list[Row], header: Row | None) -> list[Row]:
    return rows[bisect_right(rows, header.number if header else 0, key=lambda row: row.number) :]


def sample_of(body: list[Row], names: list[str]) -> list[Row]:
    """Return the first rows and as many again from all the rest, without repeats of the header."""
    rest = body[_SAMPLE_ROWS:]
    sample = body[:_SAMPLE_ROWS] + rest[:: len(rest) // _SAMPLE_ROWS + 1]
    return [row for row in sample if row.cells != names]


def column_cells(sample: list[Row], position: int) -> list[str]:
    return [row.cells[position] if position < len(row.cells) else "" for row in sample]
