"""The search for numbers at which forced inversions prove much. No proof rests on it: see forced_proof.py."""

import math
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from reference_solver.bounds.absorption import excess_of
from reference_solver.bounds.by_product import RowProofs, spread_costs
from reference_solver.bounds.forced_prices import HALF, Charges, price_unit
from reference_solver.bounds.forced_proof import (
    MAX_STEP,
    METHOD,
    WHOLE_PART,
    Prices,
    applies_to,
)
from reference_solver.bounds.relaxation import BestBound
from reference_solver.bounds.split_orders import best_multipliers
from reference_solver.bounds.whole_orders import WholeSearch, suits_whole_orders
from reference_solver.clock import Clock, OutOfTime


class _Recipe(NamedTuple):
    """How to split the costs of deviation, and who pays for an inversion.

    Attributes:
        reserved: The part of the most that absorption can use which is kept for it.
        for_counts: The largest part of a product's remaining cost that may pay for its counts.
        least_step: The least step, in mean demands of the product.
        few: Each product with fewer orders a period gets a tier of its own, below that of all others.
        tilt: How much more of an inversion the smaller of its orders pays, from 0 to 1.
    """

    reserved: float
    for_counts: float
    least_step: float
    few: float
    tilt: float


_FIRST_RECIPE = _Recipe(reserved=0, for_counts=0.5, least_step=0.5, few=1.5, tilt=1)
_CHANGES: tuple[dict[str, float], ...] = (
    {"reserved": 0.6},
    {"few": 7},
    {"for_counts": 0.25, "least_step": 1},
    {"for_counts": 0.8, "least_step": 0.25},
    {"tilt": 0},
    {"few": 1e6},
    {"reserved": 0.9},
    {"reserved": 0},
)
_SECONDS_A_TURN = 0.03
_TURNS_A_PRODUCT = 8


def bound_by_forced_inversions(
    instance: Instance, rows: RowProofs, best: BestBound, clock: Clock, *, may_compile: bool = True
) -> None:
    """Builds on the spreads in `rows`, which another search may go on raising, also after this one ends."""
    # A single product that is sorted and split has no inversions, so its counts force next to none.
    if best.bound.infeasible or instance.m == 1 or not applies_to(instance):
        return
    turns = _TURNS_A_PRODUCT * instance.m * may_compile
    with suppress(OutOfTime):
        leader = _Attempt(instance, rows, best, _FIRST_RECIPE, clock)
        rows.on_gain = lambda: leader.prove()  # not the bound method, because the leader changes
        if rows.absorption():
            rival = _Attempt(instance, rows, best, _FIRST_RECIPE._replace(reserved=1), clock)
            leader = max(leader, rival, key=_Attempt.value)
        leader.whole_orders(clock, turns)
        for change in _CHANGES:
            recipe = leader.recipe._replace(**change)
            if recipe != leader.recipe and ("reserved" not in change or rows.absorption()):
                rival = _Attempt(instance, rows, best, recipe, clock)
                rival.whole_orders(clock, turns)
                leader = max(leader, rival, key=_Attempt.value)
        if may_compile:
            leader.whole_orders(clock, math.inf)


class _Attempt:
    """The prices of one recipe, and the best that is proven at them for each product."""

    def __init__(
        self, instance: Instance, rows: RowProofs, best: BestBound, recipe: _Recipe, clock: Clock
    ) -> None:
        self.recipe, self._instance, self._rows, self._best = recipe, instance, rows, best
        costs, (widest, excess) = spread_costs(instance), excess_of(rows.spreads)
        reserve = min(cost for row, cost in costs.items() if row != widest) * Fraction(recipe.reserved)
        self._reserves = {row: reserve * (row != widest and excess > 0) for row in costs if row >= 0}
        tiers, tilt = _tiers(instance, recipe.few), round(recipe.tilt * HALF)
        steps, slots = np.zeros_like(tiers), _sorted_slots(instance)
        for product, reserved in self._reserves.items():
            if budget := (costs[product] - reserved) * Fraction(recipe.for_counts):
                charges = Charges(instance, product, tiers, tilt)
                steps[product] = self._step(product, charges, slots, budget, recipe.least_step, clock)
        self._prices = Prices(instance, steps, tiers, tilt, clock)
        self._costs: dict[int, tuple[int, Fraction]] = {}
        self._duals: dict[int, tuple[int, Ints]] = {}
        self._multipliers: dict[int, Ints] = {}
        self._searches: dict[int, WholeSearch] = {}
        self._split_orders(clock)

    def value(self) -> Fraction:
        return self._prices.bound(self._rows.spreads, self._costs)

    def prove(self) -> None:
        """With the rows' spreads as they are now."""
        if self._costs:
            self._best.prove(self.value(), METHOD, {**self._rows.duals, **self._prices.duals(self._duals)})

    def whole_orders(self, clock: Clock, turns: float) -> None:
        """Each turn goes to the product that gains most for its time. A later call goes on from here."""
        if turns and not self._searches:
            for product, multipliers in self._multipliers.items():
                if suits_whole_orders(
                    priced := self._prices.of_product(product, self._largest_part(product))
                ):
                    self._searches[product] = WholeSearch(
                        priced, multipliers, self._rows.by_demand.get(product)
                    )
        searches = self._searches
        while (waiting := [t for t in searches if not searches[t].finished]) and (turns := turns - 1) >= 0:
            product = max(waiting, key=lambda t: searches[t].promise())
            (search := searches[product]).run(clock, _SECONDS_A_TURN)
            self._offer(product, self._largest_part(product), search.duals, search.value)
            clock.check()

    def _split_orders(self, clock: Clock) -> None:
        for product in self._reserves:
            if not (part := self._largest_part(product)):
                continue
            priced = self._prices.of_product(product, part)
            self._multipliers[product] = multipliers = best_multipliers(priced, clock)
            self._offer(product, part, multipliers, priced.split_cost(multipliers))
            # The multipliers may need less than the whole part, and the rest then meets the least spread.
            centred = multipliers - (multipliers.min() + multipliers.max()) // 2
            part = min(part * int(centred.max()) // max(priced.slope, 1) + 1, part)
            leaner = self._prices.of_product(product, part)
            centred = np.clip(centred * float(leaner.scale / priced.scale), -leaner.slope, leaner.slope)
            self._offer(product, part, centred := centred.astype(np.int64), leaner.split_cost(centred))
            clock.check()

    def _largest_part(self, product: int) -> int:
        cost = self._prices.costs[product]
        return max(math.floor(WHOLE_PART * (1 - self._reserves[product] / cost)), 0) if cost else 0

    def _offer(self, product: int, part: int, duals: Ints, cost: Fraction) -> None:
        costs = self._costs | {product: (part, cost)}
        if self._prices.bound(self._rows.spreads, costs) > self.value():
            self._costs, self._duals[product] = costs, (part, duals)
            self.prove()

    def _step(
        self, product: int, charges: Charges, slots: Ints, budget: Fraction, least_step: float, clock: Clock
    ) -> int:
        """The step that gains most if orders take these slots and the product its least spread; or 0."""
        instance, gains = self._instance, {0: Fraction(0)}
        step = math.ceil(least_step * instance.demands[instance.product_indices == product].mean())
        while (overdrawn := charges.sparing_cost(step) / budget) > 1:
            step = math.ceil(step * max(overdrawn, Fraction(21, 20)))
        while step <= MAX_STEP and len(gains) < 4:
            paid = price_unit(instance) * sum(charges.prices(step, clock, slots).tolist())
            gains[step] = paid - charges.sparing_cost(step) * self._rows.spreads[product]
            step *= 2
        return max(gains, key=gains.__getitem__)


def _tiers(instance: Instance, few: float) -> Ints:
    """A product with few orders is far from level, so others' counts say more about it than its own."""
    counts = np.bincount(instance.product_indices, minlength=len(instance.products))
    return np.minimum(counts, math.ceil(few * instance.n))


def _sorted_slots(instance: Instance) -> Ints:
    """A plan that lines up each product by priority, and cuts the line into about equal loads."""
    slots, line = (
        np.zeros(instance.k, dtype=np.int64),
        np.argsort(problem_data(instance).ranks, kind="stable"),
    )
    for product in np.flatnonzero(instance.product_demands):
        orders = line[instance.product_indices[line] == product]
        demands = instance.demands[orders]
        slots[orders] = (np.cumsum(demands) - demands / 2) / demands.sum() * instance.n
    return np.minimum(slots, instance.n - 1)
