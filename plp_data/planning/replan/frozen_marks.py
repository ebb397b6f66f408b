"""This module tells the marks that a planner typed under `frozen` from those that `export` wrote."""

from collections.abc import Collection
from typing import Any

from plp_data.model.instance import Instance
from plp_data.planning.findings import Findings
from plp_data.planning.replan.doubts import some_orders
from plp_data.planning.replan.matching import Match
from plp_data.planning.replan.pins import answer
from plp_data.planning.replan.plan_cells import Columns, PlanColumns, period_starts
from plp_data.planning.sheets.plan_sheets import PIN

_YES, _MOVED = "yes", "yes, but moved"


def warn_of_typed_marks(
    match: Match,
    columns: PlanColumns,
    loads: Columns | None,
    instance: Instance,
    pinned: Collection[int],
    findings: Findings,
) -> None:
    marks = columns.cells("frozen")
    if not any(marks):
        return
    exported = _exported(match, columns, loads, instance) if columns.is_exported("frozen") else set()
    is_mark = {cell: answer(cell) is not False for cell in set(marks)}
    if typed := [
        instance.ids[order]
        for order, entry in match.entries.items()
        if is_mark[marks[entry]] and entry not in exported and order not in pinned
    ]:
        findings.warn(
            f"the last plan has {some_orders(typed)} marked as frozen by hand, but that column is only a "
            f"report; to hold an order in its period, write yes in a column named {PIN}"
        )


def _exported(match: Match, columns: PlanColumns, loads: Columns | None, instance: Instance) -> set[int]:
    """Return the entries whose mark `export` can have written.

    A freeze marks every order whose `previous` is one of the plan's first periods. Release 1.1.0 also marked
    each order whose release and deadline are the same period.
    """
    marks, releases, deadlines, previous = map(columns.cells, ("frozen", "release", "deadline", "previous"))
    marked = [entry for entry, mark in enumerate(marks) if mark in (_YES, _MOVED)]
    exported = {e for e in marked if marks[e] == _MOVED or (releases[e] and releases[e] == deadlines[e])}
    periods = [*dict.fromkeys(match.table.cells), *(loads.named("period") if loads else ())]
    starts: dict[str, Any] = period_starts([*periods, *previous], instance, guarded=match.table.guarded)
    first = min((starts[cell] for cell in periods if cell in starts), default=None)
    if first is None:  # the periods cannot be put in sequence
        return exported | {entry for entry in marked if previous[entry]}
    # An earlier period is that of an order that was carried over, which is never frozen.
    within = {cell: start for cell, start in starts.items() if start >= first}
    unmarked = {before for mark, before in zip(marks, previous, strict=True) if not mark}
    first_free = min((within[cell] for cell in unmarked if cell in within), default=None)
    frozen = {cell for cell, start in within.items() if first_free is None or start < first_free}
    return exported | {entry for entry in marked if previous[entry] in frozen}
