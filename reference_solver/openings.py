"""Where our solvers put an order: within its window, and if possible in no closed period."""

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data


class Openings:
    """Every feasible plan keeps to these.

    Attributes:
        is_open: By product and slot: neither its limit nor the total's is 0.
        first: Each order's first open slot. If its window has none, the one closed slot that it takes.
        last: Its last one.
    """

    def __init__(self, instance: Instance) -> None:
        data, slots = problem_data(instance), np.arange(instance.n, dtype=np.int32)
        self._products = instance.product_indices
        self.is_open = (data.limits[:-1] > 0) & (data.limits[-1] > 0)
        self._before = np.maximum.accumulate(np.where(self.is_open, slots, -1), axis=1)
        self._after = np.minimum.accumulate(np.where(self.is_open, slots, instance.n)[:, ::-1], axis=1)[
            :, ::-1
        ]
        self.first: Ints = self._after[self._products, data.earliest].astype(np.int64)
        self.last: Ints = self._before[self._products, data.latest].astype(np.int64)
        shut_in = np.flatnonzero(self.first > self.last)
        self.first[shut_in] = self.last[shut_in] = _fewest_slots(data.earliest[shut_in], data.latest[shut_in])

    @property
    def movable(self) -> Ints:
        """The orders that have a choice."""
        return np.flatnonzero(self.first < self.last)

    def nearest(self, slots: Ints) -> Ints:
        """Each order's opening closest to its slot; of two, the earlier."""
        slots = np.clip(slots, self.first, self.last)
        before, after = self._before[self._products, slots], self._after[self._products, slots]
        return np.clip(np.where(slots - before <= after - slots, before, after), self.first, self.last)


def _fewest_slots(earliest: Ints, latest: Ints) -> Ints:
    """A slot in each window, with as few different ones as can be."""
    chosen = [-1]
    for last, first in sorted(set(zip(latest.tolist(), earliest.tolist(), strict=True))):
        if first > chosen[-1]:
            chosen.append(last)
    return np.array(chosen)[np.searchsorted(chosen, earliest)]


def openings(instance: Instance) -> Openings:
    """Derived once, and kept with the instance."""
    kept: dict[str, Openings] = vars(instance)
    return kept.get("_openings") or kept.setdefault("_openings", Openings(instance))
