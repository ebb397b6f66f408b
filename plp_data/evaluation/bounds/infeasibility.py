"""Explain in a planner's terms why windows and capacities cannot all be kept (docs/methods/bounds.md)."""

from typing import NamedTuple

import numpy as np

from plp_data.evaluation.bounds.forced import TightenedRules, merged_windows, overloaded_runs
from plp_data.model.errors import printable, shown
from plp_data.model.instance import Instance, period_name
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from plp_data.model.source import quantity_writer

_ORDERS_NAMED = 3
_AMPLE = 2**62  # more than any instance's demand


class Misfits(NamedTuple):
    """These orders are too large for every period of their windows."""

    orders: Ints


class OverloadedRun(NamedTuple):
    """The orders whose windows lie within this run of slots need more room than it has."""

    product: int  # -1 for all orders
    first: int
    last: int
    orders: Ints
    room: int
    limit: str  # what sets the room, in words that end in "allows" or "allow"


def capacity_name(instance: Instance, product: int) -> str:
    """Return the words for a product's capacity in a reason. The product -1 stands for all orders."""
    if product < 0:
        return "the total capacity"
    return f"the capacity of product {shown(instance.products[product].name)}"


def calendar_conflict(instance: Instance, tightened: TightenedRules) -> str | None:
    """Return a reason why the calendar rules cannot all be kept, or None if none is found."""
    conflict = find_conflict(instance, tightened)
    if isinstance(conflict, Misfits):
        return misfit_reason(instance, conflict.orders)
    return conflict and _overload_reason(instance, conflict)


def find_conflict(instance: Instance, tightened: TightenedRules) -> Misfits | OverloadedRun | None:
    """Return the plainest conflict between the windows and the capacities.

    None means that every order fits some period of its window, and that a plan exists if orders may split.
    """
    data, rooms = problem_data(instance), tightened.rooms
    if len(misfits := _misfits(instance, rooms)):
        return Misfits(misfits)
    # One capacity alone makes the plainest reason, so the total's room is first taken as it is given.
    total_limits = np.minimum(data.limits[-1], instance.total_demand)
    overloads = _total_overload(instance, total_limits) + _worst_product(instance, rooms)
    if not overloads and (rooms[-1] < total_limits).any():
        overloads = _total_overload(instance, rooms[-1])
    if not overloads:
        return None
    _, row, room = max(overloads, key=lambda overload: overload[0])
    return _overloaded_run(instance, row, room)


def _misfits(instance: Instance, rooms: Ints) -> Ints:
    """Return the orders that are too large for every period of their windows."""
    data, products = problem_data(instance), instance.product_indices
    at_ends = np.maximum(rooms[products, data.earliest], rooms[products, data.latest])
    orders = np.flatnonzero(instance.demands > at_ends)
    rows, places = np.unique(products[orders], return_inverse=True)
    first, end = data.earliest[orders], data.latest[orders] + 1
    most = np.zeros_like(orders)
    peaks, length = rooms[rows], 1  # the most room in `length` slots from each one on
    while (end - first >= length).any():
        now = np.flatnonzero((end - first) // length == 1)
        most[now] = np.maximum(peaks[places[now], first[now]], peaks[places[now], end[now] - length])
        peaks, length = np.maximum(peaks[:, :-length], peaks[:, length:]), 2 * length
    return orders[instance.demands[orders] > most]


def _worst_product(instance: Instance, rooms: Ints) -> list[tuple[int, int, Ints]]:
    """Return the largest excess of any product, with that product and its rooms, or an empty list.

    The products are laid end to end, so that one pass serves them all.
    """
    data, stride = problem_data(instance), instance.n + 1
    orders = np.flatnonzero((rooms.min(axis=1) < data.totals)[instance.product_indices])
    starts = instance.product_indices[orders] * stride
    windows = starts + data.earliest[orders], starts + data.latest[orders], instance.demands[orders]
    # An idle slot after each product keeps their runs apart.
    excess, cell = _worst_run(*windows, np.pad(rooms, ((0, 0), (0, 1)), constant_values=1).reshape(-1))
    return [(excess, cell // stride, rooms[cell // stride])] if excess else []


def _total_overload(instance: Instance, room: Ints) -> list[tuple[int, int, Ints]]:
    data = problem_data(instance)
    if room.min() == instance.total_demand:
        return []
    excess, _ = _worst_run(data.earliest, data.latest, instance.demands, room)
    return [(excess, -1, room)] if excess else []


def _worst_run(earliest: Ints, latest: Ints, demands: Ints, room: Ints) -> tuple[int, int]:
    """Return the largest excess of an overloaded run, or 0, and that run's last slot."""
    if not len(demands):
        return 0, 0
    first, last, due = merged_windows(earliest, latest, demands)
    # Slots between which no window begins or ends are taken as one.
    is_edge = np.zeros(len(room) + 1, dtype=bool)
    is_edge[first] = is_edge[last + 1] = True
    edges = np.flatnonzero(is_edge)
    room, starts = room[: edges[-1]], edges[:-1]
    is_ample = np.add.reduceat(room, starts, dtype=float) > _AMPLE
    joined = np.where(is_ample, _AMPLE, np.add.reduceat(room, starts))
    columns = edges.searchsorted(first), edges.searchsorted(last + 1) - 1, due
    runs = overloaded_runs(zip(*(column.tolist() for column in columns), strict=True), joined.tolist())
    return max(((excess, int(edges[end + 1]) - 1) for _, end, excess in runs), default=(0, 0))


def _telling_run(earliest: Ints, latest: Ints, demands: Ints, room: Ints) -> tuple[int, int]:
    """Return the run with the largest excess. Ties go to the shortest run, and then to the first."""
    first, last, due = merged_windows(earliest, latest, demands)
    starts, places = np.unique(first, return_index=True)
    balance, runs = -room, []
    demand = int(due.sum())
    for start, group in zip(
        starts[::-1].tolist(), np.split(np.arange(len(due)), places[1:])[::-1], strict=True
    ):
        balance[last[group]] += due[group]
        excess = balance[start:].cumsum()
        # Once a run is short of more than all demand, it cannot recover, and its sums may overflow.
        if (hopeless := excess < -demand).any():
            excess = excess[: hopeless.argmax() + 1]
        runs.append((-int(excess.max()), int(excess.argmax()), start))
    _, length, start = min(runs)
    return start, start + length


def _overloaded_run(instance: Instance, row: int, room: Ints) -> OverloadedRun:
    data = problem_data(instance)
    orders = np.arange(instance.k) if row < 0 else np.flatnonzero(instance.product_indices == row)
    earliest, latest = data.earliest[orders], data.latest[orders]
    first, last = _telling_run(earliest, latest, instance.demands[orders], room)
    orders, run = orders[(first <= earliest) & (latest <= last)], slice(first, last + 1)
    if (room[run] == data.limits[row, run]).all():
        limit = "the total capacity allows" if row < 0 else "its capacity allows"
    else:
        limit = "the product and total capacities together allow"
    return OverloadedRun(row, first, last, orders, int(room[run].sum()), limit)


def _overload_reason(instance: Instance, run: OverloadedRun) -> str:
    # A window may come from a due date, a freeze or the horizon's end, so the demand is not called due.
    return f"{overload_summary(instance, run)}; {largest_orders(instance, run.orders)}"


def overload_summary(instance: Instance, run: OverloadedRun) -> str:
    quantity, demand = quantity_writer(instance), int(instance.demands[run.orders].sum())
    of_product = "" if run.product < 0 else f" of product {shown(instance.products[run.product].name)}"
    return (
        f"in {_run_name(instance, run.first, run.last)}, a demand of {quantity(demand)}{of_product} must be "
        f"made, but {run.limit} {quantity(run.room)}, which is {quantity(demand - run.room)} too little"
    )


def misfit_reason(instance: Instance, misfits: Ints) -> str:
    data, quantity = problem_data(instance), quantity_writer(instance)
    order = int(misfits[instance.demands[misfits].argmax()])
    product, first, last = (int(x[order]) for x in (instance.product_indices, data.earliest, data.latest))
    own, total = data.limits[[product, -1], first : last + 1]
    most = int(np.minimum(own, total).max())
    if most in (own.max(), total.max()):
        limit = f"{capacity_name(instance, -1 if most == total.max() else product)} allows"
    else:
        limit = "the product and total capacities together allow"
    room = quantity(most) if first == last else f"at most {quantity(most)} a period"
    reason = (
        f"order {shown(instance.ids[order])} of product {shown(instance.products[product].name)}, with a "
        f"demand of {quantity(instance.demands[order])}, must be made in {_run_name(instance, first, last)}, "
        f"where {limit} {room}"
    )
    if not len(others := misfits[misfits != order]):
        return reason
    more = "1 more order fits" if len(others) == 1 else f"{len(others):,} more orders fit"
    ellipsis = ", ..." if len(others) > _ORDERS_NAMED else ""
    return f"{reason}; {more} nowhere: {_listed(instance, others)}{ellipsis}"


def _run_name(instance: Instance, first: int, last: int) -> str:
    start, end = (printable(period_name(instance, slot + 1)) for slot in (first, last))
    return f"period {start}" if first == last else f"periods {start} to {end}"


def largest_orders(instance: Instance, orders: Ints) -> str:
    if len(orders) == 1:
        return f"the order is {_listed(instance, orders)}"
    which = "the orders" if len(orders) <= _ORDERS_NAMED else f"the largest of the {len(orders):,} orders"
    return f"{which} are {_listed(instance, orders)}"


def _listed(instance: Instance, orders: Ints) -> str:
    quantity = quantity_writer(instance)
    largest = orders[np.argsort(-instance.demands[orders], kind="stable")[:_ORDERS_NAMED]].tolist()
    return ", ".join(
        f"{shown(instance.ids[order])} ({quantity(instance.demands[order])})" for order in largest
    )
