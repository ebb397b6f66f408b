"""Temperatures and penalties in proportion to an instance."""

from typing import NamedTuple

import numpy as np

from reference_solver.hybrid.design import Design
from reference_solver.kernels.state import Problem

# With fewer steps for each order, a plan would not recover from the full heat.
_STEPS_TO_RECOVER = 1000
# And with fewer for each pair of orders, the hottest part does not repay its time.
_STEPS_TO_SETTLE = 20


class Scales(NamedTuple):
    move_cost: float  # of putting a typical order in a wrong period
    coldest: float
    penalty: float  # for a unit of demand above a capacity, to begin with
    orders: int

    def hottest(self, design: Design, steps: float) -> float:
        affordable = min(1.0, steps / self.orders / _STEPS_TO_RECOVER) ** 1.5
        affordable *= min(1.0, steps / self.orders**2 / _STEPS_TO_SETTLE) ** 0.3
        return max(design.first_temperature * affordable * self.move_cost, self.coldest)


def scales_of(problem: Problem, design: Design) -> Scales:
    demands, units = problem.demands.astype(np.float64), problem.rows["unit_cost"]
    unit_costs = np.maximum(units[problem.products], units[-1])
    inversion = problem.inversion_cost if problem.ranks.any() else 0.0
    powers = demands**2 if problem.squared else demands
    level_cost = float(np.mean(unit_costs * powers))
    move_cost = max(level_cost, inversion * len(demands)) or 1 / len(demands)
    # The smallest change of load that is worth resolving.
    grain = max(0.3 * int(np.gcd.reduce(problem.demands)), demands.mean() / 300)
    finest_level = float(np.median(unit_costs)) * (10 * grain**2 if problem.squared else grain)
    finest = [
        cost
        for cost in (design.last_temperature * inversion, (3 if inversion else 0.7) * finest_level)
        if cost
    ]
    return Scales(
        move_cost, min(finest, default=move_cost / 100), 4 * move_cost / demands.mean(), len(demands)
    )
