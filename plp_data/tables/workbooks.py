"""Telling workbooks by their first bytes, and writing XLSX."""

import io
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

from plp_data.model.errors import InputError, LimitError
from plp_data.model.extras import require_extra
from plp_data.tables.looks import SheetLayout, Styled

MAX_ROWS, _MAX_COLUMNS, _MAX_TEXT = 1_048_576, 16_384, 32_767
# Of a number, a spreadsheet keeps this many significant digits.
_DIGITS = 15


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "this is an old .xls or a password-protected workbook; save it as plain .xlsx or CSV"
        )
    return data.startswith(b"PK\x03\x04")


def workbook_bytes(
    sheets: Mapping[str, Iterable[Sequence[object]]], layouts: Mapping[str, SheetLayout]
) -> bytes:
    """Return an XLSX file that opens on the first of these sheets. One without a layout is a plain table.

    A number that would lose digits is written as text.
    """
    require_extra("excel", "writing a workbook")
    import openpyxl

    from plp_data.tables.worksheets import write_sheet

    tables = {name: [list(map(_lossless, row)) for row in rows] for name, rows in sheets.items()}
    for rows in tables.values():
        values = (cell.value if isinstance(cell, Styled) else cell for row in rows for cell in row)
        longest = max(len(value) for value in values if isinstance(value, str))
        if len(rows) > MAX_ROWS or len(rows[0]) > _MAX_COLUMNS or longest > _MAX_TEXT:
            raise LimitError(
                f"a sheet is limited to {MAX_ROWS:,} rows, {_MAX_COLUMNS:,} columns and {_MAX_TEXT:,} "
                "characters a cell; export to .csv"
            )
    workbook, buffer = openpyxl.Workbook(write_only=True), io.BytesIO()
    try:
        for name, rows in tables.items():
            write_sheet(workbook.create_sheet(name), rows, layouts.get(name, SheetLayout()))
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


def _lossless(cell: object) -> object:
    if isinstance(cell, Styled):
        return Styled(_lossless(cell.value), cell.look)
    if not isinstance(cell, int | Decimal):
        return cell
    small = -(10**_DIGITS) < cell < 10**_DIGITS
    survives = small and (isinstance(cell, int) or Decimal(f"{float(cell):.{_DIGITS}g}") == cell)
    return cell if survives else str(cell)
