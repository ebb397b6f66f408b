"""The pattern LP of whole periods, which sees where g1, g2 and g3 are in conflict."""

from contextlib import suppress
from fractions import Fraction

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.problem import problem_data
from reference_solver.bounds.by_product import closed_form_prices
from reference_solver.bounds.costs import MAX_SHARES, UNIT, Floats, Unevenness
from reference_solver.bounds.findings import Findings
from reference_solver.bounds.patterns import Patterns
from reference_solver.bounds.relaxation import Relaxation
from reference_solver.bounds.shares import KnapsackShare, SequenceShare, Share
from reference_solver.clock import Clock, OutOfTime, TooLarge

MAX_ORDERS = 400
_REASON = "no mix of periods that each keep all capacities holds every order exactly once"


def bound_by_period(
    instance: Instance, prices: dict[int, Floats], findings: Findings, clock: Clock, *, inversions: bool
) -> dict[int, Floats]:
    """Takes each product's prices, by rising demand and at weight 1, and returns the best that it has."""
    adds_something = instance.objective.weights[2] > 0 if inversions else instance.m > 1
    if instance.k > MAX_ORDERS or instance.m > MAX_SHARES or findings.bound.infeasible or not adds_something:
        return prices
    method = "patterns by period" + ", with inversions" * inversions
    with suppress(OutOfTime, TooLarge):
        model = _Model(instance, prices, inversions, clock)
        units = UNIT * instance.n / model.scale
        known = float(min(findings.bound.value * units, Fraction(2**100)))
        relaxation = Relaxation(model.patterns, instance.n, np.concatenate(model.prices), model.radius, known)
        with suppress(OutOfTime):
            while not relaxation.finished:
                relaxation.step(clock)
                findings.prove(int(relaxation.value) / units, method)
        if relaxation.infeasible:
            findings.prove_infeasible(_REASON, method)
        if model.weight > 1e-9 and not inversions:
            parts = np.split(relaxation.prices, np.cumsum([len(part) for part in model.prices])[:-1])
            return {
                product: part / float(model.weight)
                for product, part in zip(model.products, parts, strict=True)
            }
    return prices


class _Model:
    """The shares and their first prices. Weights are divided by `scale`, so that none is above 1."""

    def __init__(self, instance: Instance, prices: dict[int, Floats], inversions: bool, clock: Clock) -> None:
        (a1, a2, a3), n, k = instance.objective.weights, instance.n, instance.k
        power = 2 if instance.objective.kind == "squared" else 1
        if instance.m == 1:
            a1, a2 = Fraction(0), a1 + a2
        # Costs are summed over periods, not averaged, so an inversion counts n times as well.
        inversion = a3 * n / max(k * (k - 1) // 2, 1) if inversions else Fraction(0)
        self.scale = max(a1, a2 / instance.m, inversion) or Fraction(1)
        self.weight = a2 / instance.m / self.scale
        self.radius = (
            UNIT * (float(inversion / self.scale) / 2 if inversions else 0.1**power / instance.m) + 1
        )
        self.products: list[int] = np.flatnonzero(instance.product_demands).tolist()
        self.prices: list[Floats] = []
        total_limit = min(int(problem_data(instance).row_limits[-1]), instance.total_demand)
        shares: list[Share] = []
        for product in self.products:
            own = instance.product_indices == product
            demands, total = instance.demands[own], int(instance.product_demands[product])
            limit = min(int(problem_data(instance).row_limits[product]), total, total_limit)
            unevenness = Unevenness(total, n, power, self.weight)
            start = prices[product] if product in prices else closed_form_prices(demands, n, power)
            start = start * float(self.weight)
            share: Share | None = None
            if inversions and len(demands) > 2:
                with suppress(TooLarge):
                    ranks = problem_data(instance).ranks[own]
                    share = SequenceShare(demands, ranks, limit, unevenness, inversion / self.scale, clock)
                    by_order = start[np.unique(demands).searchsorted(share.demands)]
                    start = np.append(by_order, np.zeros(len(demands)))
            shares.append(share or KnapsackShare(demands, limit, unevenness, clock))
            self.prices.append(start)
        if len(shares) == 1:
            self.patterns = Patterns(shares)
        else:
            self.patterns = Patterns(
                shares, Unevenness(instance.total_demand, n, power, a1 / self.scale), total_limit
            )
