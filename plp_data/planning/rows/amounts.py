"""Reads the quantities roughly, so that rows can be sorted out before their values are read in earnest."""

from plp_data.model.errors import InputError
from plp_data.planning.values.quantities import decimal_mark
from plp_data.tables.cells.numbers import number_text, read_number

PRECISION = 10**6


def rough_amounts(cells: list[str], mark: str | None) -> list[int | None]:
    """Return each quantity in millionths and without its unit, or None where a cell holds no number."""
    numbers = {cell: text for cell in set(cells) if (text := number_text(cell))}
    try:
        mark = decimal_mark((("", number) for number in numbers.values()), mark)
    except InputError:
        mark = "."
    amounts: dict[str, int] = {}
    for cell, text in numbers.items():
        if len(text) < 19 and text.isascii() and text.isdigit():
            amounts[cell] = int(text) * PRECISION
        elif (number := read_number(text, mark)) is not None or (
            number := read_number(text, ",")
        ) is not None:
            amounts[cell] = round(number * PRECISION) or int(number > 0)
    return list(map(amounts.get, cells))
