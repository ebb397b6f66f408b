"""This module finds edited quantities and products in an exported plan, and ignores mere reformatting."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from plp_data.formats.plan_tables import Entries
from plp_data.model.errors import SHOWN_FAULTS, InputError, shown
from plp_data.model.instance import Instance
from plp_data.model.source import source_of
from plp_data.planning.sheets.plan_sheets import Units, book_headings
from plp_data.tables.cells.numbers import read_decimal
from plp_data.tables.cells.words import pattern
from plp_data.tables.delimited import NumberCell
from plp_data.tables.writing import unguarded

# A number format may add a unit or a currency, and gaps between thousands.
_DRESSED = re.compile(r"[^0-9.,(−-]*([0-9.,][0-9.,\s'’]*(?:[eE][+-]?[0-9]{1,2})?)[^0-9-]*")
_GAPS = re.compile(r"[\s'’]")
_MONTH = "<dates.spreadsheet_months>"
_DATE = rf"(?i)[0-9]{{1,4}}([-/.][0-9]{{1,4}}){{1,2}}|[0-9]{{1,2}}[-. ]*{_MONTH}|{_MONTH}[-. ]*[0-9]{{1,4}}"
# The General format shows this many digits of a long number.
_GENERAL_DIGITS = 9


class Edit(NamedTuple):
    row: int
    order: str
    column: str
    found: str
    expected: str


class _Shown(NamedTuple):
    value: Fraction
    step: Fraction  # of its last digit
    shortened: bool  # in a form that spreadsheets round to unasked

    def rounds(self, number: Fraction) -> bool:
        return 2 * abs(self.value - number) <= self.step


def find_edits(entries: Entries, instance: Instance, *, book: bool = True) -> list[Edit]:
    """Return the cells whose quantity or product is not the instance's.

    The entries must list no order twice. If `book` is set, the order book's own columns are checked too.
    """
    if entries.table is None or entries.ids is None:
        return []
    header, rows = entries.table
    columns: list[tuple[str, str | None, Sequence[str] | None]]
    columns = [("product", "product", None), ("quantity", "demand", None)]
    with suppress(InputError):
        own = source_of(instance).book_columns() if book else []
        columns += [
            (name, c.role, c.cells) for name, c in zip(book_headings(instance, own), own, strict=True)
        ]
    columns = [c for c in columns if c[1] in ("product", "demand") and header.count(c[0]) == 1]
    if not columns:
        return []
    index_of = {order: index for index, order in enumerate(instance.ids)}
    index_of = {order.strip(): index for order, index in index_of.items()} | index_of
    if not all(order in index_of for order in entries.ids):
        return []
    indices, units, edits = [index_of[order] for order in entries.ids], Units(instance), []
    orders = [instance.orders[index] for index in indices]
    for name, role, kept in columns:
        position = header.index(name)
        cells = [row.cells[position] if position < len(row.cells) else "" for row in rows]
        if kept is not None:
            written = [kept[index] for index in indices]
        elif role == "product":
            written = [order.product for order in orders]
        elif cells == [str(order.demand) for order in orders]:
            continue  # a solver's own table is in the instance's units
        else:
            written = [str(units.quantity(order.demand)) for order in orders]
        if cells == written:
            continue
        if role == "product":
            changed = _changed_products(cells, written)
        else:
            amounts = [Fraction(order.demand, units.scale) for order in orders]
            changed = _changed_quantities(cells, written, amounts)
        edits += [Edit(rows[at].number, orders[at].id, name, str(cells[at]), written[at]) for at in changed]
    return sorted(edits)


def edit_warnings(edits: Sequence[Edit]) -> list[str]:
    lines = [
        f"row {edit.row}, order {shown(edit.order)}: {shown(edit.column)} is {shown(edit.found)}, "
        f"but {shown(edit.expected)} in the instance"
        for edit in edits[:SHOWN_FAULTS]
    ]
    if len(edits) > len(lines):
        lines.append(f"{len(edits) - len(lines):,} more cells were edited; score --json lists all")
    if lines:
        lines[-1] += ". Only the periods are read; to change an order, edit the book and import it again"
    return lines


def quantity_readings(cells: Sequence[str]) -> list[list[Fraction]]:
    """Return the cells' quantities, once for each decimal mark with which all of them can be read."""
    if all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return [[Fraction(int(cell)) for cell in cells]]
    readings = ([_quantity(cell, mark) for cell in cells] for mark in ".,")
    return [[number.value for number in numbers if number] for numbers in readings if all(numbers)]


def _number(cell: str, mark: str) -> _Shown | None:
    is_typed = isinstance(cell, NumberCell)
    number = read_decimal(cell if is_typed else _GAPS.sub("", cell), mark)
    if number is None:
        return None
    _, digits, exponent = number.as_tuple()
    step = Fraction(10) ** int(exponent)
    shortened = "e" in cell.lower() or (step < 1 and len(digits) >= _GENERAL_DIGITS)
    return _Shown(Fraction(number), step, shortened and not is_typed)


def _quantity(cell: str, mark: str) -> _Shown | None:
    if isinstance(cell, NumberCell):
        return _number(cell, mark)
    return _number(match[1], mark) if (match := _DRESSED.fullmatch(cell[:200])) else None


def _changed_quantities(cells: list[str], written: list[str], amounts: list[Fraction]) -> list[int]:
    """Return the positions of edited quantities, under the decimal mark that explains more of them."""

    def changed(mark: str) -> list[int]:
        numbers = [_quantity(cell, mark) for cell in cells]
        differing: list[int] = []
        rounded: list[int] = []
        for at, number in enumerate(numbers):
            if cells[at] == written[at] or (number and number.value == amounts[at]):
                continue
            # The book's own cell may have more decimals than the instance, after --round.
            before = [amounts[at], *(n.value for m in ".," if (n := _quantity(written[at], m)))]
            before = [value for value in before if abs(value - amounts[at]) <= Fraction(1, 2)]
            if number is None or not any(map(number.rounds, before)):
                differing.append(at)
            elif number.value not in before and not number.shortened:
                (differing if isinstance(cells[at], NumberCell) else rounded).append(at)
        # A CSV file holds numbers as they were shown. A format rounds the whole column to the same
        # decimals, and an edit does not; one lone whole number is more likely an edit.
        edited = set(differing)
        steps = {number.step for at, number in enumerate(numbers) if number and at not in edited}
        formatted = len(steps) == 1 and (len(rounded) > 1 or steps != {1})
        return differing if formatted else differing + rounded

    with_point = changed(".")
    return with_point and min(with_point, changed(","), key=len)


def _changed_products(cells: list[str], written: list[str]) -> list[int]:
    names = set(written)
    same = {pair: _same_product(*pair, names) for pair in set(zip(cells, written, strict=True))}
    return [at for at, pair in enumerate(zip(cells, written, strict=True)) if not same[pair]]


def _same_product(cell: str, name: str, names: set[str]) -> bool:
    """Return whether the cell is the product's name, or what a spreadsheet may have made of that name.

    A spreadsheet makes 7 of 007, 4.00638E+12 of a bar code, a date of 1-2, and ? of a foreign letter.
    """
    if name.split() in (cell.split(), unguarded(cell).split()):
        return True
    if code := _number(name, "."):
        for number in _readings(cell):
            if number.value == code.value or (number.shortened and number.rounds(code.value)):
                return cell not in names or len(cell) < len(name)
            if code.value >= 10**15 and abs(number.value - code.value) * 10**14 < code.value:
                return cell not in names
    if cell in names:
        return False
    if len(cell) == len(name) and "?" in cell:
        return all(a == b or (a == "?" and not b.isascii()) for a, b in zip(cell, name, strict=True))
    if name.casefold() in ("true", "false"):
        return cell.casefold() == name.casefold()
    digits = [set(map(int, re.findall("[0-9]{1,4}", text))) for text in (name, cell)]
    is_date = (
        pattern(_DATE).fullmatch(name)
        and pattern(_DATE).fullmatch(cell)
        and re.sub("[0-9]", "", name) != re.sub("[0-9]", "", cell)
    )
    return bool(is_date and digits[0] & digits[1])


def _readings(cell: str) -> Iterator[_Shown]:
    return filter(None, (_number(cell, mark) for mark in ".,"))
