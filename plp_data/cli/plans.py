"""This module reads a plan for `score` and `export`, which both warn of edits that they ignore."""

from typing import Any, NamedTuple

from plp_data.formats.json_text import collector_paused
from plp_data.formats.plan_tables import Entries
from plp_data.formats.solutions import read_solution_entries
from plp_data.model.instance import Instance
from plp_data.model.solution import Solution


class EditedPlan(NamedTuple):
    """A plan comes with the quantities and products in its table that are not the instance's."""

    plan: Solution
    edits: list[dict[str, Any]]
    warnings: list[str]


def open_plan(path: str, instance: Instance, *, zero_based: bool) -> EditedPlan:
    with collector_paused():
        return with_edits(*read_solution_entries(path, instance, zero_based=zero_based), instance)


def with_edits(plan: Solution, entries: Entries | None, instance: Instance) -> EditedPlan:
    if entries is None or entries.table is None:
        return EditedPlan(plan, [], list(entries.doubts) if entries else [])
    from plp_data.planning.sheets.edits import edit_warnings, find_edits  # only a table can have edits

    with collector_paused():
        edits = find_edits(entries, instance)
    return EditedPlan(plan, [edit._asdict() for edit in edits], [*entries.doubts, *edit_warnings(edits)])
