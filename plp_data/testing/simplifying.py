"""Taking from a failing instance the rules of plp-instance/2 that have no part in the fault."""

from collections.abc import Iterator, Sequence
from typing import Any

from plp_data.model.calendar import PERIOD_COLUMNS
from plp_data.model.checks import Capacities
from plp_data.model.instance import Instance, calendar_arguments
from plp_data.model.objective import DEFAULT_STABILITY
from plp_data.strategies.dated import with_stability
from plp_data.strategies.parts import capacities_of, with_capacities


def with_rows(instance: Instance, rows: Sequence[int]) -> Instance:
    """These orders in this sequence, each with its window and previous period."""
    given = calendar_arguments(instance)
    columns: dict[str, Any] = {key: given[key] for key in PERIOD_COLUMNS if key in given}
    columns |= {key: getattr(instance, key) for key in ("ids", "demands", "priorities", "product_indices")}
    return instance.replace(**{key: [column[row] for row in rows] for key, column in columns.items()})


def with_fewer_rules(instance: Instance) -> Iterator[Instance]:
    """Without a whole rule first, and then without one of its entries."""
    given, capacities = calendar_arguments(instance), capacities_of(instance)
    for key in given:
        yield instance.replace(**{key: None})
    for row, capacity in enumerate(capacities):
        for simpler in _simpler_capacities(capacity):
            yield with_capacities(instance, [*capacities[:row], simpler, *capacities[row + 1 :]])
    if instance.objective.stability != DEFAULT_STABILITY:
        yield with_stability(instance, DEFAULT_STABILITY)
    for key in PERIOD_COLUMNS:
        for row, period in enumerate(given.get(key, ())):
            if period is not None:
                yield instance.replace(**{key: [*given[key][:row], None, *given[key][row + 1 :]]})


def _simpler_capacities(capacity: Capacities) -> Iterator[Capacities]:
    if isinstance(capacity, tuple):
        yield None
        if None not in capacity:
            yield max(limit or 0 for limit in capacity)
        for slot, limit in enumerate(capacity):
            if limit is not None:
                yield (*capacity[:slot], None, *capacity[slot + 1 :])
