"""This module finds the orders that have become more urgent since the last plan.

Priorities are often ranks, which are numbered afresh each week, so their sizes say little. The orders that
have kept their sequence serve as a yardstick instead. Any other order has either risen or fallen against it.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Mapping
from itertools import pairwise

from plp_data.formats.plan_tables import period_number
from plp_data.model.instance import Instance
from plp_data.model.numbers import whole
from plp_data.model.source import source_of
from plp_data.planning.replan.matching import Match
from plp_data.planning.replan.plan_cells import PlanColumns
from plp_data.planning.sheets.plan_sheets import book_headings

Level = tuple[int, int]  # a priority in the last plan, and one in the new book


def old_priorities(match: Match, columns: PlanColumns, instance: Instance) -> dict[int, int]:
    """Return the last plan's priority of each order that has one there. Larger is more urgent."""
    cells = match.table.column("priority")
    cells = cells if any(cells) else columns.cells("priority")
    numbers = {cell: whole(period_number(cell)) for cell in set(cells)}
    sign = -1 if source_of(instance).low_is_urgent else 1
    return {
        order: sign * number
        for order, entry in match.entries.items()
        if (number := numbers[cells[entry]]) is not None
    }


def risen(old: Mapping[int, int], match: Match, columns: PlanColumns, instance: Instance) -> list[int]:
    """Return the orders that have caught up with, or pulled ahead of, an order of the yardstick."""
    new = instance.priorities.tolist()
    levels = {order: (priority, new[order]) for order, priority in old.items()}
    sizes = Counter(levels.values())
    if all(a[0] < b[0] and a[1] < b[1] for a, b in pairwise(sorted(sizes))):
        return []
    # One order that is known to be unchanged counts for more than all those that may be.
    sure = Counter(levels[order] for order in _unchanged(levels, match, columns, instance))
    chain = _heaviest_chain({level: size + len(levels) * sure[level] for level, size in sizes.items()})
    olds, news = zip(*chain, strict=True)

    def place(priority: int, steps: tuple[int, ...]) -> int:
        return bisect_left(steps, priority) + bisect_right(steps, priority)

    return [order for order, (was, now) in levels.items() if place(now, news) > place(was, olds)]


def _unchanged(
    levels: Mapping[int, Level], match: Match, columns: PlanColumns, instance: Instance
) -> Collection[int]:
    """Return the orders whose own cells, such as a due date or the word Normal, are as they were."""
    priorities = instance.priorities.tolist()
    distinct, votes, voters = set(priorities), Counter[int](), 0
    for heading, column in zip(book_headings(instance, columns.book), columns.book, strict=True):
        # The priorities can stem only from a column in which each of them has a single cell.
        pairs = set(zip(priorities, column.cells, strict=True))
        if column.role is None and len(pairs) == len(distinct):
            cells = match.table.column(heading)
            if any(cells) and (same := [o for o in levels if cells[match.entries[o]] == column.cells[o]]):
                votes.update(same)
                voters += 1
    if voters:
        return [order for order, count in votes.items() if count == voters]
    are_ranks = min(distinct) in (0, 1) and max(distinct) - min(distinct) < len(distinct)
    return [] if are_ranks else [order for order, (was, now) in levels.items() if was == now]


def _heaviest_chain(weights: Mapping[Level, int]) -> list[Level]:
    """Return the heaviest set of levels whose old and new priorities both rise strictly.

    Of two equal sets it prefers the less urgent, so that in a swap the order that is now ahead has risen.
    """
    tops: list[int] = []  # each new priority with which a chain ends that is heavier than all lower ones
    totals: list[int] = []
    ends: list[Level] = []
    before: dict[Level, Level | None] = {}
    for level in sorted(weights, key=lambda level: (level[0], -level[1])):
        at = bisect_left(tops, level[1])
        total = weights[level] + (totals[at - 1] if at else 0)
        if at < len(tops) and tops[at] == level[1] and totals[at] > total:
            continue
        before[level] = ends[at - 1] if at else None
        beaten = slice(at, bisect_right(totals, total, at))
        tops[beaten], totals[beaten], ends[beaten] = [level[1]], [total], [level]
    chain = [ends[-1]]
    while link := before[chain[-1]]:
        chain.append(link)
    return chain[::-1]


def left_behind(match: Match, instance: Instance) -> list[int]:
    """Return the orders that are more urgent than one that the last plan had in an earlier period."""
    priorities = instance.priorities.tolist()
    least: dict[int, int] = {}  # the lowest priority in each period, and then up to it
    for priority, period in zip(priorities, match.previous, strict=True):
        if period and priority < least.setdefault(period, priority):
            least[period] = priority
    least_before = {}
    for earlier, period in pairwise(sorted(least)):
        least_before[period] = least[earlier]
        least[period] = min(least[period], least[earlier])
    return [
        order
        for order, period in enumerate(match.previous)
        if period and priorities[order] > least_before.get(period, priorities[order])
    ]
