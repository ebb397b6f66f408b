"""This module tells an order's own dates apart from what a replan or a remedy made of its window."""

from enum import Enum
from typing import NamedTuple

from plp_data.model.instance import Instance, calendar_arguments
from plp_data.model.source import source_of
from plp_data.planning.records.decisions import decisions_of
from plp_data.planning.records.overload import overload_of


class Hold(Enum):
    """A hold is what keeps an order in the period that it had in the last plan."""

    FROZEN = "frozen"
    PINNED = "pinned"


class OrderRules(NamedTuple):
    """Each list has an entry for each of the instance's orders, which is None if it has no such rule."""

    releases: list[int | None]  # the first period that the book allows
    deadlines: list[int | None]  # the last period that the book allows
    holds: list[Hold | None]


def given_windows(instance: Instance) -> tuple[list[int | None], list[int | None]]:
    """Return new lists of each order's `earliest` and `latest`, with None where the instance gives none."""
    given = calendar_arguments(instance)
    earliest, latest = (given.get(key, [None] * instance.k) for key in ("earliest", "latest"))
    return earliest, latest


def order_rules(instance: Instance) -> OrderRules:
    """Return the orders' own windows and their holds. Raise an error if a record is damaged."""
    decisions, last = decisions_of(instance), source_of(instance).last_plan
    releases, deadlines = given_windows(instance)
    holds: list[Hold | None] = [None] * instance.k
    held, pinned = last.frozen if last else {}, set(decisions.pinned)
    # The replan came before the remedy, so its record has the older window.
    windows = overload_of(instance).windows | held
    for index, order in enumerate(instance.ids if windows or decisions.shut_out else ()):
        if order in windows:
            releases[index], deadlines[index] = (end or None for end in windows[order])
        if order in decisions.shut_out:
            releases[index] = decisions.shut_out[order] or None
        if order in held:
            holds[index] = Hold.PINNED if order in pinned else Hold.FROZEN
    if last is None and source_of(instance).importer is None:
        # Without an import's record, a replan says by its window alone that an order is frozen.
        ends = zip(releases, deadlines, instance.previous.tolist(), strict=True)
        holds = [Hold.FROZEN if first == end == previous else None for first, end, previous in ends]
    return OrderRules(releases, deadlines, holds)
