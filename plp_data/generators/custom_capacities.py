"""Set capacities from utilisations, and find a witness plan within them (version 1). Demands are in lots."""

import math
from fractions import Fraction

import numpy as np

from plp_data.generators.amounts import split, sums
from plp_data.generators.custom_controls import Controls
from plp_data.generators.packing import Packing, pack
from plp_data.model.numbers import Ints

_DIGITS = 6
_ROUNDS = 3
_TOLERANCE = Fraction(1, 50)


def packed(controls: Controls, demands: Ints, products: Ints) -> Packing:
    """Return demands, and a plan for them in which no period exceeds the total capacity."""
    n, everything = controls.n, np.zeros_like(products)
    best: tuple[Fraction, Packing] | None = None
    for _ in range(_ROUNDS):
        limits = None
        if controls.product_utilisation:
            demands = _divisible(demands, products, n, controls.product_utilisation)
        demands = _divisible(demands, everything, n, controls.utilisation)
        total = int(demands.sum())
        capacity = total // (n * controls.utilisation)
        if controls.product_utilisation:
            limits = np.array([min(total, math.floor(c)) for c in _allowed(controls, demands, products)])
        packing = _levelled(pack(demands, products, n, capacity, limits), n, capacity, total)
        miss = product_miss(controls, packing, products)
        if best is None or miss < best[0]:
            best = miss, packing
        if not miss:
            break
        demands = packing.demands  # products whose totals have moved get other capacities
    assert best is not None
    return best[1]


def _divisible(demands: Ints, groups: Ints, n: int, utilisation: Fraction) -> Ints:
    """Make a group's total a multiple of n, if whole loads cannot otherwise reach the utilisation."""
    counts = np.bincount(groups)
    totals, largest = sums(demands, groups, len(counts)), _largest(demands, groups)
    limits = (totals.astype(object) * utilisation.denominator // (n * utilisation.numerator)).astype(np.int64)
    if len(counts) > 1:
        limits = np.maximum(limits, largest)
    nearest = np.maximum((totals + n // 2) // n, -(-counts // n)) * n
    change = np.where(limits * n < totals, nearest - totals, 0)
    return demands + split(change, demands, groups) - split(-change, demands - 1, groups)


def _levelled(packing: Packing, n: int, capacity: int, total: int) -> Packing:
    """Keep the total capacity and the total demand, even where the products' capacities did not allow it."""
    demands, slots = packing
    counts = np.bincount(slots, minlength=n)
    while counts.max() > capacity or not counts.min() and demands.sum() < total and counts.max() > 1:
        slots[np.flatnonzero(slots == counts.argmax())[0]] = counts.argmin()
        counts = np.bincount(slots, minlength=n)
    demands = demands - split(sums(demands, slots, n) - capacity, demands - 1, slots)
    room = (capacity - sums(demands, slots, n)) * (counts > 0)
    gains = split(np.array([min(total - demands.sum(), room.sum())]), room, np.zeros_like(room))
    return Packing(demands + split(gains, demands, slots), slots)


def _largest(values: Ints, groups: Ints) -> Ints:
    largest = np.zeros(int(groups.max()) + 1, dtype=np.int64)
    np.maximum.at(largest, groups, values)
    return largest


def _allowed(controls: Controls, demands: Ints, products: Ints) -> list[Fraction]:
    """Return the capacities that the product utilisation and each product's largest order give."""
    assert controls.product_utilisation
    totals, largest = sums(demands, products, controls.m).tolist(), _largest(demands, products).tolist()
    rate = 1 / (controls.n * controls.product_utilisation)
    return [max(total * rate, Fraction(order)) for total, order in zip(totals, largest, strict=True)]


def _peaks(controls: Controls, packing: Packing, products: Ints) -> list[int]:
    loads = sums(packing.demands, products * controls.n + packing.slots, controls.m * controls.n)
    return list(loads.reshape(controls.m, controls.n).max(axis=1).tolist())


def product_miss(controls: Controls, packing: Packing, products: Ints) -> Fraction:
    """Return by what fraction the plan most exceeds a product's capacity, rounded up to whole lots."""
    if not controls.product_utilisation:
        return Fraction(0)
    pairs = zip(
        _peaks(controls, packing, products), _allowed(controls, packing.demands, products), strict=True
    )
    return max(Fraction(0), *(Fraction(peak, math.ceil(allowed)) - 1 for peak, allowed in pairs))


def keeps_products(controls: Controls, packing: Packing, products: Ints) -> bool:
    return product_miss(controls, packing, products) <= _TOLERANCE


def capacities(
    controls: Controls, packing: Packing, products: Ints
) -> tuple[Fraction, list[Fraction | None]]:
    """Return the total capacity and the products' capacities, in units of demand."""
    lot = controls.lot_size
    total = _decimal_above(int(packing.demands.sum()) * lot / (controls.n * controls.utilisation))
    if not controls.product_utilisation:
        return total, [None] * controls.m
    pairs = zip(
        _peaks(controls, packing, products), _allowed(controls, packing.demands, products), strict=True
    )
    return total, [_decimal_above(max(Fraction(peak), allowed) * lot) for peak, allowed in pairs]


def _decimal_above(number: Fraction) -> Fraction:
    scale = 10 ** max(_DIGITS - len(str(math.floor(number))), 0)
    return Fraction(math.ceil(number * scale), scale)
