"""Numbers as people write them, with decimal points or commas and thousands separators."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from plp_data.model.errors import InputError, ParameterError, shown
from plp_data.model.numbers import is_moderate, parse_decimal
from plp_data.planning.findings import Findings
from plp_data.planning.values.units import doubt_units, shared_unknown_unit, split_unit
from plp_data.tables.delimited import NumberCell

_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_GAPS = " '’\xa0\u202f\u2009"


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    indian = rf"[1-9][0-9]?(?:[{other}][0-9]{{2}})+[{other}][0-9]{{3}}"  # 12,34,567
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{other}{_GAPS}][0-9]{{3}})+|{indian}"
    return re.compile(rf"([+-]?)({grouped}|[0-9]*)(?:[{mark}]([0-9]*))?([eE][+-]?[0-9]{{1,3}})?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def checked_mark(text: str | None) -> str | None:
    if text is not None and text not in _MARKS:
        raise ParameterError(f"--decimal: expected point or comma, got {shown(text)}")
    return text and _MARKS[text]


def read_number(cell: str, mark: str) -> Fraction | None:
    """With `mark` as the decimal mark. A workbook's number has no such question."""
    if len(cell) < 19 and cell.isascii() and cell.isdigit():
        return Fraction(int(cell))
    match = _PATTERNS["." if isinstance(cell, NumberCell) else mark].fullmatch(cell[:200].replace("−", "-"))
    if match is None or len(cell) > 200:
        return None
    sign, whole, decimals, exponent = match.groups(default="")
    number = parse_decimal(f"{sign}{re.sub('[^0-9]', '', whole)}.{decimals}{exponent}")
    return Fraction(number) if number is not None and is_moderate(number) else None


def looks_like_number(cell: str) -> bool:
    return any(read_number(cell, mark) is not None for mark in ".,")


def decimal_mark(cells: Iterable[tuple[str, str]], given: str | None) -> str:
    """The mark that a column's own numbers show. `cells` are (place, text)."""
    if given:
        return given
    proofs: dict[str, str] = {}
    doubt = None
    for place, cell in cells:
        if isinstance(cell, NumberCell) or not ("." in cell or "," in cell):
            continue
        point, comma = read_number(cell, "."), read_number(cell, ",")
        if (point is None) != (comma is None):
            proofs.setdefault("," if point is None else ".", f"{shown(cell)} ({place})")
        elif point != comma:
            doubt = doubt or f"{place}: {shown(cell)} has either decimals or thousands"
    cure = "say which with --decimal point or --decimal comma"
    if len(proofs) == 2:
        raise InputError(f"{proofs['.']} has a decimal point, but {proofs[',']} a decimal comma; {cure}")
    if doubt and not proofs:
        raise InputError(f"{doubt}; {cure}")
    return next(iter(proofs), ".")


def looks_like_quantity(cell: str) -> bool:
    return looks_like_number(cell) or looks_like_number(split_unit(cell)[0])


def quantity_keys(cells: list[str]) -> list[str]:
    """Equal where the quantities are: a workbook's number 1.234 is not the text "1.234"."""
    if len(set(map(type, cells))) < 2:
        return cells
    return [NumberCell(f" {cell}") if type(cell) is NumberCell else cell for cell in cells]


def read_quantities(
    keys: Sequence[str], numbers: Sequence[int], mark: str | None, findings: Findings
) -> dict[str, Fraction | None]:
    """The number for each of the `quantity_keys`, with or without a unit. `numbers` are the rows'."""
    distinct = dict.fromkeys(keys)
    typed = {key: read_number(key.strip(), ".") for key in distinct if type(key) is NumberCell}
    parts = {key: (key, "") if key.isdigit() else split_unit(key) for key in distinct if key not in typed}
    if not all(map(str.isdigit, parts)):
        if not typed and (unknown := shared_unknown_unit(parts)):
            parts = unknown
            findings.warn(
                f"row {numbers[0]}: every quantity ends in {shown(parts[keys[0]][1])}, which was taken for "
                "its unit; if it is a factor, write the numbers in full"
            )
        first_rows = dict(zip(reversed(keys), reversed(numbers), strict=True))
        mark = decimal_mark(((f"row {first_rows[key]}", amount) for key, (amount, _) in parts.items()), mark)
    if units := {key: unit for key, (_, unit) in parts.items() if unit}:
        doubt_units([units.get(key, "") for key in keys], numbers, findings)
    return typed | {key: read_number(amount, mark or ".") for key, (amount, _) in parts.items()}


def whole_scale(numbers: Iterable[Fraction]) -> int:
    """The least power of ten that makes these decimals whole."""
    scale = 1
    for denominator in {number.denominator for number in numbers}:
        while scale % denominator:
            scale *= 10
    return scale
