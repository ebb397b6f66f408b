"""The calendar and the promises of plp-instance/2, as plain arrays."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import PREVIOUS, problem_data
from reference_solver.kernels.jit.compiling import inlined
from reference_solver.openings import openings

_GOAL = np.dtype([("whole_target", "i8"), ("target_rest", "f8"), ("limit", "i8")])
_PROMISE = np.dtype([("first", "i4"), ("last", "i4"), ("previous", "i4"), ("product", "i4")])


class Rules(NamedTuple):
    goals: NDArray[Any]  # by row and slot
    promises: NDArray[Any]  # by order: the ends of its openings, and its previous slot or -1
    is_open: NDArray[np.bool_]  # by product and slot
    # The slots that are open to some product, and each one's place among them.
    open_slots: Ints
    open_places: Ints
    move_cost: float


def make_rules(instance: Instance, cost_unit: Fraction) -> Rules | None:
    """None for the paper's problem."""
    data = problem_data(instance)
    if not data.rules:
        return None
    goals = np.zeros(data.limits.shape, dtype=_GOAL)
    shares, share_of = np.unique(data.shares, return_inverse=True)
    scaled = np.outer(data.totals.astype(object), shares.astype(object))  # may pass 64 bits
    goals["whole_target"] = (scaled // data.share_sum).astype(np.int64)[:, share_of]
    goals["target_rest"] = (scaled % data.share_sum / data.share_sum).astype(np.float64)[:, share_of]
    goals["limit"] = np.minimum(data.limits, data.totals[:, None])
    places, promises = openings(instance), np.zeros(instance.k, dtype=_PROMISE)
    promises["first"], promises["last"] = places.first, places.last
    promises["previous"] = data.previous if data.move_cost else -1
    promises["product"] = instance.product_indices
    in_use = places.is_open.any(axis=0)
    return Rules(
        goals,
        promises,
        np.ascontiguousarray(places.is_open),
        open_slots=np.flatnonzero(in_use).astype(np.int64),
        open_places=np.cumsum(in_use, dtype=np.int64) - 1,
        move_cost=float(data.move_cost / cost_unit) if PREVIOUS in data.rules else 0.0,
    )


def movable_orders(rules: Rules) -> Ints:
    return np.flatnonzero(rules.promises["first"] < rules.promises["last"])


@inlined
def may_enter(rules: Rules, order: int, slot: int) -> bool:
    promise = rules.promises[order]
    return bool(promise["first"] <= slot <= promise["last"] and rules.is_open[promise["product"], slot])


@inlined
def moving_cost(rules: Rules, order: int, source: int, target: int) -> float:
    """Of leaving the previous slot. Returning to it gains as much."""
    previous = rules.promises[order]["previous"]
    return rules.move_cost * (int(source == previous) - int(target == previous))
