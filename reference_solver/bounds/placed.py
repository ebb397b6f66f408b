"""The LP of placed patterns, which sees inversions between products. Numba is loaded only on use."""

from contextlib import suppress
from fractions import Fraction
from itertools import islice

import numpy as np

from plp_data.evaluation.bounds.certificate import BadCertificate, Duals
from plp_data.model.instance import Instance
from plp_data.model.problem import SHARES, problem_data
from reference_solver.bounds.by_product import closed_form_duals
from reference_solver.bounds.costs import MAX_PRODUCTS
from reference_solver.bounds.relaxation import BestBound
from reference_solver.clock import Clock, OutOfTime, TooLarge
from reference_solver.highs import Floats

METHOD = "placed patterns"
# With less time, it seldom overtakes the other methods.
SECONDS_AN_ORDER = 1 / 3
_MAX_ORDERS = 250
_MAX_PERIODS = 1000
_MAX_LOAD = 500_000
_MAX_ORDERS_A_PERIOD = 20


def applies_to(instance: Instance) -> bool:
    """With one product, patterns by period already see every inversion. Like those, it needs equal shares."""
    data = problem_data(instance)
    return (
        1 < int(np.count_nonzero(instance.product_demands)) <= MAX_PRODUCTS
        and SHARES not in data.rules
        and data.inversion_cost > 0
        and instance.k <= min(_MAX_ORDERS, _MAX_ORDERS_A_PERIOD * instance.n)
        and 1 < instance.n <= _MAX_PERIODS
        and int(instance.demands.max()) <= min(int(data.row_limits[-1]), instance.total_demand) <= _MAX_LOAD
        and bool(np.all(instance.demands <= data.row_limits[instance.product_indices]))
    )


def bound_by_placed_patterns(
    instance: Instance, duals: dict[int, Floats], best: BestBound, clock: Clock
) -> None:
    """Starts from each product's `duals`, by rising demand and at weight 1."""
    if best.bound.infeasible or not clock.remaining() or not applies_to(instance):
        return
    with clock.starting_up():
        from reference_solver.bounds.line import Placing
        from reference_solver.bounds.placed_search import search

    placing, power = Placing(instance), problem_data(instance).power
    placing.load_kernel(clock)
    start = []
    for row, demands in zip(placing.products, placing.demands_by_product(), strict=True):
        own = duals[row] if row in duals else closed_form_duals(demands, instance.n, power)
        start.append(placing.product_weight * own[np.unique(demands).searchsorted(demands)])
    with suppress(OutOfTime):
        for value, proving, refinements in search(placing, np.concatenate(start), clock):
            certificate = {"all": proving.astype(np.int64), "refinements": np.array([refinements])}
            best.prove(value / placing.units, METHOD, certificate)


def proven_by(instance: Instance, duals: Duals) -> Fraction:
    if SHARES in problem_data(instance).rules:
        raise BadCertificate("its method needs equal shares")
    if not applies_to(instance):
        raise TooLarge
    from reference_solver.bounds.line import MAX_DUAL, Placing
    from reference_solver.bounds.placed_proof import MAX_REFINEMENTS, proven_values

    if {name: len(values) for name, values in duals.items()} != {"all": 2 * instance.k + 1, "refinements": 1}:
        raise BadCertificate(f'its method needs {2 * instance.k + 1} duals in "all", and 1 in "refinements"')
    if max(map(abs, duals["all"].tolist())) > MAX_DUAL:
        raise BadCertificate("a dual value is too large for exact sums")
    if not 0 <= (refinements := int(duals["refinements"][0])) < MAX_REFINEMENTS:
        raise BadCertificate(f'"refinements" must be from 0 to {MAX_REFINEMENTS - 1}')
    placing, clock = Placing(instance), Clock()
    placing.load_kernel(clock)
    return (
        max(islice(proven_values(placing, duals["all"].astype(float), clock), refinements + 1))
        / placing.units
    )
