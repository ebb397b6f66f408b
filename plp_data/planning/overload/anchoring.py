"""This module makes sure that a solver can find a feasible plan again, without seeing the remedy's own.

A relieved instance is nearly full, and annealing alone often misses its few feasible plans. The hybrid
solver then falls back on `packed_plan`, which is repeatable, so it is enough that this succeeds.
"""

import numpy as np

from plp_data.evaluation.packing import packed_plan
from plp_data.evaluation.workload import NOWHERE, Workload
from plp_data.model.numbers import Ints

_ANCHORED_SHARES = (0, 0.3, 0.6, 0.85)
_MANY_ORDERS = 3_000  # from here on only the first and the third share are tried, which saves time


def anchored(work: Workload, slots: Ints) -> Workload:
    """Return windows in which `packed_plan` succeeds. Those of the largest orders may end at their slots."""
    planned = np.flatnonzero(slots != NOWHERE)
    largest = planned[np.argsort(-work.sizes[planned], kind="stable")]
    last = work.last.copy()
    for share in _ANCHORED_SHARES[:: 2 if len(planned) > _MANY_ORDERS else 1]:
        anchors = largest[: int(share * len(largest))]
        last[anchors] = slots[anchors]
        if packed_plan(work._replace(last=last).of_orders(planned)) is not None:
            break
    else:  # A packing tries the last slot first, so it now repeats the plan.
        last[planned] = slots[planned]
    return work._replace(last=last)
