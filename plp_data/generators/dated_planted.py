"""Generate instances whose planted plan pays only what the calendar rules force on every plan (version 1).

A *place* counts the open slots from 0.
"""

import numpy as np

from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.evaluation.score import load_table
from plp_data.generators.case import optimal_case
from plp_data.generators.dated_rules import Plant, with_rules
from plp_data.generators.partition import partition_each
from plp_data.model.case import Case
from plp_data.model.errors import ParameterError
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints

_BAND = 4  # open slots that have the same priority value
_WINDOW_LENGTHS = (3, 6)
_BOTTLENECK_LOSES_ONE_IN = 8
# Of ten orders that a replan does not freeze; the others are new.
_KEPT, _DISPLACED = 3, 2


def planted_dated_case(plant: Plant) -> Case:
    calendar = plant.calendar
    short = calendar.draw_bottleneck(plant.origin.stream("bottleneck")) if plant.bottleneck else None
    instance, slots = _orders(plant, short)
    earliest, latest = _windows(plant, slots)
    previous = np.full(instance.k, -1)
    first_free = int(calendar.open_slots[calendar.frozen if plant.replan else 2])
    # Every order before a rush order is due before its release, so every plan has those inversions.
    rushed = np.flatnonzero(slots == first_free)[: plant.rush]
    priorities = instance.priorities.copy()
    priorities[rushed], earliest[rushed], latest[rushed] = priorities.max() + 1, first_free, instance.n - 1
    early = slots < first_free
    if plant.rush:
        earliest[early], latest[early] = 0, np.minimum(latest[early], first_free - 1)
    if plant.replan:
        previous = _previous(plant, slots, earliest, latest, first_free)
        previous[rushed] = -1
        earliest[early] = latest[early] = previous[early] = slots[early]
    loads = load_table(instance, slots)
    targets = loads.sum(axis=1, keepdims=True) // calendar.shares.sum() * calendar.shares
    limits = np.maximum(loads, plant.with_slack(targets))
    if short is not None:
        limits[:, short] = loads[:, short]
    instance = with_rules(instance.replace(priorities=priorities), limits, earliest, latest, previous)
    case = optimal_case(instance, slots + 1, plant.origin)
    if case.optimum != closed_form_bound(instance).value:
        raise ParameterError("the optimum of so large an instance cannot be certified; lower n or m")
    return case


def _orders(plant: Plant, short: int | None) -> tuple[Instance, Ints]:
    """Draw orders and their slots so that each load is on its target.

    The exception is the `short` slot: what it lacks is spread over the others.
    """
    stream, open_slots, m = plant.origin.stream("orders"), plant.calendar.open_slots, plant.products
    shares = np.repeat(plant.calendar.shares[open_slots], m)
    places, products = np.divmod(np.arange(len(shares)), m)
    counts = 2 + (plant.orders - 2 * len(shares)) * shares // shares.sum()
    counts += stream.permutation(len(shares)) < plant.orders - counts.sum()
    mean = plant.orders * plant.avg_demand // int(shares.sum())
    rates = np.maximum(stream.integers(mean - mean // 2, mean + mean // 2, m), counts.max() + 1)
    loads = (rates[products] * shares).reshape(-1, m)
    if short is not None:
        others = open_slots != short
        lost = loads[~others] // _BOTTLENECK_LOSES_ONE_IN
        loads[~others] -= lost
        loads[others] += (lost + stream.permutation(len(open_slots) - 1)[:, None]) // (len(open_slots) - 1)
    demands, places = partition_each(stream, loads.reshape(-1), counts), np.repeat(places, counts)
    # As in `planted`, a priority value begins and ends in the middle of a period.
    halves = 2 * (len(open_slots) - 1 - places) + stream.integers(1, 2, plant.orders)
    priorities = halves // (2 * (_BAND - 1)) + 1
    return plant.assemble(demands, priorities, np.repeat(products, counts), open_slots[places])


def _windows(plant: Plant, slots: Ints) -> tuple[Ints, Ints]:
    """Draw each order's window.

    The planted slot is anywhere in its window with equal chance, unless the horizon cuts the window off.
    """
    stream, open_slots = plant.origin.stream("windows"), plant.calendar.open_slots
    count, end = len(slots), len(plant.calendar.shares) - 1
    lengths = stream.integers(*_WINDOW_LENGTHS, count)
    first = np.searchsorted(open_slots, slots) - stream.below(lengths)
    last = first + lengths - 1
    # No window is cut down to one period, which would name the planted one.
    released = (stream.integers(0, 1, count) > 0) & (first > 0) & (first < len(open_slots) - 1)
    due = (stream.integers(0, 3, count) > 0) & (last > 0) & (last < len(open_slots) - 1)
    earliest, latest = (open_slots.take(place, mode="clip") for place in (first, last))
    return np.where(released, earliest, 0), np.where(due, latest, end)


def _previous(plant: Plant, slots: Ints, earliest: Ints, latest: Ints, first_free: int) -> Ints:
    """Draw each order's previous slot.

    An order that the planted plan moves was just outside its window, or in the shutdown.
    """
    stream, calendar = plant.origin.stream("previous"), plant.calendar
    fates, sides = stream.integers(0, 9, len(slots)), stream.integers(0, 1, len(slots))
    before = calendar.open_slots.take(np.searchsorted(calendar.open_slots, earliest) - 1, mode="clip")
    after = calendar.open_slots.take(np.searchsorted(calendar.open_slots, latest) + 1, mode="clip")
    barred = np.where(sides, before, after)
    barred[(barred < first_free) | ((earliest <= barred) & (barred <= latest))] = -1
    barred[(barred < 0) & (abs(slots - calendar.shutdown) <= 3)] = calendar.shutdown
    return np.where(fates < _KEPT, slots, np.where(fates < _KEPT + _DISPLACED, barred, -1))
