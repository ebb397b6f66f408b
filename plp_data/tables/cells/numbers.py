"""The number in one cell, written with a decimal point or comma and perhaps with thousands separators."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import cache

from plp_data.model.numbers import is_moderate, parse_decimal
from plp_data.tables.cells.words import pattern
from plp_data.tables.delimited import NumberCell

_LONGEST = 200
_GAPS = " '’\xa0\u202f\u2009"
_DIGITS_AND_MARKS = r"[-+−]?[0-9.,](?:[0-9.,'’\s]*[0-9])?(?:[eE][-+]?[0-9]+)?"


@cache
def _number_pattern(mark: str) -> re.Pattern[str]:
    other = "," if mark == "." else "."
    indian = rf"[1-9][0-9]?(?:[{other}][0-9]{{2}})+[{other}][0-9]{{3}}"  # 12,34,567
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{other}{_GAPS}][0-9]{{3}})+|{indian}"
    return re.compile(rf"([+-]?)({grouped}|[0-9]*)(?:[{mark}]([0-9]*))?([eE][+-]?[0-9]{{1,3}})?")


def read_decimal(cell: str, mark: str) -> Decimal | None:
    """Return the cell's number with as many decimals as it shows, or None if the cell holds no number.

    `mark` is the decimal mark, "." or ",". A workbook's number has a point, whatever `mark` says.
    """
    if len(cell) > _LONGEST:
        return None
    match = _number_pattern("." if isinstance(cell, NumberCell) else mark).fullmatch(cell.replace("−", "-"))
    if match is None:
        return None
    sign, whole, decimals, exponent = match.groups(default="")
    number = parse_decimal(f"{sign}{re.sub('[^0-9]', '', whole)}.{decimals}{exponent}")
    return number if number is not None and is_moderate(number) else None


def read_number(cell: str, mark: str) -> Fraction | None:
    """Return the number that `read_decimal` finds, as a fraction."""
    if len(cell) < 19 and cell.isascii() and cell.isdigit():
        return Fraction(int(cell))
    number = read_decimal(cell, mark)
    return None if number is None else Fraction(number)


def looks_like_number(cell: str) -> bool:
    """Return whether the cell is a number with either decimal mark."""
    return any(read_number(cell, mark) is not None for mark in ".,")


def read_ungrouped(cell: str) -> Decimal | None:
    """Read a number that has no thousands separators, such as a period's, so that either mark is decimal."""
    return parse_decimal(cell.replace(",", "."))


def number_text(cell: str) -> str | None:
    """Return the digits and marks of a cell such as "** 1,250 kg" or "EUR 12", or None if it has none."""
    bare, digits = cell[:_LONGEST].strip("* "), pattern(_DIGITS_AND_MARKS)
    if (match := digits.match(bare)) and not any(map(str.isdigit, bare[match.end() : -1])):
        return cell if match[0] == cell else match[0]  # a workbook's number keeps its type
    if (match := digits.search(bare)) and match.end() == len(bare) and match.start() < 5:
        return match[0]
    return None
