"""Pricing one product's part of a period: for each load, the choice of orders with the least reduced cost.

A pricing problem has an equation of the master for each of its `counts`, which the periods must use up.
`price` gives the least reduced cost for each of its `loads`, infinite where no choice has that load.
`choices` then says, for some of those loads, how much of each count was chosen.
"""

import numpy as np

from plp_data.model.numbers import Ints
from reference_solver.bounds.costs import MAX_COST, LoadCosts, rounded_down
from reference_solver.bounds.loads import load_graph
from reference_solver.clock import Clock
from reference_solver.highs import Floats

_MAX_STATES = 20_000_000


class KnapsackPricing:
    """Pays for its load alone, so like orders are one count. Of each, it may take those `admitted`."""

    def __init__(
        self,
        demands: Ints,
        counts: Ints,
        limit: int,
        costs: LoadCosts,
        clock: Clock,
        admitted: Ints | None = None,
    ) -> None:
        self.demands, self.counts = demands, counts
        admitted = counts if admitted is None else admitted
        # Bundles of 1, 2, 4, ... copies can make up any number of them.
        self._bundles: list[tuple[int, int, int]] = []
        for kind, (demand, count) in enumerate(zip(demands.tolist(), admitted.tolist(), strict=True)):
            left, copies = min(count, limit // demand), 1
            while left:
                self._bundles.append((kind, copies, copies * demand))
                left -= copies
                copies = min(2 * copies, left)
        self.loads, self._moves = load_graph([size for *_, size in self._bundles], limit, _MAX_STATES, clock)
        self._costs = costs(self.loads)
        self.worst_cost = float(self._costs.max())
        self._taken = np.zeros((len(self._bundles), len(self.loads)), dtype=bool)
        self.states = self._taken.size

    def price(self, duals: Floats, clock: Clock) -> Floats:
        least = np.full(len(self.loads), np.inf)
        least[0] = 0
        gains = [copies * duals[kind] for kind, copies, _ in self._bundles]
        for gain, (source, target), taken in zip(gains, self._moves, self._taken, strict=True):
            clock.check()
            with_bundle, without = least[source] - gain, least[target]
            taken[target] = with_bundle < without
            least[target] = np.minimum(with_bundle, without, out=with_bundle)
        return np.asarray(least + self._costs)

    def choices(self, loads: Ints) -> Ints:
        chosen = np.zeros((len(loads), len(self.counts)), dtype=np.int64)
        for (kind, copies, size), taken in zip(reversed(self._bundles), self._taken[::-1], strict=True):
            took = taken[self.loads.searchsorted(loads)]
            chosen[:, kind] += copies * took
            loads = loads - size * took
        return chosen


class SequencePricing:
    """Also pays for inversions among its product's orders. Has a count for each order, and for each place.

    Line up a plan's orders by period, and by urgency within a period. An order that is d places away from
    those of its priority in the sorted line is in at least d inversions, and each inversion has two orders.
    A period takes a run of neighbouring places.
    """

    def __init__(
        self, demands: Ints, ranks: Ints, limit: int, costs: LoadCosts, inversion: float, clock: Clock
    ) -> None:
        by_urgency = np.argsort(ranks, kind="stable")
        self.demands, ranks, k = demands[by_urgency], ranks[by_urgency], len(demands)
        self.counts = np.ones(2 * k, dtype=np.int64)
        self.loads, self._moves = load_graph(self.demands.tolist(), limit, _MAX_STATES // (k + 1), clock)
        self._costs = costs(self.loads)
        first, last = ranks.searchsorted(ranks)[:, None], ranks.searchsorted(ranks, "right")[:, None] - 1
        distances = np.maximum(np.maximum(first - np.arange(k), np.arange(k) - last), 0)
        # Capped so that their sum counts as one cost.
        self._place_costs = np.minimum(rounded_down(distances * (inversion / 2)), MAX_COST // k)
        self.worst_cost = float(self._costs.max() + self._place_costs.max(axis=1).sum())
        # By load and next free place.
        self._least = np.empty((len(self.loads), k + 1))
        self._taken = np.zeros((k, *self._least.shape), dtype=bool)

    def price(self, duals: Floats, clock: Clock) -> Floats:
        k, least = len(self.demands), self._least
        least[0], least[1:] = 0, np.inf
        charges = self._place_costs - duals[:k, None] - duals[k:]
        for charge, (source, target), taken in zip(charges, self._moves, self._taken, strict=True):
            clock.check()
            with_order, without = least[source, :-1] + charge, least[target, 1:]
            taken[target, 1:] = with_order < without
            least[target, 1:] = np.minimum(with_order, without, out=with_order)
        return np.asarray(least.min(axis=1) + self._costs)

    def choices(self, loads: Ints) -> Ints:
        k = len(self.demands)
        chosen = np.zeros((len(loads), 2 * k), dtype=np.int64)
        places = ends = self._least[self.loads.searchsorted(loads)].argmin(axis=1)
        for order in reversed(range(k)):
            chosen[:, order] = took = self._taken[order, self.loads.searchsorted(loads), places]
            loads, places = loads - self.demands[order] * took, places - took
        chosen[:, k:] = (places[:, None] <= np.arange(k)) & (np.arange(k) < ends[:, None])
        return chosen


Pricing = KnapsackPricing | SequencePricing
