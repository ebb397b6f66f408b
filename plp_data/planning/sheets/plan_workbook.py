"""This module makes a planner's workbook of a plan's tables: it adds the pages to read, and the looks."""

from collections.abc import Mapping, Sequence

from plp_data.formats.plan_tables import PLAN_HEADER
from plp_data.planning.sheets.house_style import EDITABLE, EDITABLE_TEXT
from plp_data.planning.sheets.period_sheet import period_sheet
from plp_data.planning.sheets.plan_facts import PlanFacts
from plp_data.planning.sheets.plan_sheets import NOTE, has_dated_sheets
from plp_data.planning.sheets.summary_sheet import summary_sheet
from plp_data.planning.sheets.utilisation import Utilisation
from plp_data.tables.looks import Look, SheetLayout
from plp_data.tables.workbooks import MAX_ROWS
from plp_data.tables.writing import Cells

Tables = Mapping[str, Sequence[Cells]]


def plan_workbook(
    facts: PlanFacts, utilisation: Utilisation, tables: Tables
) -> tuple[Tables, dict[str, SheetLayout]]:
    """Return all sheets in their sequence, and their layouts."""
    instance = facts.instance
    is_dated = has_dated_sheets(instance)
    table = SheetLayout(filters=is_dated, printed=True)
    layouts = dict.fromkeys(tables, table)

    period = PLAN_HEADER.index("period")
    editable, choices = {period: EDITABLE}, {period: f"Loads!$A$2:$A${instance.n + 1}"}
    if is_dated:
        note = len(tables["Plan"][0]) - 1
        editable |= {note - 1: EDITABLE, note: EDITABLE_TEXT}
        choices[note - 1] = '"yes,no"'
    layouts["Plan"] = table._replace(column_looks=editable, choices=choices)
    if "Postponed" in tables:
        reason, note = map(tables["Postponed"][0].index, ("reason", NOTE))
        layouts["Postponed"] = table._replace(column_looks={reason: Look(wraps=True), note: EDITABLE_TEXT})

    summary, layouts["Summary"] = summary_sheet(facts, utilisation, tables)
    sheets: dict[str, Sequence[Cells]] = {"Summary": summary, **tables}
    if instance.k + 2 * instance.n + 2 <= MAX_ROWS:
        sheets["By period"], layouts["By period"] = period_sheet(facts, utilisation)
    return sheets, layouts
