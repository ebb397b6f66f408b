"""A lower bound in closed form, and simple proofs that no plan is feasible (docs/bounds.md)."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import attrs
import numpy as np

from plp_data.evaluation.score import sum_ratios
from plp_data.model import limits
from plp_data.model.errors import counted, shown
from plp_data.model.instance import Instance, require_instance
from plp_data.model.numbers import Ints, float_below, fraction_text
from plp_data.model.objective import Objective
from plp_data.model.problem import SHARES, problem_data

_DEMAND_BITS = limits.MAX_DEMAND.bit_length()
_DEMAND_MASK = (1 << _DEMAND_BITS) - 1
# An exact sum takes time quadratic in the length of its denominator. Past this one, terms are rounded down.
_EXACT_SUM_BITS = 100_000


@attrs.frozen
class Bound:
    """What is proven about an instance.

    Attributes:
        value: No feasible plan scores below it.
        method: The method that proved it, such as "closed form".
        infeasible: Why no plan is feasible, where that is proven; otherwise None.
    """

    value: Fraction
    method: str
    infeasible: str | None = None

    def json_fields(self) -> dict[str, Any]:
        """The bound as JSON holds it.

        Returns:
            `lower_bound`, a float rounded down, and `lower_bound_exact`, a fraction as text.
        """
        return {"lower_bound": float_below(self.value), "lower_bound_exact": fraction_text(self.value)}


class _Rows(NamedTuple):
    """Sets of orders that are each to be level: the products that have orders, or all orders as one."""

    products: Ints  # -1 for all orders
    starts: Ints
    counts: Ints
    totals: Ints
    gcds: Ints
    limits: Ints
    # These have an entry for each order, by row and then by falling demand.
    keys: Ints
    demands: Ints
    before: Ints  # the sum of all demands before an entry, and of all at the end


def closed_form_bound(instance: Instance, objective: Objective | None = None) -> Bound:
    """The score of the most level loads that order sizes allow. `objective` replaces the instance's own."""
    require_instance(instance)
    objective = objective or instance.objective
    n, power = instance.periods, 2 if objective.kind == "squared" else 1
    row_limits = problem_data(instance).row_limits
    products = _sorted_rows(instance.demands, instance.product_indices, row_limits[:-1])
    whole = _one_row(instance.demands, row_limits[-1])
    g1, g2 = _least_unevenness(whole, n, power) / n, _least_unevenness(products, n, power) / (n * instance.m)
    a1, a2, _ = objective.weights
    value = Fraction(0) if SHARES in problem_data(instance).rules else a1 * g1 + a2 * g2
    return Bound(value, "closed form", next(_obstacles(instance, whole, products), None))


def least_spread(demands: Ints, periods: int, power: int) -> int:
    """The closed-form bound on the sum of |periods·load - total|^power, for one set of orders."""
    return _least_spreads(_one_row(demands), periods, power)[0]


def capacity_name(instance: Instance, product: int) -> str:
    """For use in a reason. The product -1 stands for all orders."""
    if product < 0:
        return "the total capacity"
    return f"the capacity of product {shown(instance.products[product].name)}"


def _sorted_rows(demands: Ints, row_indices: Ints, load_limits: Ints) -> _Rows:
    # Sorting one packed key is many times faster than sorting by two columns.
    keys = np.sort(row_indices << _DEMAND_BITS | _DEMAND_MASK - demands)
    demands = _DEMAND_MASK - (keys & _DEMAND_MASK)
    edges = np.searchsorted(keys, np.arange(len(load_limits) + 1) << _DEMAND_BITS)
    used = np.flatnonzero(np.diff(edges))
    starts, ends = edges[used], edges[used + 1]
    before = np.concatenate(([0], np.cumsum(demands)))
    totals, gcds = before[ends] - before[starts], np.gcd.reduceat(demands, starts)
    return _Rows(used, starts, ends - starts, totals, gcds, load_limits[used], keys, demands, before)


def _one_row(demands: Ints, limit: int = 0) -> _Rows:
    return _sorted_rows(demands, np.zeros_like(demands), np.array([limit]))._replace(products=np.array([-1]))


def _runs(lengths: Ints) -> tuple[Ints, Ints]:
    """For runs of these lengths, end to end: each entry's run, and its place in the run."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]


def _least_spreads(rows: _Rows, n: int, power: int) -> list[int]:
    """Orders above the mean of what is left sit alone, and the rest is spread in steps of the gcd.

    The j fullest periods of any plan hold at least what they hold here, so no convex cost is lower there.
    """
    row, rank = _runs(np.minimum(rows.counts, n - 1))
    entry = rows.starts[row] + rank
    left = rows.before[rows.starts + rows.counts][row] - rows.before[entry]
    alone = rows.demands[entry] * (n - rank) > left
    row, entry = row[alone], entry[alone]
    alone_counts = np.bincount(row, minlength=len(rows.starts))
    rest = rows.before[rows.starts + rows.counts] - rows.before[rows.starts + alone_counts]
    shared = n - alone_counts
    steps, fuller = np.divmod(rest // rows.gcds, shared)
    kind = np.int64 if (4 * n * int(rows.totals.max())) ** power < 2**63 else object
    totals, level = rows.totals.astype(kind), (steps * rows.gcds).astype(kind)
    spreads = (shared - fuller) * abs(n * level - totals) ** power
    spreads += fuller * abs(n * (level + rows.gcds) - totals) ** power
    np.add.at(spreads, row, abs(n * rows.demands[entry].astype(kind) - totals[row]) ** power)
    return list(spreads.tolist())


def _least_unevenness(rows: _Rows, n: int, power: int) -> Fraction:
    numerators: Counter[int] = Counter()
    for spread, total in zip(_least_spreads(rows, n, power), rows.totals.tolist(), strict=True):
        common = math.gcd(spread, total**power)
        numerators[total**power // common] += spread // common
    if sum(denominator.bit_length() for denominator in numerators) > _EXACT_SUM_BITS:
        return Fraction(sum((above << 128) // below for below, above in numerators.items()), 1 << 128)
    return sum_ratios([(above, below) for below, above in numerators.items()])


def _obstacles(instance: Instance, *tables: _Rows) -> Iterator[str]:
    """Why some row's orders do not fit its capacity, where a simple argument shows it."""
    arguments = _large_order, _large_total, _crowded_period, _wasted_room
    for rows, argument in itertools.product(tables, arguments):
        for row, words in argument(rows, instance.periods):
            name = capacity_name(instance, int(rows.products[row]))
            yield f"{name} allows {rows.limits[row]} a period, but {words}"


def _large_order(rows: _Rows, n: int) -> Iterator[tuple[int, str]]:
    largest = rows.demands[rows.starts]
    for row in np.flatnonzero(largest > rows.limits).tolist():
        yield row, f"one order has a demand of {largest[row]}"


def _large_total(rows: _Rows, n: int) -> Iterator[tuple[int, str]]:
    peaks = -(-rows.totals // rows.gcds // n) * rows.gcds
    for row in np.flatnonzero(peaks > rows.limits).tolist():
        words = f"a demand of {rows.totals[row]} in {counted(n, 'period')} puts at least {peaks[row]} in one"
        yield row, words + (f", as all demands are multiples of {rows.gcds[row]}" * int(rows.gcds[row] > 1))


def _crowded_period(rows: _Rows, n: int) -> Iterator[tuple[int, str]]:
    """Some period holds q + 1 of the q·n + 1 largest orders, at best the smallest of them."""
    row, q = _runs((rows.counts - 1) // n)
    q += 1
    last = rows.starts[row] + q * n
    loads = rows.before[last + 1] - rows.before[last - q]
    for i in np.flatnonzero(loads > rows.limits[row]):
        words = f"some period gets {q[i] + 1} of the {q[i] * n + 1} largest orders"
        yield row[i], f"{words}, at least {loads[i]} together"


def _wasted_room(rows: _Rows, n: int) -> Iterator[tuple[int, str]]:
    """Martello and Toth's L2: orders of at least some size cannot join those that leave less room."""
    row, rank = _runs(np.where(2 * rows.demands[rows.starts] > rows.limits, rows.counts, 0))
    entry = rows.starts[row] + rank
    small = 2 * rows.demands[entry] <= rows.limits[row]
    row, entry = row[small], entry[small]
    size, limit = rows.demands[entry], rows.limits[row]
    row_key = rows.keys[entry] & ~_DEMAND_MASK
    first_joinable = np.searchsorted(rows.keys, row_key | np.maximum(_DEMAND_MASK - (limit - size), 0))
    blocked = first_joinable - rows.starts[row]
    others = rows.before[entry + 1] - rows.before[first_joinable]
    for i in np.flatnonzero(others > (n - blocked) * limit):
        words = f"no order of {size[i]} or more can join the {counted(int(blocked[i]), 'largest order')}"
        periods = counted(int(n - blocked[i]), "period")
        yield row[i], f"{words}, which leaves a demand of at least {others[i]} for {periods}"
