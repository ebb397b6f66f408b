"""The pattern LP of whole periods, which sees where g1, g2 and g3 are in conflict.

It needs equal shares. Of the other rules it sees only each row's largest limit, which relaxes the problem.
"""

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from plp_data.evaluation.bounds.certificate import BadCertificate, Duals
from plp_data.model.instance import Instance
from plp_data.model.problem import SHARES, problem_data
from reference_solver.bounds.by_product import closed_form_duals
from reference_solver.bounds.costs import MAX_PRODUCTS, UNIT, load_costs
from reference_solver.bounds.patterns import Patterns
from reference_solver.bounds.pricing import KnapsackPricing, Pricing, SequencePricing
from reference_solver.bounds.relaxation import BestBound, Relaxation, value_at
from reference_solver.clock import Clock, OutOfTime, TooLarge
from reference_solver.highs import Floats

METHOD = "patterns by period"
WITH_INVERSIONS = f"{METHOD}, with inversions"
MAX_ORDERS = 400
_REASON = "no mix of periods that each keep all capacities holds every order exactly once"


class _Model(NamedTuple):
    patterns: Patterns
    units: Fraction  # of cost, in an objective of 1
    weight: float  # of a product's load
    start: Floats
    radius: float


def bound_by_period(
    instance: Instance, duals: dict[int, Floats], best: BestBound, clock: Clock, *, inversions: bool
) -> None:
    """Starts from each product's `duals`, by rising demand and at weight 1, and leaves better ones there."""
    adds_something = problem_data(instance).inversion_cost > 0 if inversions else instance.m > 1
    if instance.k > MAX_ORDERS or best.bound.infeasible or not adds_something:
        return
    if SHARES in problem_data(instance).rules:
        return
    method = WITH_INVERSIONS if inversions else METHOD
    with suppress(OutOfTime, TooLarge):
        patterns, units, weight, start, radius = _model(instance, duals, clock, inversions)
        known = float(min(best.bound.value * units, Fraction(2**100)))
        relaxation = Relaxation([(patterns, instance.n)], start, radius, known)
        products = np.flatnonzero(instance.product_demands).tolist()
        while not relaxation.finished:
            relaxation.step(clock)
            best.prove(int(relaxation.value) / units, method, {"all": relaxation.duals.astype(np.int64)})
            if weight > 1e-9 and not inversions:
                duals.update(zip(products, patterns.split(relaxation.duals / weight), strict=True))
        if relaxation.infeasible:
            best.prove_infeasible(_REASON, method)


def proven_by(instance: Instance, duals: Duals, *, inversions: bool) -> Fraction:
    if set(duals) != {"all"}:
        raise BadCertificate('its method needs one list of duals, named "all"')
    model = _model(instance, {}, Clock(), inversions)
    return value_at([(model.patterns, instance.n)], duals["all"]) / model.units


def _model(instance: Instance, duals: dict[int, Floats], clock: Clock, inversions: bool) -> _Model:
    data, n, m = problem_data(instance), instance.n, instance.m
    if SHARES in data.rules:
        raise BadCertificate("its method needs equal shares")
    if m > MAX_PRODUCTS:
        raise TooLarge
    # Costs are summed over periods, not averaged, so an inversion counts n times as well.
    own, total, inversion = data.row_weights[0], data.row_weights[-1], data.inversion_cost * n * inversions
    if m == 1:  # a single product has the same loads as the total, so it answers for both
        own, total = own + total, Fraction(0)
    scale = max(own, total, inversion) or Fraction(1)
    weight, inversion_weight, units = float(own / scale), float(inversion / scale), UNIT * n / scale
    radius = UNIT * (inversion_weight / 2 if inversions else 0.1**data.power / m) + 1
    limit = min(int(data.row_limits[-1]), instance.total_demand)
    products: list[int] = np.flatnonzero(instance.product_demands).tolist()

    def pricing_of(row: int) -> tuple[Pricing, Floats]:
        """One product's pricing problem, and its first dual values."""
        orders = instance.product_indices == row
        most = int(min(data.row_limits[row], data.totals[row], limit))
        demands, costs = instance.demands[orders], load_costs(data, row, weight)
        start = weight * (duals[row] if row in duals else closed_form_duals(demands, n, data.power))
        if inversions and len(demands) > 2:
            with suppress(TooLarge):
                pricing = SequencePricing(demands, data.ranks[orders], most, costs, inversion_weight, clock)
                by_order = start[np.unique(demands).searchsorted(pricing.demands)]
                return pricing, np.append(by_order, np.zeros(len(demands)))
        return KnapsackPricing(*np.unique(demands, return_counts=True), most, costs, clock), start

    pricings, starts = zip(*map(pricing_of, products), strict=True)
    patterns = Patterns(pricings, load_costs(data, -1, float(total / scale)), limit if m > 1 else 0)
    return _Model(patterns, units, weight, np.concatenate(starts), radius)
