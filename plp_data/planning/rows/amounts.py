"""Reads the quantities roughly, so that rows can be sorted out before their values are read in earnest."""

import re

from plp_data.model.errors import InputError
from plp_data.planning.values.quantities import decimal_mark, read_number

_NUMBER = re.compile(r"[-+−]?[0-9.,](?:[0-9.,'’\s]*[0-9])?(?:[eE][-+]?[0-9]+)?")
_PRECISION = 10**6


def rough_amounts(cells: list[str], mark: str | None) -> list[int | None]:
    """Return each quantity in millionths and without its unit, or None where a cell holds no number."""
    numbers = {}
    for cell in set(cells):
        bare = cell[:200].strip("* ")
        if (match := _NUMBER.match(bare)) and not any(map(str.isdigit, bare[match.end() : -1])):
            numbers[cell] = cell if match[0] == cell else match[0]
        elif (match := _NUMBER.search(bare)) and match.end() == len(bare) and match.start() < 5:
            numbers[cell] = match[0]
    try:
        mark = decimal_mark((("", number) for number in numbers.values()), mark)
    except InputError:
        mark = "."
    amounts: dict[str, int] = {}
    for cell, text in numbers.items():
        if len(text) < 19 and text.isascii() and text.isdigit():
            amounts[cell] = int(text) * _PRECISION
        elif (number := read_number(text, mark)) is not None or (
            number := read_number(text, ",")
        ) is not None:
            amounts[cell] = round(number * _PRECISION) or int(number > 0)
    return list(map(amounts.get, cells))
