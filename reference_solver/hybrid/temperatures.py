"""The temperature schedule of a round of annealing, in proportion to the instance."""

import numpy as np

from reference_solver.kernels.state import Problem

LEVELS = 80
_QUENCH_FROM = 78
# In typical costs of a move, and in costs of an inversion.
_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.4, 2.0
# With fewer steps for each order, a plan would not recover from the full heat.
_STEPS_TO_RECOVER = 1000
# And with fewer for each pair of orders, the hottest part does not repay its time.
_STEPS_TO_SETTLE = 20


class TemperatureSchedule:
    def __init__(self, problem: Problem) -> None:
        demands, units = problem.demands.astype(np.float64), problem.rows["unit_cost"]
        unit_costs = np.maximum(units[problem.products], units[-1])
        inversion = problem.inversion_cost if problem.ranks.any() else 0.0
        level_cost = float(np.mean(unit_costs * (demands**2 if problem.squared else demands)))
        self._orders = len(demands)
        leaving = problem.rules.move_cost if problem.rules else 0.0
        # Of putting a typical order in a wrong period.
        self.move_cost = max(level_cost, inversion * len(demands), leaving) or 1 / len(demands)
        # The smallest change of load that is worth resolving.
        grain = max(0.3 * int(np.gcd.reduce(problem.demands)), demands.mean() / 300)
        grain_cost = float(np.median(unit_costs)) * (10 * grain**2 if problem.squared else grain)
        finest = (_LAST_TEMPERATURE * inversion, (3 if inversion else 0.7) * grain_cost)
        self._coldest = min(filter(None, finest), default=self.move_cost / 100)

    def temperatures(self, steps: float, heat: float) -> list[float]:
        """For a round of so many steps: geometric cooling from `heat` times the usual start, and a quench."""
        affordable = min(1.0, steps / self._orders / _STEPS_TO_RECOVER) ** 1.5
        affordable *= min(1.0, steps / self._orders**2 / _STEPS_TO_SETTLE) ** 0.3
        hottest = max(heat * _FIRST_TEMPERATURE * affordable * self.move_cost, self._coldest)
        return [
            hottest
            * (self._coldest / hottest) ** (level / (_QUENCH_FROM - 1))
            / 8 ** max(level + 1 - _QUENCH_FROM, 0)
            for level in range(LEVELS)
        ]
