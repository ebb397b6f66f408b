"""Reads a column of quantities, which settles its decimal mark and may hold units."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from plp_data.model.errors import InputError, ParameterError, shown
from plp_data.model.option_names import option, setting
from plp_data.planning.findings import Findings
from plp_data.planning.values.units import doubt_units, shared_unknown_unit, split_unit
from plp_data.tables.cells.numbers import looks_like_number, read_number
from plp_data.tables.delimited import NumberCell

_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


def checked_mark(text: str | None) -> str | None:
    """Return "." or "," for the user's word for a decimal mark, or None if none was given."""
    if text is not None and text not in _MARKS:
        raise ParameterError(f"{option('decimal')}: expected point or comma, got {shown(text)}")
    return text and _MARKS[text]


def decimal_mark(cells: Iterable[tuple[str, str]], given: str | None) -> str:
    """Return the given decimal mark, or else the one that the column shows. `cells` are (place, text)."""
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
    cure = f"say which with {setting('decimal', 'point')} or {setting('decimal', 'comma')}"
    if len(proofs) == 2:
        raise InputError(f"{proofs['.']} has a decimal point, but {proofs[',']} a decimal comma; {cure}")
    if doubt and not proofs:
        raise InputError(f"{doubt}; {cure}")
    return next(iter(proofs), ".")


def looks_like_quantity(cell: str) -> bool:
    return looks_like_number(cell) or looks_like_number(split_unit(cell)[0])


def quantity_keys(cells: list[str]) -> list[str]:
    """Return a key for each cell, so that a workbook's number 1.234 differs from the text "1.234"."""
    if len(set(map(type, cells))) < 2:
        return cells
    return [NumberCell(f" {cell}") if type(cell) is NumberCell else cell for cell in cells]


def read_quantities(
    keys: Sequence[str], numbers: Sequence[int], mark: str | None, findings: Findings
) -> dict[str, Fraction | None]:
    """Return the number for each of the `quantity_keys`, without its unit. `numbers` are the row numbers."""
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
