"""Work out a lower bound in closed form, and simple proofs that no plan is feasible.

docs/methods/bounds.md explains both. A spread is the sum of one product's deviations from its targets, or the
total's, scaled to a whole number.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import attrs
import numpy as np

from plp_data.evaluation.bounds.forced import TightenedRules
from plp_data.evaluation.bounds.infeasibility import calendar_conflict, capacity_name
from plp_data.evaluation.bounds.levelling import levelled_spreads
from plp_data.evaluation.score import sum_ratios
from plp_data.model import limits
from plp_data.model.errors import counted
from plp_data.model.instance import Instance, require_instance
from plp_data.model.numbers import Ints, float_below, fraction_text
from plp_data.model.objective import Objective
from plp_data.model.problem import CAPACITY_LISTS, PREVIOUS, SHARES, problem_data
from plp_data.model.source import quantity_writer

_DEMAND_BITS = limits.MAX_DEMAND.bit_length()
_DEMAND_MASK = (1 << _DEMAND_BITS) - 1
# An exact sum takes time quadratic in the length of its denominator. Past this one, terms are rounded down.
_EXACT_SUM_BITS = 100_000

_Writer = Callable[[int], str]


@attrs.frozen
class Bound:
    """A bound holds what is proven about an instance.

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
        """Return the bound as the fields that JSON output has for it.

        Returns:
            `lower_bound`, a float rounded down, and `lower_bound_exact`, a fraction as text.
        """
        return {"lower_bound": float_below(self.value), "lower_bound_exact": fraction_text(self.value)}


class _OrderSets(NamedTuple):
    """These sets of orders are each to be level: either each product's orders, or all orders as one set."""

    products: Ints  # -1 for all orders
    starts: Ints
    counts: Ints
    totals: Ints
    gcds: Ints
    limits: Ints
    # These have an entry for each order, by set and then by falling demand.
    keys: Ints
    demands: Ints
    before: Ints  # the sum of all demands before an entry, and of all at the end


class _ClosedForm(NamedTuple):
    objective: Objective
    bound: Bound
    spreads: list[int]


def closed_form_bound(instance: Instance, objective: Objective | None = None) -> Bound:
    """Return a lower bound that needs no search.

    It is the score of the most level loads that the orders' sizes and the calendar rules allow, plus the
    inversions and moves that those rules force.

    `objective` replaces the instance's own.
    """
    require_instance(instance)
    return _kept(instance, objective or instance.objective).bound


def closed_form_spreads(instance: Instance) -> dict[int, int]:
    """Return the closed form's spread for each product that has orders. The key -1 is the total."""
    products = [*np.flatnonzero(instance.product_demands).tolist(), -1]
    return dict(zip(products, _kept(instance, instance.objective).spreads, strict=True))


def _kept(instance: Instance, objective: Objective) -> _ClosedForm:
    """Return the closed form, and keep it with the instance, as a solver and its bounds each ask for it."""
    kept: _ClosedForm | None = vars(instance).get("_closed_form")
    if kept is None or kept.objective != objective:
        kept = vars(instance)["_closed_form"] = _closed_form(instance, objective)
    return kept


def _closed_form(instance: Instance, objective: Objective) -> _ClosedForm:
    data, n, power = problem_data(instance), instance.periods, 2 if objective.kind == "squared" else 1
    products = _sorted_sets(instance.demands, instance.product_indices, data.row_limits[:-1])
    whole = _all_orders(instance.demands, data.row_limits[-1])
    tightened = TightenedRules(instance) if data.rules or instance.labels else None
    spreads = _spreads(instance, products, whole, tightened, power)
    unit = Fraction(data.share_sum**power, n ** (power - 1))
    g1, g2 = _unevenness(spreads[-1:], whole, power), _unevenness(spreads[:-1], products, power) / instance.m
    a1, a2, a3 = objective.weights
    value, reason = (a1 * g1 + a2 * g2) / unit, None
    if tightened:
        value += a3 * Fraction(tightened.forced_inversions(), max(math.comb(instance.k, 2), 1))
        value += objective.stability * Fraction(tightened.forced_moves(), instance.k)
        reason = calendar_conflict(instance, tightened)
    reason = reason or next(_obstacles(instance, whole, products), None)
    return _ClosedForm(objective, Bound(value, "closed form", reason), spreads)


def _spreads(
    instance: Instance, products: _OrderSets, whole: _OrderSets, tightened: TightenedRules | None, power: int
) -> list[int]:
    """Return the least spread of each product that has orders, and last that of the total."""
    rules, n = problem_data(instance).rules, instance.periods
    if SHARES in rules:
        spreads = [0] * (instance.m + 1)
    else:
        spreads = _least_spreads(products, n, power) + _least_spreads(whole, n, power)
    if tightened is None or rules in ((), (PREVIOUS,)):
        return spreads
    levelled = levelled_spreads(instance, tightened, power)
    return list(map(max, spreads, map(levelled.__getitem__, [*products.products.tolist(), -1])))


def _sorted_sets(demands: Ints, set_indices: Ints, load_limits: Ints) -> _OrderSets:
    # Sorting one packed key is many times faster than sorting by two columns.
    keys = np.sort(set_indices << _DEMAND_BITS | _DEMAND_MASK - demands)
    demands = _DEMAND_MASK - (keys & _DEMAND_MASK)
    edges = np.searchsorted(keys, np.arange(len(load_limits) + 1) << _DEMAND_BITS)
    used = np.flatnonzero(np.diff(edges))
    starts, ends = edges[used], edges[used + 1]
    before = np.concatenate(([0], np.cumsum(demands)))
    totals, gcds = before[ends] - before[starts], np.gcd.reduceat(demands, starts)
    return _OrderSets(used, starts, ends - starts, totals, gcds, load_limits[used], keys, demands, before)


def _all_orders(demands: Ints, limit: int = 0) -> _OrderSets:
    return _sorted_sets(demands, np.zeros_like(demands), np.array([limit]))._replace(products=np.array([-1]))


def _runs(lengths: Ints) -> tuple[Ints, Ints]:
    """Lay runs of these lengths end to end, and return each entry's run and its place in that run."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]


def _least_spreads(sets: _OrderSets, n: int, power: int) -> list[int]:
    """Return the least spread of each set of orders over `n` equal periods.

    Orders above the mean of what is left sit alone, and the rest is spread in steps of the gcd.

    The j fullest periods of any plan hold at least what they hold here, so no convex cost is lower there.
    """
    index, rank = _runs(np.minimum(sets.counts, n - 1))
    entry = sets.starts[index] + rank
    left = sets.before[sets.starts + sets.counts][index] - sets.before[entry]
    alone = sets.demands[entry] * (n - rank) > left
    index, entry = index[alone], entry[alone]
    alone_counts = np.bincount(index, minlength=len(sets.starts))
    rest = sets.before[sets.starts + sets.counts] - sets.before[sets.starts + alone_counts]
    shared = n - alone_counts
    steps, fuller = np.divmod(rest // sets.gcds, shared)
    kind = np.int64 if (4 * n * int(sets.totals.max())) ** power < 2**63 else object
    totals, level = sets.totals.astype(kind), (steps * sets.gcds).astype(kind)
    spreads = (shared - fuller) * abs(n * level - totals) ** power
    spreads += fuller * abs(n * (level + sets.gcds) - totals) ** power
    np.add.at(spreads, index, abs(n * sets.demands[entry].astype(kind) - totals[index]) ** power)
    return list(spreads.tolist())


def _unevenness(spreads: list[int], sets: _OrderSets, power: int) -> Fraction:
    numerators: Counter[int] = Counter()
    for spread, total in zip(spreads, sets.totals.tolist(), strict=True):
        common = math.gcd(spread, total**power)
        numerators[total**power // common] += spread // common
    if sum(denominator.bit_length() for denominator in numerators) > _EXACT_SUM_BITS:
        return Fraction(sum((above << 128) // below for below, above in numerators.items()), 1 << 128)
    return sum_ratios([(above, below) for below, above in numerators.items()])


def _obstacles(instance: Instance, *all_sets: _OrderSets) -> Iterator[str]:
    """Yield the reasons why a set of orders does not fit its capacity, where a simple argument shows it."""
    arguments = _large_order, _large_total, _crowded_period, _wasted_room
    at_most = "at most " if CAPACITY_LISTS in problem_data(instance).rules else ""

    def quantity(amount: int) -> str:
        return quantity_writer(instance)(amount)  # on demand, as a source may hold the whole order book

    for sets, argument in itertools.product(all_sets, arguments):
        for index, words in argument(sets, instance.periods, quantity):
            name = capacity_name(instance, int(sets.products[index]))
            yield f"{name} allows {at_most}{quantity(sets.limits[index])} a period, but {words}"


def _large_order(sets: _OrderSets, n: int, quantity: _Writer) -> Iterator[tuple[int, str]]:
    largest = sets.demands[sets.starts]
    for index in np.flatnonzero(largest > sets.limits).tolist():
        yield index, f"one order has a demand of {quantity(largest[index])}"


def _large_total(sets: _OrderSets, n: int, quantity: _Writer) -> Iterator[tuple[int, str]]:
    peaks = -(-sets.totals // sets.gcds // n) * sets.gcds
    for index in np.flatnonzero(peaks > sets.limits).tolist():
        demand, peak = quantity(sets.totals[index]), quantity(peaks[index])
        words = f"a demand of {demand} in {counted(n, 'period')} puts at least {peak} in one"
        if sets.gcds[index] > 1:
            words += f", as all demands are multiples of {quantity(sets.gcds[index])}"
        yield index, words


def _crowded_period(sets: _OrderSets, n: int, quantity: _Writer) -> Iterator[tuple[int, str]]:
    """Yield the sets that overload a period because too many large orders must meet in it.

    Some period holds q + 1 of the q·n + 1 largest orders, at best the smallest of them.
    """
    index, q = _runs((sets.counts - 1) // n)
    q += 1
    last = sets.starts[index] + q * n
    loads = sets.before[last + 1] - sets.before[last - q]
    for i in np.flatnonzero(loads > sets.limits[index]):
        words = f"some period gets {q[i] + 1} of the {q[i] * n + 1} largest orders"
        yield index[i], f"{words}, at least {quantity(loads[i])} together"


def _wasted_room(sets: _OrderSets, n: int, quantity: _Writer) -> Iterator[tuple[int, str]]:
    """Yield the sets that do not fit by Martello and Toth's bound L2.

    Orders of at least some size cannot join those that leave less room than that.
    """
    index, rank = _runs(np.where(2 * sets.demands[sets.starts] > sets.limits, sets.counts, 0))
    entry = sets.starts[index] + rank
    small = 2 * sets.demands[entry] <= sets.limits[index]
    index, entry = index[small], entry[small]
    size, limit = sets.demands[entry], sets.limits[index]
    set_key = sets.keys[entry] & ~_DEMAND_MASK
    first_joinable = np.searchsorted(sets.keys, set_key | np.maximum(_DEMAND_MASK - (limit - size), 0))
    blocked = first_joinable - sets.starts[index]
    others = sets.before[entry + 1] - sets.before[first_joinable]
    for i in np.flatnonzero(others > (n - blocked) * limit):
        largest = counted(int(blocked[i]), "largest order")
        words = f"no order of {quantity(size[i])} or more can join the {largest}"
        periods = counted(int(n - blocked[i]), "period")
        yield index[i], f"{words}, which leaves a demand of at least {quantity(others[i])} for {periods}"
