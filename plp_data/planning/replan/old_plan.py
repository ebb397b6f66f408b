"""This module reads the last plan, whose orders and periods need not be those of the new instance."""

from plp_data.formats.plan_tables import Entries, PlanTable
from plp_data.formats.solutions import plan_content
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance


def plan_table(data: bytes, instance: Instance) -> PlanTable:
    """Return the plan's table, and refuse a file that does not name its orders and periods."""
    entries, guarded = plan_content(data, instance)
    cure = "give the table that `plp-data export OLD_INSTANCE PLAN -o plan.xlsx` writes"
    if not isinstance(entries, Entries):
        raise InputError(f"this is JSON, which does not say what dates its periods had; {cure}")
    if entries.ids is None or entries.cells is None or entries.place is None:
        raise InputError(f"this has no column of order ids; {cure}")
    if not entries.ids:
        raise InputError(f"the plan is empty; {cure}")
    header, rows = entries.table or ([], [])
    return PlanTable(entries.ids, entries.cells, entries.place, header, rows, guarded)
