"""These functions check an instance's values for its constructor, and so for every reader."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from plp_data.model.errors import Faults, InputError, LimitError, shown
from plp_data.model.numbers import MAX_DIGITS, Ints, decimal_text, exact, frozen_ints, whole

Capacity = int | Fraction | None
Capacities = Capacity | tuple[Capacity, ...]  # the same in every period, or one for each


def checked_capacity(value: object) -> Capacity:
    if value is None:
        return None
    try:
        number = None if isinstance(value, str) else exact(value)
    except InputError:
        number = None
    if number is None or not 0 <= number < 10**MAX_DIGITS or decimal_text(number) is None:
        raise InputError(f"expected a decimal number of 0 or more, or null for no limit, got {shown(value)}")
    return number.numerator if number.denominator == 1 else number


def checked_text(value: object, *, may_be_empty: bool = False) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected text in quotes, got {shown(value)}")
    if not value and not may_be_empty:
        raise InputError("is empty; give it at least one character")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InputError(f"{shown(value)} holds half of a surrogate pair; write valid Unicode") from None
    return value


def check_names(names: Sequence[Any], place: Callable[[int], str], faults: Faults) -> None:
    """Record a fault for each name that is not text, is empty, or repeats an earlier one."""
    with suppress(TypeError, UnicodeEncodeError):
        "".join(names).encode()
        distinct = set(names)
        if len(distinct) == len(names) and "" not in distinct:
            return
    first_use: dict[str, int] = {}
    for index, name in enumerate(names):
        try:
            first = first_use.setdefault(checked_text(name), index)
        except InputError as error:
            faults.add(f"{place(index)}: {error}", "name")
            continue
        if first != index:
            faults.add(f"{place(index)}: {shown(name)} repeats {place(first)}; make it unique", "repeat")


def as_plain_ints(values: Any) -> Ints | None:
    """Return the values as an integer array if that is quick, or None if they need a closer look."""
    if isinstance(values, np.ndarray):
        if values.ndim == 1 and values.dtype.kind in "iu" and np.can_cast(values.dtype, np.int64):
            return values.astype(np.int64, copy=False)
    elif set(map(type, values)) <= {int}:
        with suppress(OverflowError):
            return np.fromiter(values, dtype=np.int64, count=len(values))
    return None


def checked_column(values: Any, low: int, high: int, place: Callable[[int], str], faults: Faults) -> Ints:
    """Return the values as a read-only array, and record a fault for each that is not whole or in range."""
    plain = as_plain_ints(values)
    if plain is not None and (not len(plain) or low <= plain.min() <= plain.max() <= high):
        return frozen_ints(plain)
    column = np.full(len(values), low, dtype=np.int64)
    for index, value in enumerate(values):
        number = whole(value)
        if number is not None and low <= number <= high:
            column[index] = number
            continue
        with faults.at(place(index)):
            if number is not None and abs(number) > high:
                raise LimitError(f"{shown(value)} is past the limit of {high:,}; use smaller numbers")
            least = f" of {low} or more" if low >= 0 else ""
            raise InputError(f"expected a whole number{least}, got {shown(value)}")
    return frozen_ints(column)
