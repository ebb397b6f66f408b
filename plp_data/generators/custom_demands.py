"""Draw demands of a given shape, mean and spread, in integer arithmetic (version 1).

Each product's orders take evenly spaced quantiles of the shape. The shape is then stretched until the
product's whole demands have the spread that was asked for. Demands are counted in lots here.
"""

import math
from fractions import Fraction
from functools import cache

import numpy as np

from plp_data.generators.amounts import sums
from plp_data.generators.stream import Stream
from plp_data.model.numbers import Ints

SHAPES = ("uniform", "lognormal", "pareto", "lots")
_BITS = 30
ONE = 1 << _BITS  # fractions are whole multiples of 1 / ONE
_GRID, _GRID_BITS = 4096, 12
_MOST_STRETCH, _STRETCH_BITS = 1 << 30, 20
_STEPS = 30
_CLOSE_ONE_IN = 1000  # of the variance


def quantiles(stream: Stream, counts: Ints) -> Ints:
    """Draw rising fractions for each product: one from the middle half of each of its equal strata."""
    places = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    shifts = stream.integers(ONE // 4, 3 * ONE // 4, len(places))
    fractions: Ints = (places * ONE + shifts) // np.repeat(counts, counts)
    return fractions


@cache
def _halvings() -> Ints:
    """Return 2^-x at the grid's points from 0 to 1."""
    root = 1 << 63
    for _ in range(_GRID_BITS):
        root = math.isqrt(root << 64)
    powers = [1 << 64]
    for _ in range(_GRID):
        powers.append(powers[-1] * root >> 64)
    return np.array([power >> 64 - _BITS for power in powers], dtype=np.int64)


def _halved(times: Ints) -> Ints:
    """Return 2^-x for each x of 0 or more."""
    table, fine = _halvings(), _BITS - _GRID_BITS
    point = times >> fine & _GRID - 1
    values = table[point] + (np.diff(table)[point] * (times & (1 << fine) - 1) >> fine)
    halved: Ints = values >> np.minimum(times >> _BITS, _BITS + 1)
    return halved


def heights(shape: str, fractions: Ints) -> Ints:
    """Return the quantiles, from 0 to 1, of the distribution that the shape stretches.

    That is a uniform one, an exponential one for Pareto's shape, and otherwise a normal one.
    """
    if shape == "uniform":
        return fractions
    middles = 2 * np.arange(_GRID, dtype=np.int64) + 1
    # The density at the grid's ends is 2^-24 of its peak.
    falls = middles * ONE // (2 * _GRID) if shape == "pareto" else (middles - _GRID) ** 2 * ONE // _GRID**2
    density = _halved(24 * falls)
    ends = np.cumsum(density)
    mass = fractions * (int(ends[-1]) >> 10) >> _BITS - 10
    point = np.searchsorted(ends, mass, side="right")
    step = ONE // _GRID
    tall: Ints = (point + 1) * step - (ends[point] - mass) * step // density[point]
    return tall


def stretched(shape: str, tall: Ints, parts: Ints, totals: Ints, products: Ints, cv: Fraction) -> Ints:
    """Return demands of 1 or more that have the spread `cv` in each product, or come as near as they can.

    The orders are sorted by part, and then by their height `tall`. A part is a product or a piece of one,
    and its demands add up to exactly its entry of `totals`.
    """
    counts, product_counts = np.bincount(parts), np.bincount(products)
    ends, starts = np.cumsum(counts) - 1, np.cumsum(counts) - counts
    first = np.cumsum(product_counts) - product_counts
    depths = tall[ends][parts] - tall
    spare = totals - counts
    bits = 62 - int(totals.sum()).bit_length()
    scaled_spare = spare.astype(object) << bits + _BITS

    def demands_at(stretch: Ints) -> Ints:
        falls = depths * stretch[products] >> _STRETCH_BITS
        weights = np.maximum(ONE - (falls >> 4), 0) if shape == "uniform" else _halved(falls)
        peaks = (scaled_spare // np.add.reduceat(weights, starts).astype(object)).astype(np.int64)
        shares = (peaks >> _BITS)[parts] * weights + ((peaks & ONE - 1)[parts] * weights >> _BITS)
        # Rounding the running sum keeps each part's total.
        running = np.cumsum(shares)
        running -= (running[starts] - shares[starts] - (1 << bits - 1))[parts]
        running >>= bits
        running[ends] = spare
        demands: Ints = np.diff(running, prepend=0) + 1
        demands[starts] = running[starts] + 1
        return demands

    centres, wanted, shift = _wanted_squares(product_counts, sums(totals, products[starts], len(first)), cv)
    low, high = np.zeros_like(first), np.full(len(first), _MOST_STRETCH)
    stretch, best, least_miss = low, np.ones_like(tall), np.full(len(first), 2**62)
    for _ in range(_STEPS):
        demands = demands_at(stretch)
        deviations = np.minimum(abs(demands - centres[products]) >> shift, 1 << 20)
        miss = np.add.reduceat(deviations * deviations, first) - wanted
        better = (abs(miss) < least_miss) & (least_miss > wanted // _CLOSE_ONE_IN)
        best, least_miss = np.where(better[products], demands, best), np.where(better, abs(miss), least_miss)
        low, high = np.where(miss < 0, stretch, low), np.where(miss < 0, high, stretch)
        if ((least_miss <= wanted // _CLOSE_ONE_IN) | (high - low <= 1) | (product_counts == 1)).all():
            break
        stretch = np.minimum((low + high) // 2, 4 * low + (8 << _STRETCH_BITS))
    return best


def _wanted_squares(counts: Ints, totals: Ints, cv: Fraction) -> tuple[Ints, Ints, int]:
    """Return each product's mean, rounded down, and the sum of squared deviations from it that gives `cv`.

    The third value is the number of bits that a deviation must lose for these sums to fit 64 bits.
    """
    above, below = (cv * cv).as_integer_ratio()
    squares = [
        (2 * (total**2 * above + (total % count) ** 2 * below) + count * below) // (2 * count * below)
        for count, total in zip(counts.tolist(), totals.tolist(), strict=True)
    ]
    shift = max(max(squares).bit_length() - 37, 0) // 2
    return totals // counts, np.array([square >> 2 * shift for square in squares], dtype=np.int64), shift


def measured_cv(demands: Ints, products: Ints) -> Fraction:
    """Return the mean spread of the products that have several orders, weighted by their orders."""
    counts = np.bincount(products)
    exact = demands.astype(np.int64 if int(demands.max()) * int(demands.sum()) < 2**63 else object)
    squares = np.zeros(len(counts), dtype=exact.dtype)
    np.add.at(squares, products, exact * exact)
    rows = zip(counts.tolist(), sums(demands, products, len(counts)).tolist(), squares.tolist(), strict=True)
    spreads = (c * math.isqrt((c * square - total**2) * ONE**2) // total for c, total, square in rows)
    return Fraction(sum(spreads), ONE * max(int(counts[counts > 1].sum()), 1))


def is_other_spread(found: Fraction, wanted: Fraction) -> bool:
    """Return whether a spread misses the wanted one by more than a twentieth of it and 0.01."""
    return abs(found - wanted) > wanted / 20 + Fraction(1, 100)
