"""This module finds the last plan's orders that are still in the book, but that `due_until` left out."""

from collections import defaultdict

from plp_data.model.errors import shown
from plp_data.model.instance import Instance, period_name
from plp_data.model.option_names import option
from plp_data.model.plans import plain_spelling
from plp_data.planning.findings import Findings
from plp_data.planning.orders.later_orders import LaterOrders
from plp_data.planning.replan.doubts import some_orders
from plp_data.planning.replan.lines import both_sides, line_number_column
from plp_data.planning.replan.matching import Match
from plp_data.planning.replan.pins import answer, order_number
from plp_data.planning.replan.plan_cells import PlanColumns
from plp_data.planning.sheets.plan_sheets import NOTE, PIN

_SHOWN_NOTES = 3


def now_due_later(match: Match, later: LaterOrders, instance: Instance, *, in_lots: bool) -> list[str]:
    """Return the ids of those gone orders that have a row among the later ones."""
    spelling = plain_spelling if match.table.guarded else str  # a spreadsheet makes 7 of 007 in a CSV file
    rows = defaultdict(list)
    for row, number in enumerate(later.numbers if match.gone else ()):
        rows[spelling(number)].append(row)
    suspects = [
        (order, own)
        for order in (match.gone if rows else ())
        if (own := rows.get(spelling(order.id)) or rows.get(spelling(order_number(order.id))))
    ]
    if not suspects:
        return []
    old, new, candidates = both_sides([match.table], instance, in_lots=in_lots)
    column = line_number_column(old, new, candidates)
    old_lines = (
        dict(zip(old.ids, old.columns[column], strict=True)) if column and column in later.columns else {}
    )
    periods, found = set(_period_names(instance)), []
    for order, own in suspects:
        alike = [row for row in own if spelling(later.products[row]) in ("", spelling(order.product))]
        if column and old_lines:
            lines = [plain_spelling(later.columns[column][row]) for row in alike]
            is_later = plain_spelling(old_lines[order.id]) in lines
        else:  # An order of a past period has probably been made, and the later row is another of its lines.
            is_later = bool(alike) and order.period in periods
        if is_later:
            found.append(order.id)
    return found


def report_due_later(
    ids: list[str], match: Match, columns: PlanColumns, instance: Instance, freeze: int, findings: Findings
) -> None:
    """Name these orders in the report, and warn of those that lose a freeze, a pin or a note."""
    if not ids:
        return
    findings.choose("now later", f"{some_orders(ids)} counted as gone, but still in the book and due later")
    pins, notes = (dict(zip(match.table.ids, columns.cells(name), strict=True)) for name in (PIN, NOTE))
    frozen, periods = _period_names(instance)[:freeze], {order.id: order.period for order in match.gone}
    held = [order for order in ids if answer(pins[order]) or periods[order] in frozen]
    if held:
        findings.warn(
            f"{option('due_until')} leaves out {some_orders(held)} that the last plan has frozen or pinned; "
            "tell the shop floor, or give a later day"
        )
    if noted := [order for order in ids if notes[order]]:
        texts = ", ".join(shown(notes[order]) for order in noted[:_SHOWN_NOTES])
        findings.warn(
            f"{option('due_until')} leaves out {some_orders(noted)} with a note in the last plan ({texts}), "
            "which the next plan will lack; keep the note elsewhere, or give a later day"
        )


def _period_names(instance: Instance) -> list[str]:
    return [period_name(instance, period) for period in range(1, instance.n + 1)]
