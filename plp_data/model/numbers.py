"""These functions turn what users write into exact numbers, and those back into text."""

import math
import re
from decimal import ROUND_FLOOR, Context, Decimal, Inexact, InvalidOperation
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plp_data.model.errors import InputError, shown

Ints = NDArray[np.int64]
Number = int | float | str | Decimal | Fraction

# Wide enough for every float, narrow enough that 1e999999999 is never expanded.
MAX_DIGITS = 400
_FRACTION = re.compile(r"\s*(-?[0-9]+)\s*/\s*([0-9]+)\s*")
_DECIMAL = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,9})?")


def frozen_ints(values: Any) -> Ints:
    """Return a copy that cannot be made writable again, because bytes back it."""
    return np.frombuffer(np.asarray(values, dtype=np.int64).tobytes(), dtype=np.int64)


def parse_decimal(text: str) -> Decimal | None:
    return Decimal(text) if _DECIMAL.fullmatch(text) else None


def is_moderate(number: Decimal) -> bool:
    exponent = number.as_tuple().exponent
    return isinstance(exponent, int) and exponent >= -MAX_DIGITS and number.adjusted() < MAX_DIGITS


def whole(value: object) -> int | None:
    """Return the integer that `value` is, as 3 and 3.0 are, or None for 2.5, True, NaN and text."""
    if type(value) is int:
        return value
    if isinstance(value, bool | str):
        return None
    try:
        number = exact(value)
    except InputError:
        return None
    return number.numerator if number.denominator == 1 else None


def exact(value: object) -> Fraction:
    """Return the number exactly as it was written: 0.1 is one tenth, and "1/3" is a third."""
    number: object = value
    if isinstance(value, str):
        if match := _FRACTION.fullmatch(value):
            # Decimal, because int() refuses more than 4,300 digits and exact scores can have more.
            numerator, denominator = (int(Decimal(part)) for part in match.groups())
            number = Fraction(numerator, denominator) if denominator else None
        else:
            number = parse_decimal(value.strip())
    if isinstance(number, Fraction):
        return number
    if isinstance(number, Integral) and not isinstance(number, bool):
        return Fraction(int(number))
    if isinstance(number, Real) and not isinstance(number, bool):
        number = Decimal(str(number))
    if isinstance(number, Decimal) and number.is_finite():
        if not is_moderate(number):
            raise InputError(f"{shown(value)} is past the limit of {MAX_DIGITS} digits")
        return Fraction(number)
    raise InputError(f"expected a number such as 2, 0.5 or 1/3, got {shown(value)}")


def fraction_text(number: Fraction) -> str:
    """Return text such as "23/30" or "2", however many digits it takes."""
    numerator = str(Decimal(number.numerator))
    return numerator if number.denominator == 1 else f"{numerator}/{Decimal(number.denominator)}"


def decimal_text(number: int | Fraction) -> str | None:
    """Return text such as "4.5", or None if the decimals would not end."""
    context = Context(prec=2 * MAX_DIGITS, traps=[Inexact, InvalidOperation])
    try:
        return f"{context.divide(Decimal(number.numerator), Decimal(number.denominator)):f}"
    except Inexact:
        return None


def float_below(number: Fraction) -> float:
    """Return the nearest float that is not above `number`, so that a lower bound stays one."""
    nearest = float(number)
    # Its shortest decimal, which JSON and CSV hold, can lie above a float.
    while nearest > number or Fraction(repr(nearest)) > number:
        nearest = math.nextafter(nearest, -math.inf)
    return nearest


def bound_text(value: Fraction) -> str:
    """Return the value as text of nine digits, rounded down so that a lower bound stays one."""
    floor = Context(prec=9, rounding=ROUND_FLOOR).divide(Decimal(value.numerator), Decimal(value.denominator))
    return f"{float(floor):.9g}"


def certified_gap(value: Fraction, bound: Fraction) -> float:
    """Return 1 - bound / value, the fraction of a score that the bound does not account for."""
    return float(1 - bound / value) if value else 0.0


def gap_text(gap: float) -> str:
    """Return the gap as a percentage with two decimals, or with more if it would wrongly show as 0."""
    return f"{100 * gap:.2g}%" if 0 < abs(gap) < 1e-4 else f"{gap:.2%}"


def json_number(number: int | Fraction) -> int | float | str:
    """Return a JSON number where that is exact, and otherwise a fraction in a string."""
    if number.denominator == 1:
        return number.numerator
    if -(10**15) < number < 10**15 and exact(float(number)) == number:
        return float(number)
    return fraction_text(Fraction(number))
