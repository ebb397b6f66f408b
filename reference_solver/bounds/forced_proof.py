"""What forced inversions prove at given numbers, in exact arithmetic (docs/methods/bounds.md).

Each product's cost of deviation is split into three parts, so that none is counted twice. The first pays
for the orders that deviating would spare in its forced counts. The second goes to its own least cost at
the prices that those counts give its orders. The rest meets its least spread, and absorption.
"""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from plp_data.evaluation.bounds.certificate import BadCertificate, Duals
from plp_data.evaluation.bounds.forced import TightenedRules
from plp_data.model.instance import Instance
from plp_data.model.limits import MAX_DEMAND
from plp_data.model.numbers import Ints
from plp_data.model.problem import PREVIOUS, SHARES, problem_data
from reference_solver.bounds.absorption import absorption_cost
from reference_solver.bounds.by_product import RowProofs, spread_costs
from reference_solver.bounds.forced_prices import HALF, Charges, price_unit
from reference_solver.bounds.priced_product import PricedProduct
from reference_solver.bounds.whole_orders import proven_cost
from reference_solver.clock import Clock

METHOD = "forced inversions"
WHOLE_PART = 2**16
MAX_STEP = 64 * MAX_DEMAND
_MAX_PERIODS = 400
_MAX_PRODUCTS = 100
_MAX_CELLS = 1_000_000  # orders times periods
_MAX_ORDERS_TIMES_RANKS = 100_000_000
_SETTINGS = "steps", "tiers", "parts"


def applies_to(instance: Instance) -> bool:
    """It needs the absolute form and equal shares. Of the other calendar rules, dropping one is safe."""
    data = problem_data(instance)
    return (
        data.power == 1
        and SHARES not in data.rules
        and data.inversion_cost > 0
        and 1 < instance.n <= _MAX_PERIODS
        and instance.m <= _MAX_PRODUCTS
        and instance.k * instance.n <= _MAX_CELLS
        and 0 < instance.k * int(data.ranks.max()) <= _MAX_ORDERS_TIMES_RANKS
    )


class Prices:
    """Each order's price in each slot, and the costs of spread that are left once the prices are paid for.

    Attributes:
        table: The prices, by order and slot.
        costs: By row, what is left of the cost of a unit of spread.
        unit: What a price of 1 adds to the objective.
    """

    def __init__(self, instance: Instance, steps: Ints, tiers: Ints, tilt: int, clock: Clock) -> None:
        """`steps` and `tiers` go by product. With a step of 0, no order pays for inversions with it."""
        self._instance, self._steps, self._tiers, self._tilt = instance, steps, tiers, tilt
        self.costs, self.unit = spread_costs(instance), price_unit(instance)
        self._moves = _forced_moves_cost(instance)
        self.table = np.zeros((instance.k, instance.n), dtype=np.int64)
        for product, step in enumerate(steps.tolist()):
            if step and product in self.costs:
                charges = Charges(instance, product, tiers, tilt)
                self.costs[product] -= charges.sparing_cost(step)
                if self.costs[product] < 0:
                    raise BadCertificate(f"the step of product {product + 1} is too small")
                self.table += charges.prices(step, clock)

    def of_product(self, product: int, part: int) -> PricedProduct:
        """The product alone, with `part / WHOLE_PART` of what is left of its cost of deviation."""
        instance, own = self._instance, self._instance.product_indices == product
        deviation_price = self.costs[product] * Fraction(part, WHOLE_PART) * instance.n / self.unit
        capacity = min(*problem_data(instance).row_limits[[product, -1]], instance.product_demands[product])
        return PricedProduct(instance.demands[own], self.table[own], deviation_price, int(capacity))

    def bound(self, spreads: Mapping[int, int], priced: Mapping[int, tuple[int, Fraction]]) -> Fraction:
        """`priced` has the part and the least cost of some products. The others' prices count as 0."""
        value, rests = self._moves, dict(self.costs)
        for product, (part, cost) in priced.items():
            value += cost * self.unit
            rests[product] *= 1 - Fraction(part, WHOLE_PART)
        return value + sum(rests[row] * spreads[row] for row in rests) + absorption_cost(spreads, rests)

    def duals(self, priced: Mapping[int, tuple[int, Ints]]) -> Duals:
        """For a certificate, from the part and the duals of some products."""
        parts = np.array([priced[t][0] if t in priced else 0 for t in range(len(self._steps))])
        settings = dict(zip(_SETTINGS, (self._steps, self._tiers, parts), strict=True))
        settings["tilt"] = np.array([self._tilt])
        return settings | {_name(product): own for product, (_, own) in priced.items()}


def proven_by(instance: Instance, duals: Duals) -> Fraction:
    """The bound at a certificate's numbers. Those under other names are the duals of patterns by product."""
    if not applies_to(instance):
        raise BadCertificate("its method does not apply to the instance")
    others = dict(duals)
    for name in _SETTINGS:
        if len(duals.get(name, ())) != len(instance.products):
            raise BadCertificate(f"it needs {name} with one number for each product")
    steps, tiers, parts = map(others.pop, _SETTINGS)
    if steps.min() < 0 or steps.max() > MAX_STEP or parts.min() < 0 or parts.max() > WHOLE_PART:
        raise BadCertificate("a step or a part is out of range")
    if len(tilt := others.pop("tilt", np.arange(0))) != 1 or not 0 <= tilt[0] <= HALF:
        raise BadCertificate(f"it needs a tilt, which is one number from 0 to {HALF}")
    prices, priced = Prices(instance, steps, tiers, int(tilt[0]), Clock()), {}
    for product in np.flatnonzero(instance.product_demands).tolist():
        if (own := others.pop(_name(product), None)) is not None:
            part = int(parts[product])
            priced[product] = part, proven_cost(prices.of_product(product, part), own)
    return prices.bound(RowProofs.checked(instance, others).spreads, priced)


def _name(product: int) -> str:
    return f"priced product {product + 1}"


def _forced_moves_cost(instance: Instance) -> Fraction:
    """The closed form's inversions are not added like this, since they may be the same pairs as ours."""
    data = problem_data(instance)
    return data.move_cost * (TightenedRules(instance).forced_moves() if PREVIOUS in data.rules else 0)
