"""An order book's own columns, kept in an instance's source for the exported plan.

A column is stored as one string, so that it costs the JSON reader one entry however many orders there are.
"""

import hashlib
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import chain, zip_longest
from typing import Any, NamedTuple

from plp_data.formats.instances import instance_chunks
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance
from plp_data.model.limits import MAX_FILE_BYTES
from plp_data.planning.findings import Findings
from plp_data.planning.sheets import last_plan
from plp_data.tables.delimited import NumberCell
from plp_data.tables.writing import unguarded

KEY = "book_columns"
# No leading zero, and too short for a spreadsheet to show as 4.00638E+12.
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,10}")
_WHOLES = re.compile(rf"(?:(?:{_WHOLE.pattern})?(?:\||\Z))*+")
_NUMBER = re.compile(r"-?[0-9]{1,40}(\.[0-9]{1,40})?(e[+-]?[0-9]{1,2})?")
_DATE = re.compile(r"(19[1-9]|[2-9][0-9]{2})[0-9]-[0-9]{2}-[0-9]{2}")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_CHECKED_ROLES = ("product", "demand")


class PlainDecimal(Decimal):
    """Printed without an exponent."""

    def __str__(self) -> str:
        return f"{self:f}"


class BookColumn(NamedTuple):
    name: str
    cells: list[str]  # one for each order, in the instance's sequence
    numbers: bool
    role: str | None  # "product" or "demand", if the instance's were read from it

    def values(self) -> Sequence[object]:
        """Numbers and ISO dates as such, so that a spreadsheet sorts them, where the whole column is one."""
        distinct = set(self.cells) - {""}
        typed: dict[str, object] = {cell: cell for cell in distinct}
        if self.numbers and all(map(_NUMBER.fullmatch, distinct)):
            typed = {c: int(c) if _WHOLE.fullmatch(c) else PlainDecimal(c) for c in distinct}
        elif dates := as_dates(list(typed)):
            typed = dict(zip(typed, dates, strict=True))
        return list(map(typed.get, self.cells))


def as_dates(texts: Sequence[str]) -> list[date] | None:
    """If all are ISO dates that a spreadsheet can hold."""
    with suppress(ValueError):
        if all(map(_DATE.fullmatch, texts)):
            return list(map(date.fromisoformat, texts))
    return None


def book_source(
    ids: Sequence[str], header: Sequence[str], book: Sequence[Sequence[str]], roles: Mapping[str, int]
) -> dict[str, Any]:
    """The member of an instance's source that holds the columns of `book`, each with a cell for each id."""
    from_workbook = any(isinstance(cell, NumberCell) for cells in book for cell in cells[:100])
    role_at = {roles[role]: role for role in _CHECKED_ROLES if role in roles}
    columns = []
    for position, (name, cells) in enumerate(zip_longest(header, book)):
        if name or any(cells or ()):
            column = _stored(cells or [""] * len(ids), from_workbook)
            role = {"role": role_at[position]} if position in role_at else {}
            columns.append({"name": _bare(name) if name else f"column {position + 1}", **role, **column})
    return {KEY: {"ids_sha256": _ids_digest(ids), "columns": columns}}


def fits_a_file(instance: Instance, source: Mapping[str, Any], findings: Findings) -> bool:
    """Whether the instance can be stored with `source`, its `book_source`; a warning if not."""
    # JSON spells a character in at most 6 bytes. Only a book near the limit has to be measured.
    stored = sum(100 + 6 * len(c["name"]) + 6 * len(c["cells"]) for c in source[KEY]["columns"])
    longest = max(len(product.name) for product in instance.products)
    orders = 2 * instance.k * (100 + 6 * longest) + 6 * sum(map(len, instance.ids)) + 10_000
    if stored + orders <= MAX_FILE_BYTES or sum(map(len, instance_chunks(instance))) <= MAX_FILE_BYTES:
        return True
    findings.warn(
        f"the book's own columns are left out, as they would take the instance past the limit of "
        f"{MAX_FILE_BYTES // 10**6} MB; delete those that the exported plan can do without"
    )
    return False


def without_book_columns(instance: Instance) -> Instance:
    source = instance.source or {}
    return instance if source.pop(KEY, None) is None else instance.replace(source=source)


def source_in_brief(instance: Instance) -> dict[str, Any] | None:
    """The source, with only counts for the book's columns and for lists of orders."""
    source = instance.source
    if source and isinstance(stored := source.get(KEY), dict) and isinstance(stored.get("columns"), list):
        source[KEY] = len(stored["columns"])
    if source and last_plan.KEY in source:
        source[last_plan.KEY] = last_plan.in_brief(instance)
    if source and isinstance(source.get("overdue"), list):
        source["overdue"] = len(source["overdue"])
    return source


def kept_columns(instance: Instance) -> list[BookColumn]:
    """Raises an InputError if they no longer fit the orders, rather than give one order another's cells."""
    if (stored := (instance.source or {}).get(KEY)) is None:
        return []
    with suppress(KeyError, TypeError, AttributeError, ValueError):
        columns = [
            BookColumn(
                str(c["name"]), c["cells"].split(c["separator"]), c.get("numbers") is True, c.get("role")
            )
            for c in stored["columns"]
        ]
        if stored["ids_sha256"] == _ids_digest(instance.ids) and all(
            len(c.cells) == instance.k for c in columns
        ):
            return columns
    raise InputError("the book's own columns no longer fit the instance's orders; import the book again")


def _stored(cells: Sequence[str], from_workbook: bool) -> dict[str, Any]:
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
        text = separator.join(map(_bare, cells))
    return {"numbers": numbers, "separator": separator, "cells": text}


def _bare(cell: str) -> str:
    """Without the two wrappings that keep a cell text in a spreadsheet; the export guards it anew."""
    return match[1] if (match := _TEXT_FORMULA.fullmatch(cell)) else unguarded(cell)


def _ids_digest(ids: Sequence[str]) -> str:
    if all(map(str.isascii, ids)):  # the same bytes, sooner
        return hashlib.sha256("\xff".join(ids).encode("latin-1")).hexdigest()
    return hashlib.sha256(b"\xff".join(map(str.encode, ids))).hexdigest()
