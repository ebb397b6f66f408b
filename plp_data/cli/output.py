"""Commands print their results to standard output, and everything else to standard error."""

import json
import sys
from collections.abc import Iterable, Sequence
from enum import IntEnum
from fractions import Fraction
from typing import Any

from plp_data.model.errors import counted
from plp_data.model.instance import Instance
from plp_data.model.numbers import bound_text, gap_text
from plp_data.tables.writing import aligned_lines


class Exit(IntEnum):
    DONE = 0
    FAULT_FOUND = 1
    USAGE = 2
    BAD_FILE = 3
    INFEASIBLE = 4


def note(text: str) -> None:
    print(text, file=sys.stderr)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def number_text(number: Fraction | int) -> str:
    """Return a number with nine digits, followed by its exact fraction where that is short."""
    return _with_fraction(f"{float(number):.9g}", number)


def lower_bound_text(bound: Fraction) -> str:
    """Return a bound as `number_text` does, but rounded down."""
    return _with_fraction(bound_text(bound), bound)


def _with_fraction(brief: str, number: Fraction | int) -> str:
    if number.denominator == 1:
        return str(number)
    return f"{brief} ({number})" if max(abs(number.numerator), number.denominator) < 10**12 else brief


def sizes_text(instance: Instance) -> str:
    return ", ".join(map(counted, (instance.k, instance.n, instance.m), ("order", "period", "product")))


def print_fields(fields: Iterable[tuple[str, object]]) -> None:
    print_table([(label, str(value)) for label, value in fields])


def print_table(rows: Sequence[Sequence[object]], header: Sequence[str] | None = None) -> None:
    for line in aligned_lines([header, *rows] if header else rows):
        print(line)


def figure(number: float | None, form: str = ".9g") -> str | None:
    """Return a number as the text of a table's cell, or None for a blank cell."""
    return None if number is None else gap_text(number) if form == "%" else format(number, form)
