"""A lower bound in closed form, and simple proofs that no plan is feasible (docs/methods/bounds.md)."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import attrs
import numpy as np

from plp_data.evaluation.bounds.forced import Promises
from plp_data.evaluation.bounds.infeasibility import broken_promise, capacity_name
from plp_data.evaluation.bounds.levelling import levelled_spreads
from plp_data.evaluation.score import sum_ratios
from plp_data.model import limits
from plp_data.model.errors import counted
from plp_data.model.instance import Instance, require_instance
from plp_data.model.numbers import Ints, float_below, fraction_text
from plp_data.model.objective import Objective
from plp_data.model.problem import CAPACITY_LISTS, PREVIOUS, SHARES, problem_data
from plp_data.model.units import quantity_writer

_DEMAND_BITS = limits.MAX_DEMAND.bit_length()
_DEMAND_MASK = (1 << _DEMAND_BITS) - 1
# An exact sum takes time quadratic in the length of its denominator. Past this one, terms are rounded down.
_EXACT_SUM_BITS = 100_000

_Writer = Callable[[int], str]


@attrs.frozen
class Bound:
    """What is proven about an instance.

    Attributes:
        value: No feasible plan scores below it.
        method: The method that proved it, such as "closed form".
        infeasible: Why no plan is feasible, where that is proven; otherwise None.
        interrupted: Whether Ctrl-C or SIGTERM ended the search. The bound holds all the same, but a
            full search may prove a higher one.
    """

    value: Fraction
    method: str
    infeasible: str | None = None
    interrupted: bool = attrs.field(default=False, eq=False)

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


class _ClosedForm(NamedTuple):
    objective: Objective
    bound: Bound
    spreads: list[int]


def closed_form_bound(instance: Instance, objective: Objective | None = None) -> Bound:
    """The score of the most level loads that order sizes and promises allow, and of what promises force.

    `objective` replaces the instance's own.
    """
    require_instance(instance)
    return _kept(instance, objective or instance.objective).bound


def closed_form_spreads(instance: Instance) -> dict[int, int]:
    """What the closed form counts for each row with orders. The row -1 is the total."""
    rows = [*np.flatnonzero(instance.product_demands).tolist(), -1]
    return dict(zip(rows, _kept(instance, instance.objective).spreads, strict=True))


def _kept(instance: Instance, objective: Objective) -> _ClosedForm:
    """The last one stays with the instance, as a solver and its search for bounds each ask for it."""
    kept: _ClosedForm | None = vars(instance).get("_closed_form")
    if kept is None or kept.objective != objective:
        kept = vars(instance)["_closed_form"] = _closed_form(instance, objective)
    return kept


def _closed_form(instance: Instance, objective: Objective) -> _ClosedForm:
    data, n, power = problem_data(instance), instance.periods, 2 if objective.kind == "squared" else 1
    products = _sorted_rows(instance.demands, instance.product_indices, data.row_limits[:-1])
    whole = _one_row(instance.demands, data.row_limits[-1])
    promises = Promises(instance) if data.rules or instance.labels else None
    spreads = _row_spreads(instance, products, whole, promises, power)
    unit = Fraction(data.share_sum**power, n ** (power - 1))
    g1, g2 = _unevenness(spreads[-1:], whole, power), _unevenness(spreads[:-1], products, power) / instance.m
    a1, a2, a3 = objective.weights
    value, reason = (a1 * g1 + a2 * g2) / unit, None
    if promises:
        value += a3 * Fraction(promises.forced_inversions(), max(math.comb(instance.k, 2), 1))
        value += objective.stability * Fraction(promises.forced_moves(), instance.k)
        reason = broken_promise(instance, promises)
    reason = reason or next(_obstacles(instance, whole, products), None)
    return _ClosedForm(objective, Bound(value, "closed form", reason), spreads)


def _row_spreads(
    instance: Instance, products: _Rows, whole: _Rows, promises: Promises | None, power: int
) -> list[int]:
    """For the products that have orders, and last for the total."""
    rules, n = problem_data(instance).rules, instance.periods
    if SHARES in rules:
        spreads = [0] * (instance.m + 1)
    else:
        spreads = _least_spreads(products, n, power) + _least_spreads(whole, n, power)
    if promises is None or rules in ((), (PREVIOUS,)):
        return spreads
    levelled = levelled_spreads(instance, promises, power)
    return list(map(max, spreads, map(levelled.__getitem__, [*products.products.tolist(), -1])))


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


def _unevenness(spreads: list[int], rows: _Rows, power: int) -> Fraction:
    numerators: Counter[int] = Counter()
    for spread, total in zip(spreads, rows.totals.tolist(), strict=True):
        common = math.gcd(spread, total**power)
        numerators[total**power // common] += spread // common
    if sum(denominator.bit_length() for denominator in numerators) > _EXACT_SUM_BITS:
        return Fraction(sum((above << 128) // below for below, above in numerators.items()), 1 << 128)
    return sum_ratios([(above, below) for below, above in numerators.items()])


def _obstacles(instance: Instance, *tables: _Rows) -> Iterator[str]:
    """Why some row's orders do not fit its capacity, where a simple argument shows it."""
    arguments = _large_order, _large_total, _crowded_period, _wasted_room
    at_most = "at most " * (CAPACITY_LISTS in problem_data(instance).rules)

    def quantity(amount: int) -> str:
        return quantity_writer(instance)(amount)  # on demand, as a source may hold the whole book

    for rows, argument in itertools.product(tables, arguments):
        for row, words in argument(rows, instance.periods, quantity):
            name = capacity_name(instance, int(rows.products[row]))
            yield f"{name} allows {at_most}{quantity(rows.limits[row])} a period, but {words}"


def _large_order(rows: _Rows, n: int, quantity: _Writer) -> Iterator[tuple[int, str]]:
    largest = rows.demands[rows.starts]
    for row in np.flatnonzero(largest > rows.limits).tolist():
        yield row, f"one order has a demand of {quantity(largest[row])}"


def _large_total(rows: _Rows, n: int, quantity: _Writer) -> Iterator[tuple[int, str]]:
    peaks = -(-rows.totals // rows.gcds // n) * rows.gcds
    for row in np.flatnonzero(peaks > rows.limits).tolist():
        demand, peak = quantity(rows.totals[row]), quantity(peaks[row])
        words = f"a demand of {demand} in {counted(n, 'period')} puts at least {peak} in one"
        yield (
            row,
            words
            + (f", as all demands are multiples of {quantity(rows.gcds[row])}" * int(rows.gcds[row] > 1)),
        )


def _crowded_period(rows: _Rows, n: int, quantity: _Writer) -> Iterator[tuple[int, str]]:
    """Some period holds q + 1 of the q·n + 1 largest orders, at best the smallest of them."""
    row, q = _runs((rows.counts - 1) // n)
    q += 1
    last = rows.starts[row] + q * n
    loads = rows.before[last + 1] - rows.before[last - q]
    for i in np.flatnonzero(loads > rows.limits[row]):
        words = f"some period gets {q[i] + 1} of the {q[i] * n + 1} largest orders"
        yield row[i], f"{words}, at least {quantity(loads[i])} together"


def _wasted_room(rows: _Rows, n: int, quantity: _Writer) -> Iterator[tuple[int, str]]:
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
        largest = counted(int(blocked[i]), "largest order")
        words = f"no order of {quantity(size[i])} or more can join the {largest}"
        periods = counted(int(n - blocked[i]), "period")
        yield row[i], f"{words}, which leaves a demand of at least {quantity(others[i])} for {periods}"
