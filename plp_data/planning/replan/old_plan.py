"""This module reads the last plan, whose orders and periods need not be those of the new instance."""

from plp_data.formats.plan_content import plan_content
from plp_data.formats.plan_tables import Entries, PlanTable
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance
from plp_data.planning.findings import Findings
from plp_data.planning.replan.plan_cells import Columns


def plan_table(data: bytes, instance: Instance, findings: Findings) -> PlanTable:
    """Return the plan's table, and refuse a file that does not name its orders and periods."""
    entries, guarded = plan_content(data, instance)
    cure = "give the table that `plp-data export OLD_INSTANCE PLAN -o plan.xlsx` writes"
    if not isinstance(entries, Entries):
        raise InputError(f"this is JSON, which does not say what dates its periods had; {cure}")
    if (table := entries.as_table(guarded=guarded)) is None:
        raise InputError(f"this has no column of order ids; {cure}")
    if not table.ids:
        raise InputError(f"the plan is empty; {cure}")
    findings.warn_all(f"the last plan: {doubt}" for doubt in entries.doubts)
    return table


def postponed_table(postponed: Columns | None, plan: PlanTable) -> PlanTable:
    """Return the orders that were exported as postponed and are not in the plan. They have no periods."""
    sheet = postponed or Columns([], [], plan.guarded)
    planned = {"", *plan.ids} if sheet.rows else set()
    rows = {
        name: row for name, row in zip(sheet.named("order"), sheet.rows, strict=True) if name not in planned
    }
    return PlanTable(tuple(rows), [""] * len(rows), str, sheet.header, list(rows.values()), sheet.guarded)
