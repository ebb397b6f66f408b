"""This module reads the last plan, whose orders and periods need not be those of the new instance."""

from contextlib import suppress
from pathlib import Path

from plp_data.formats.files import FilePath, read_bytes
from plp_data.formats.plan_tables import Entries, PlanTable
from plp_data.formats.solutions import plan_content
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance
from plp_data.tables.delimited import Row
from plp_data.tables.reading import Layout, read_table
from plp_data.tables.workbooks import is_workbook
from plp_data.tables.xlsx import Workbook

_POSTPONED = "Postponed"


def plan_table(data: bytes, instance: Instance) -> PlanTable:
    """Return the plan's table, and refuse a file that does not name its orders and periods."""
    entries, guarded = plan_content(data, instance)
    cure = "give the table that `plp-data export OLD_INSTANCE PLAN -o plan.xlsx` writes"
    if not isinstance(entries, Entries):
        raise InputError(f"this is JSON, which does not say what dates its periods had; {cure}")
    if (table := entries.as_table(guarded=guarded)) is None:
        raise InputError(f"this has no column of order ids; {cure}")
    if not table.ids:
        raise InputError(f"the plan is empty; {cure}")
    return table


def postponed_table(data: bytes, path: FilePath, plan: PlanTable) -> PlanTable:
    """Return the orders that were exported as postponed and are not in the plan. They have no periods."""
    rows = _postponed_rows(data, Path(path))
    header = rows[0].cells if rows else []
    rows = rows[1:] if header.count("order") == 1 else []
    table = PlanTable(("",) * len(rows), [], str, header, rows, plan.guarded)
    planned = {"", *plan.ids} if rows else set()
    kept = {name: row for name, row in zip(table.column("order"), rows, strict=True) if name not in planned}
    return table._replace(ids=tuple(kept), cells=[""] * len(kept), rows=list(kept.values()))


def _postponed_rows(data: bytes, path: Path) -> list[Row]:
    """Return the rows of the workbook's sheet, or of the file beside a CSV plan, if there is one."""
    with suppress(InputError, OSError):  # the list only helps to tell lines apart
        if is_workbook(data):
            workbook = Workbook(data)
            return workbook.sheet(_POSTPONED).rows if _POSTPONED in workbook.names else []
        beside = path.with_name(f"{Path(path.name.removesuffix('.gz')).stem}.{_POSTPONED.lower()}.csv")
        if beside.is_file():
            return read_table(read_bytes(beside), len, Layout()).rows
    return []
