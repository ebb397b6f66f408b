"""Reading and writing XLSX workbooks."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, time
from decimal import Decimal
from itertools import islice
from typing import Any

from plp_data.model.errors import InputError, LimitError, PLPError, printable
from plp_data.model.extras import require_extra
from plp_data.model.limits import MAX_FILE_BYTES
from plp_data.tables.delimited import NumberCell, Row, limited_rows

_MAX_ROWS, _MAX_COLUMNS, _MAX_TEXT = 1_048_576, 16_384, 32_767
# Of a number, a spreadsheet keeps this many significant digits.
_DIGITS = 15
# XML cannot hold most control characters, so XLSX spells them _x0007_.
_TO_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff]|FFF[EF])_")


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "this is an old .xls or a password-protected workbook; save it as plain .xlsx or CSV"
        )
    return data.startswith(b"PK\x03\x04")


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            yield
    except (PLPError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        reason = printable(str(error)[:100])
        raise InputError(f"not a readable XLSX workbook ({reason}); save it again as .xlsx or CSV") from None


class Workbook:
    def __init__(self, data: bytes) -> None:
        require_extra("excel", "reading a workbook")
        import zipfile

        import openpyxl

        with _reading():
            if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_FILE_BYTES:
                raise LimitError(f"past the limit of {MAX_FILE_BYTES // 10**6} MB after decompression")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            # Sheets that the user can see come first.
            self._sheets = {
                s.title: s for s in sorted(book.worksheets, key=lambda s: s.sheet_state != "visible")
            }
            self.names: list[str] = [sheet.title for sheet in book.worksheets]
            if not self.names:
                raise InputError("the workbook has no sheets")

    def heads(self, rows: int) -> dict[str, list[Row]]:
        with _reading():
            return {name: list(islice(self._rows(name), rows)) for name in self._sheets}

    def rows(self, name: str) -> list[Row]:
        with _reading():
            return limited_rows(self._rows(name))

    def _rows(self, name: str) -> Iterator[Row]:
        self._sheets[name].reset_dimensions()  # some programs record wrong ones
        for number, values in enumerate(
            islice(self._sheets[name].iter_rows(values_only=True), 2 * _MAX_ROWS), 1
        ):
            if any(cells := list(map(_cell_text, values))):
                yield Row(number, cells)


def _cell_text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        # Further digits are noise, as in 0.1 + 0.2.
        return NumberCell(value if isinstance(value, int) else f"{value:.{_DIGITS}g}")
    if isinstance(value, date | time):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else _ESCAPED.sub(lambda match: chr(int(match[1], 16)), str(value)).strip()


def workbook_bytes(sheets: Mapping[str, Iterable[Sequence[object]]]) -> bytes:
    """The first row of each sheet is its header. A number that would lose digits is written as text."""
    require_extra("excel", "writing a workbook")
    import openpyxl
    from openpyxl.styles import Font

    tables = {name: [list(map(_lossless, row)) for row in rows] for name, rows in sheets.items()}
    for rows in tables.values():
        longest = max(len(cell) for row in rows for cell in row if isinstance(cell, str))
        if len(rows) > _MAX_ROWS or len(rows[0]) > _MAX_COLUMNS or longest > _MAX_TEXT:
            raise LimitError(
                f"a sheet is limited to {_MAX_ROWS:,} rows, {_MAX_COLUMNS:,} columns and {_MAX_TEXT:,} "
                "characters a cell; export to .csv"
            )
    book = openpyxl.Workbook(write_only=True)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for column, cells in enumerate(zip(*rows[:200], strict=True), start=1):
            width = max(len(str(cell)) for cell in cells)
            sheet.column_dimensions[openpyxl.utils.get_column_letter(column)].width = min(width, 40) + 3
        for number, row in enumerate(rows):
            font = None if number else Font(bold=True)
            sheet.append([_text_cell(sheet, cell, font) if isinstance(cell, str) else cell for cell in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _lossless(cell: object) -> object:
    if not isinstance(cell, int | Decimal):
        return cell
    small = -(10**_DIGITS) < cell < 10**_DIGITS
    survives = small and (isinstance(cell, int) or Decimal(f"{float(cell):.{_DIGITS}g}") == cell)
    return cell if survives else str(cell)


def _text_cell(sheet: Any, text: str, font: Any) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text))
    cell.data_type = "s"  # or text that begins with = would be a formula
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # and it stays text when the cell is edited
    if font:
        cell.font = font
    return cell
