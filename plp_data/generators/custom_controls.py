"""Check the options of `generate_custom`, and count each product's orders (version 1)."""

import math
from collections.abc import Callable
from decimal import ROUND_HALF_EVEN, Context
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from plp_data.model.errors import InputError, ParameterError, shown
from plp_data.model.numbers import Ints, Number, exact, json_number
from plp_data.model.option_names import option

_LOTS_IN_AN_ORDER = 5  # on average


class Controls(NamedTuple):
    """These are the arguments of `generate_custom`, each within its own range."""

    k: int
    n: int
    m: int
    demand: str
    demand_cv: Fraction
    avg_demand: int
    product_skew: Fraction
    priority_levels: int | None
    priority_by_product: Fraction
    priority_by_demand: Fraction
    utilisation: Fraction
    product_utilisation: Fraction | None
    planted: bool

    @property
    def lot_size(self) -> int:
        return self.avg_demand // _LOTS_IN_AN_ORDER if self.demand == "lots" else 1


class UnmetError(ParameterError):
    """This error says that one option cannot be met together with the others."""

    keyword: str
    nearest: int | Fraction


def unmet(keyword: str, condition: str, nearest: int | Fraction) -> UnmetError:
    error = UnmetError(
        f"{option(keyword)}: {condition}; the nearest value that works is {json_number(nearest)}"
    )
    error.keyword, error.nearest = keyword, nearest
    return error


def checked_number(keyword: str, value: Number, low: Fraction | int, high: int) -> Fraction:
    try:
        number = exact(value)
    except InputError as error:
        raise ParameterError(f"{option(keyword)}: {error}") from None
    if not low <= number <= high:
        condition = f"expected a number from {json_number(low)} to {high}, got {shown(json_number(number))}"
        raise unmet(keyword, condition, low if number < low else high)
    return number


def rounded_down(number: Fraction) -> Fraction:
    """Return the number with two decimals, or with as many as it takes to keep two digits of it."""
    scale = 100
    while 0 < number * scale < 10:
        scale *= 10
    return Fraction(math.floor(number * scale), scale)


def nearest_working(works: Callable[[Fraction], bool], failing: Fraction, working: Fraction) -> Fraction:
    """Halve the way between two values, in hundredths, and return the last one that worked."""
    while (middle := Fraction(round((failing + working) * 50), 100)) not in (failing, working):
        if not min(failing, working) < middle < max(failing, working):
            break
        failing, working = (failing, middle) if works(middle) else (middle, working)
    return working


def order_counts(k: int, m: int, skew: Fraction) -> Ints:
    """Return each product's number of orders, which goes as 1 / t^skew and is at least 1."""
    weights = [1] * m
    if skew:
        # Decimal's logarithms and exponentials are correctly rounded, and so the same everywhere.
        context = Context(prec=20, rounding=ROUND_HALF_EVEN, Emin=-999, Emax=999, traps=[])
        power = context.divide(-skew.numerator, skew.denominator)
        shares = (context.exp(context.multiply(power, context.ln(t))) for t in range(1, m + 1))
        weights = [int(context.scaleb(share, 30)) for share in shares]
    orders, whole = k, sum(weights)
    while orders * weights[-1] < whole:
        orders, whole = orders - 1, whole - weights.pop()
    quotas = [divmod(orders * weight, whole) for weight in weights]
    counts = np.array([count for count, _ in quotas] + [1] * (m - len(weights)), dtype=np.int64)
    by_remainder = sorted(range(len(weights)), key=lambda t: -quotas[t][1])
    counts[by_remainder[: k - int(counts.sum())]] += 1
    return counts
