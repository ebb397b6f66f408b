"""This module finds the quantities that have changed since the last plan, for the sheet Changes."""

from collections import defaultdict
from fractions import Fraction

from plp_data.model.instance import Instance
from plp_data.model.numbers import decimal_text
from plp_data.model.source import source_of
from plp_data.planning.replan.matching import Match
from plp_data.planning.replan.plan_cells import LOT
from plp_data.planning.sheets.edits import find_edits, quantity_readings


def old_quantities(match: Match, instance: Instance) -> dict[str, str]:
    """Return by id the last plan's quantity, where it differs by more than a spreadsheet's formatting.

    An order that is split in another way is compared as a whole. If it has changed, its first lot gets the
    old total and the others get 0, so that the changes add up.
    """
    edits = find_edits(match.table.of_orders(instance, match.entries), instance, book=False)
    changed = {edit.order: edit.found for edit in edits if edit.column == "quantity" and edit.found}
    if not changed:
        return {}
    gone, cells = {order.id for order in match.gone}, match.table.column("quantity")
    old_lots, new_lots = defaultdict(list), defaultdict(list)
    for name, cell in zip(match.table.ids, cells, strict=True):
        if name not in gone:
            old_lots[LOT.sub("", name)].append(cell)
    for order, entry in match.entries.items():
        new_lots[LOT.sub("", match.table.ids[entry])].append(order)
    for line, orders in new_lots.items():
        if len(old_lots[line]) == len(orders):
            continue
        ids = [instance.ids[order] for order in orders]
        for name in ids:
            changed.pop(name, None)
        total = Fraction(int(instance.demands[orders].sum()), source_of(instance).scale)
        totals = [sum(reading) for reading in quantity_readings(old_lots[line]) if all(reading)]
        if totals and total not in totals:
            before = min(totals, key=lambda old: abs(old - total))
            changed |= dict.fromkeys(ids, "0") | {ids[0]: str(decimal_text(Fraction(before)))}
    return changed
