"""This module reads the pins and notes of an edited plan that is being exported again."""

from plp_data.formats.plan_tables import DECISION_COLUMNS, PlanTable
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance
from plp_data.model.source import without_book_columns
from plp_data.planning.replan.plan_cells import POSTPONED, PlanColumns, further_sheets
from plp_data.planning.sheets.plan_facts import TypedCells
from plp_data.planning.sheets.plan_sheets import NOTE


def typed_cells(path: str, table: PlanTable, instance: Instance) -> TypedCells:
    """Return the cells of those of the columns `pin` and `note` that the table has, blank ones included."""
    try:
        columns = PlanColumns(table, instance)
    except InputError:  # the export warns of damaged book columns
        columns = PlanColumns(table, without_book_columns(instance))
    # A table's cells are read without the spaces around them.
    known = {order.strip(): order for order in instance.ids} | {order: order for order in instance.ids}
    ids = [known.get(order, order) for order in table.ids]
    typed = {
        name: dict(zip(ids, columns.cells(name), strict=True))
        for name in DECISION_COLUMNS
        if columns.position(name) is not None
    }
    sheets, _ = further_sheets(path)
    postponed = sheets.get(POSTPONED)
    if postponed and NOTE in postponed.header:
        notes = zip(postponed.named("order"), postponed.named(NOTE), strict=True)
        typed[NOTE] = {order: note for order, note in notes if order not in known} | typed.get(NOTE, {})
    return typed
