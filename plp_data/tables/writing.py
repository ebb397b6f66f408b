"""The one writer of tables, as CSV, XLSX or aligned text. Users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

from plp_data.model.errors import in_file, printable
from plp_data.tables.looks import SheetLayout
from plp_data.tables.workbooks import workbook_bytes

Cells = Sequence[object]

# A spreadsheet runs text that begins so as a formula. Marks already there are counted in, which makes
# the guard reversible.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_MARKDOWN = re.compile(r"[\\`*_\[\]<>|$&~]")


def _guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguarded(text: str) -> str:
    """Return the text without the apostrophe that kept it from being run as a formula."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_chunks(rows: Iterable[Cells]) -> Iterator[bytes]:
    remaining = iter(rows)
    while batch := list(islice(remaining, 10_000)):
        buffer = io.StringIO()
        csv.writer(buffer).writerows(map(_guarded, row) for row in batch)
        yield buffer.getvalue().encode(errors="backslashreplace")


def is_workbook_path(path: Path) -> bool:
    return Path(path.name.removesuffix(".gz")).suffix.lower() == ".xlsx"


def side_path(path: Path, sheet: str) -> Path:
    """Return the file x.NAME.csv that holds a further sheet beside x.csv."""
    return path.with_name(f"{Path(path.name.removesuffix('.gz')).stem}.{sheet.lower()}.csv")


def table_files(
    path: Path,
    sheets: Mapping[str, Iterable[Cells]],
    *,
    marked: bool = False,
    layouts: Mapping[str, SheetLayout] | None = None,
) -> dict[Path, Iterable[bytes]]:
    """Return the content of each file that the sheets are written to.

    A path x.xlsx gets one workbook, with the sheets' `layouts`. Otherwise the first sheet goes to x.csv, and
    each further one to x.NAME.csv. `marked` begins a CSV file with the byte order mark, without which Excel
    assumes a legacy code page.
    """
    if is_workbook_path(path):
        with in_file(str(path)):
            return {path: [workbook_bytes(sheets, layouts or {})]}
    paths = [path, *(side_path(path, sheet) for sheet in list(sheets)[1:])]
    mark = "\ufeff".encode() if marked else b""
    return {path: [mark, *csv_chunks(rows)] for path, rows in zip(paths, sheets.values(), strict=True)}


def aligned_lines(rows: Iterable[Cells]) -> Iterator[str]:
    """Return the rows as aligned lines for a terminal. None is a blank cell, as in the files."""
    lines = [["" if cell is None else printable(str(cell)) for cell in row] for row in rows]
    widths = [min(max(map(len, column)), 50) for column in zip(*lines, strict=True)]
    return ("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def markdown_text(text: str) -> str:
    """Return the text so that Markdown shows it as it is, anywhere after the start of a line."""
    return _MARKDOWN.sub(r"\\\g<0>", printable(text))
