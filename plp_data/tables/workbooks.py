"""Telling workbooks by their first bytes, and writing XLSX."""

import io
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any

from plp_data.model.errors import InputError, LimitError
from plp_data.model.extras import require_extra

_MAX_ROWS, _MAX_COLUMNS, _MAX_TEXT = 1_048_576, 16_384, 32_767
# Of a number, a spreadsheet keeps this many significant digits.
_DIGITS = 15
# XML cannot hold most control characters, so XLSX spells them _x0007_.
_TO_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class Unrounded(Decimal):
    """A number with more decimals than a reader cares for. A workbook holds all, and shows one."""

    def __str__(self) -> str:
        return f"{self:f}"


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "this is an old .xls or a password-protected workbook; save it as plain .xlsx or CSV"
        )
    return data.startswith(b"PK\x03\x04")


def workbook_bytes(sheets: Mapping[str, Iterable[Sequence[object]]], *, filters: bool = False) -> bytes:
    """Return an XLSX file with these sheets, whose first rows are their headers.

    A number that would lose digits is written as text. `filters` gives each heading a button to filter and
    sort by it.
    """
    require_extra("excel", "writing a workbook")
    import openpyxl

    tables = {name: [list(map(_lossless, row)) for row in rows] for name, rows in sheets.items()}
    for rows in tables.values():
        longest = max(len(cell) for row in rows for cell in row if isinstance(cell, str))
        if len(rows) > _MAX_ROWS or len(rows[0]) > _MAX_COLUMNS or longest > _MAX_TEXT:
            raise LimitError(
                f"a sheet is limited to {_MAX_ROWS:,} rows, {_MAX_COLUMNS:,} columns and {_MAX_TEXT:,} "
                "characters a cell; export to .csv"
            )
    workbook, buffer = openpyxl.Workbook(write_only=True), io.BytesIO()
    try:
        _fill(workbook, tables, filters)
        workbook.save(buffer)
    except _write_errors() as error:
        _abandon(workbook)
        raise InputError(
            f"the workbook cannot be written: {getattr(error, 'strerror', None) or error}. Its sheets "
            "pass through the folder for temporary files; make room there, or name another one in TMPDIR"
        ) from None
    except KeyboardInterrupt:
        _abandon(workbook)
        raise
    return buffer.getvalue()


def _write_errors() -> tuple[type[Exception], ...]:
    """Return what a failed write raises. Where lxml is installed, openpyxl writes through it."""
    lxml = sys.modules.get("lxml.etree")
    return (OSError, lxml.SerialisationError) if lxml else (OSError,)


def _abandon(workbook: Any) -> None:
    """Close the streams of half-written sheets, which would print tracebacks when they are collected."""
    for sheet in workbook.worksheets:
        for stream in (getattr(sheet, "_rows", None), getattr(sheet, "_writer", None)):
            with suppress(Exception):
                if stream is not None:
                    stream.close()


def _fill(workbook: Any, tables: Mapping[str, list[list[object]]], filters: bool) -> None:
    import openpyxl
    from openpyxl.styles import Alignment, Font

    heading = Font(name="Calibri", size=11, bold=True) if filters else Font(bold=True)
    button_width = 2 if filters else 0
    for name, rows in tables.items():
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes = "A2"
        if filters:
            sheet.auto_filter.ref = f"A1:{openpyxl.utils.get_column_letter(len(rows[0]))}{len(rows)}"
        header = [_cell(sheet, str(title)) for title in rows[0]]
        for column, cells in enumerate(zip(*rows, strict=True), start=1):
            header[column - 1].font = heading
            # Numbers and dates stand on the right, so their heading does too, clear of its button.
            if not isinstance(next((cell for cell in cells[1:] if cell not in (None, "")), ""), str):
                header[column - 1].alignment = Alignment(horizontal="right", indent=button_width)
            # A date that lacks room shows as ####, and a column may begin with many blanks.
            width = max(*map(_width, cells[:200]), 10 if date in map(type, cells) else 0)
            width = max(width, _width(cells[0]) + button_width)
            sheet.column_dimensions[openpyxl.utils.get_column_letter(column)].width = min(width, 40) + 3
        sheet.append(header)
        for row in rows[1:]:
            sheet.append([_cell(sheet, cell) if isinstance(cell, str | Unrounded) else cell for cell in row])


def _lossless(cell: object) -> object:
    if not isinstance(cell, int | Decimal):
        return cell
    small = -(10**_DIGITS) < cell < 10**_DIGITS
    survives = small and (isinstance(cell, int) or Decimal(f"{float(cell):.{_DIGITS}g}") == cell)
    return cell if survives else str(cell)


def _width(cell: object) -> int:
    return len(f"{cell:.1f}" if isinstance(cell, Unrounded) and cell >= 1 else str(cell))


def _cell(sheet: Any, value: str | Unrounded) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, Unrounded):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "General" if 0 < value < 1 else "0.0"
        return cell
    cell = WriteOnlyCell(sheet, _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value))
    cell.data_type = "s"  # or text that begins with = would be a formula
    if value.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # and it stays text when the cell is edited
    return cell
