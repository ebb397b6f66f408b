"""This module stores an order book's own columns in the instance's source, for the exported plan.

A column is stored as one string, so that it costs the JSON reader one entry however many orders there are.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import chain, zip_longest
from typing import Any

from plp_data.formats.instances import instance_chunks
from plp_data.model.instance import Instance
from plp_data.model.limits import MAX_FILE_BYTES
from plp_data.model.source import BOOK_COLUMNS, BookColumn, ids_digest
from plp_data.planning.findings import Findings
from plp_data.tables.delimited import NumberCell
from plp_data.tables.writing import unguarded

# A whole number has no leading zero, and is too short for a spreadsheet to show as 4.00638E+12.
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,10}")
_WHOLES = re.compile(rf"(?:(?:{_WHOLE.pattern})?(?:\||\Z))*+")
_NUMBER = re.compile(r"-?[0-9]{1,40}(\.[0-9]{1,40})?(e[+-]?[0-9]{1,2})?")
_DATE = re.compile(r"(19[1-9]|[2-9][0-9]{2})[0-9]-[0-9]{2}-[0-9]{2}")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_CHECKED_ROLES = ("product", "demand")


class PlainDecimal(Decimal):
    """This decimal is printed without an exponent."""

    def __str__(self) -> str:
        return f"{self:f}"


def typed_cells(column: BookColumn) -> Sequence[object]:
    """Return the cells as numbers or dates if the whole column is such, so that a spreadsheet sorts them."""
    distinct = set(column.cells) - {""}
    typed: dict[str, object] = {cell: cell for cell in distinct}
    if column.holds_numbers and all(map(_NUMBER.fullmatch, distinct)):
        typed = {cell: int(cell) if _WHOLE.fullmatch(cell) else PlainDecimal(cell) for cell in distinct}
    elif dates := as_dates(list(typed)):
        typed = dict(zip(typed, dates, strict=True))
    return list(map(typed.get, column.cells))


def as_dates(texts: Sequence[str]) -> list[date] | None:
    """Return the texts as dates if all are ISO dates that a spreadsheet can hold, and otherwise None."""
    with suppress(ValueError):
        if all(map(_DATE.fullmatch, texts)):
            return list(map(date.fromisoformat, texts))
    return None


def book_source(
    ids: Sequence[str], header: Sequence[str], book: Sequence[Sequence[str]], roles: Mapping[str, int]
) -> dict[str, Any]:
    """Return the part of an instance's source that holds the columns `book`, each with a cell per id."""
    from_workbook = any(isinstance(cell, NumberCell) for cells in book for cell in cells[:100])
    role_at = {roles[role]: role for role in _CHECKED_ROLES if role in roles}
    columns = []
    for position, (name, cells) in enumerate(zip_longest(header, book)):
        if name or any(cells or ()):
            column = _stored_column(cells or [""] * len(ids), from_workbook)
            role = {"role": role_at[position]} if position in role_at else {}
            columns.append({"name": _unwrapped(name) if name else f"column {position + 1}", **role, **column})
    return {BOOK_COLUMNS: {"ids_sha256": ids_digest(ids), "columns": columns}}


def fits_a_file(instance: Instance, source: Mapping[str, Any], findings: Findings) -> bool:
    """Return whether the instance, with the columns from `book_source`, fits in a file. Warn if not."""
    # JSON spells a character in at most 6 bytes. Only a book near the limit has to be measured.
    stored = sum(100 + 6 * len(c["name"]) + 6 * len(c["cells"]) for c in source[BOOK_COLUMNS]["columns"])
    longest = max(len(product.name) for product in instance.products)
    orders = 2 * instance.k * (100 + 6 * longest) + 6 * sum(map(len, instance.ids)) + 10_000
    if stored + orders <= MAX_FILE_BYTES or sum(map(len, instance_chunks(instance))) <= MAX_FILE_BYTES:
        return True
    findings.warn(
        f"the book's own columns are left out, as they would take the instance past the limit of "
        f"{MAX_FILE_BYTES // 10**6} MB; delete those that the exported plan can do without"
    )
    return False


def _stored_column(cells: Sequence[str], from_workbook: bool) -> dict[str, Any]:
    """Return the cells joined by a character that none of them has, and whether they are numbers."""
    text = "|".join(cells)
    has_bars = text.count("|") >= len(cells)
    if from_workbook:
        numbers = set(map(type, filter(None, cells))) <= {NumberCell}
    else:
        numbers = not has_bars and bool(_WHOLES.fullmatch(text))
    separator = "|"
    if has_bars or "'" in text or '"' in text:
        used = set("".join(cells))
        separator = next(c for c in chain("|\t", map(chr, range(0xE000, 0x110000))) if c not in used)
        text = separator.join(map(_unwrapped, cells))
    return {"numbers": numbers, "separator": separator, "cells": text}


def _unwrapped(cell: str) -> str:
    """Return the cell without the ="..." or apostrophe that keeps it text. The export guards it anew."""
    return match[1] if (match := _TEXT_FORMULA.fullmatch(cell)) else unguarded(cell)
