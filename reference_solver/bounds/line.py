"""An instance as the pricing of placed patterns sees it, in whole numbers."""

from fractions import Fraction

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from reference_solver.bounds.costs import UNIT, load_costs, rounded_down
from reference_solver.clock import Clock
from reference_solver.highs import Floats
from reference_solver.kernels.loading import load_off_the_clock
from reference_solver.kernels.placed_pricing import TANGENTS, Line, make_work, price_places

MAX_DUAL = 2**42
MAX_CEILING = 2**50
_LARGEST_COST = 2**7  # in `UNIT`s; with at most 250 orders, this keeps pricing's sums below 2^53


class Placing:
    """Prices patterns that take `size` places from `start` on. Costs are `units` to 1 of the objective."""

    def __init__(self, instance: Instance) -> None:
        data, n = problem_data(instance), instance.n
        self.k, self.n = instance.k, n
        self.products: list[int] = np.flatnonzero(instance.product_demands).tolist()
        # Costs are summed over periods, not averaged, so an inversion counts n times as well.
        own, total, inversion = data.row_weights[0], data.row_weights[-1], data.inversion_cost * n
        scale = max(own, total, inversion * self.k) * max(Fraction(n**data.power, _LARGEST_COST), Fraction(1))
        self.units, self.product_weight = UNIT * n / scale, float(own / scale)

        orders = np.lexsort((-instance.demands, instance.product_indices))
        demands, ranks, in_line = instance.demands[orders], data.ranks[orders], np.sort(data.ranks)
        starts = np.append(instance.product_indices[orders].searchsorted(self.products), self.k)
        rows = [*self.products, -1]
        limits = np.minimum(np.minimum(data.row_limits[rows], data.totals[rows]), data.row_limits[-1])
        weights = [self.product_weight] * len(self.products) + [float(total / scale)]
        costs = [
            _convex(load_costs(data, row, weight)(np.arange(limit + 1)))
            for row, weight, limit in zip(rows, weights, limits, strict=True)
        ]
        members = [*np.split(demands, starts[1:-1]), demands]
        fitting = [np.sum(np.sort(own).cumsum() <= limit) for own, limit in zip(members, limits, strict=True)]
        slopes, intercepts = map(np.array, zip(*map(_tangents, costs[:-1]), strict=True))
        self.line = Line(
            demands=demands,
            products=np.repeat(np.arange(len(self.products)), np.diff(starts)),
            by_urgency=np.argsort(ranks, kind="stable"),
            first_place=in_line.searchsorted(ranks),
            last_place=in_line.searchsorted(ranks, "right") - 1,
            product_starts=starts,
            most_orders=np.array(fitting, dtype=np.int64),
            limits=limits,
            row_starts=np.cumsum(limits + 1) - (limits + 1),
            load_costs=np.concatenate(costs),
            slopes=slopes,
            intercepts=intercepts,
            place_cost=float(rounded_down(np.array(float(inversion / scale / 2)))),
            mean_demand=instance.total_demand / self.k,
        )
        self.largest = int(min(fitting[-1], sum(fitting[:-1])))
        self.empty_cost = int(sum(row[0] for row in costs))
        self.work = make_work(self.line)

    def demands_by_product(self) -> list[Ints]:
        return np.split(self.line.demands, self.line.product_starts[1:-1])

    def load_kernel(self, clock: Clock) -> None:
        arguments = self.line, self.work, np.zeros(1), np.zeros(1), 0, 0.0, 0
        load_off_the_clock(clock, lambda: not clock.remaining(), price_places, *arguments)

    def price(
        self, duals: Floats, multipliers: Floats, start: int, ceiling: float, rounds: int, steps: int
    ) -> tuple[float, float, Ints | None]:
        """A lower bound, and the cost less duals and the orders of the best pattern found below `ceiling`."""
        proven, best = price_places(self.line, self.work, duals, multipliers, start, ceiling, rounds, steps)
        return (
            proven,
            best,
            self.work.pattern[: (len(multipliers) + 1) // 2].copy() if best < ceiling else None,
        )


def _convex(costs: Floats) -> Floats:
    """Rounding leaves dents. This flattens them from the lowest point outwards, and raises nothing."""
    lowest = int(costs.argmin())

    def rising(side: Floats) -> Floats:
        return np.asarray(side[0] + np.minimum.accumulate(np.diff(side)[::-1])[::-1].clip(0).cumsum())

    return np.concatenate((rising(costs[lowest::-1])[::-1], [costs[lowest]], rising(costs[lowest:])))


def _tangents(costs: Floats) -> tuple[Floats, Floats]:
    """Most lie evenly around the level load. The last is steep, and stands in for the capacity."""
    rises = np.diff(costs)
    fall, rise = -rises.min(initial=0), rises.max(initial=0)
    slopes = np.floor(np.append(np.linspace(-fall, fall, TANGENTS - 1), max(3 * fall, rise)))
    loads = rises.searchsorted(slopes)
    return slopes, costs[loads] - slopes * loads
