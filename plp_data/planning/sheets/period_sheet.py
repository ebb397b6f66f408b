"""This module lays out the sheet By period, the list that is printed for the shop floor."""

from itertools import groupby

from plp_data.model.errors import counted
from plp_data.planning.sheets import house_style as style
from plp_data.planning.sheets.plan_facts import PlanFacts
from plp_data.planning.sheets.plan_sheets import NOTE
from plp_data.planning.sheets.summary_sheet import remarks
from plp_data.planning.sheets.utilisation import Utilisation
from plp_data.tables.looks import Look, SheetLayout, Styled
from plp_data.tables.writing import Cells

# With the heading "Order", this sheet could be read as a second plan.
_HEADINGS = ("Period", "Order to make", "Product", "Quantity", "Due", "Remarks")
_TEXT, _FIGURE = Look(align="left", wraps=True), Look(align="right")
# A page of A4 or Letter holds at least this many rows.
_PAGE_ROWS = 50


def period_sheet(facts: PlanFacts, utilisation: Utilisation) -> tuple[list[Cells], SheetLayout]:
    """Return the sheet's rows and layout. A period starts a new page unless it fits on the current one."""
    instance, quantity, notes = facts.instance, facts.units.quantity, facts.cells_of(NOTE)
    orders_in = {period: list(own) for period, own in groupby(facts.sequence, facts.planned.__getitem__)}
    dues = list(map(facts.due, instance.ids, facts.rules.deadlines))
    looks = (_TEXT, _TEXT, _TEXT, style.quantity_look(facts.units.scale), _FIGURE, _TEXT._replace(indent=1))
    late_looks = (*looks[:-1], looks[-1]._replace(colour=style.RED))
    sum_looks = [look._replace(bold=True, fill=style.GREY_FILL) for look in looks]
    overload_looks = [look._replace(fill=style.RED_FILL) for look in sum_looks]
    rows: list[Cells] = [style.headings([*_HEADINGS[:4], "Due" if any(dues) else None, _HEADINGS[5]], looks)]
    breaks: list[int] = []
    page_start = len(rows)
    for total, products in zip(utilisation.totals, utilisation.products, strict=True):
        name, indices = facts.names[total.period], orders_in.get(total.period, [])
        if indices and page_start < len(rows) > page_start + _PAGE_ROWS - len(indices) - 1:
            breaks.append(page_start := len(rows))
        for index in indices:
            order, demand, _, product = instance.orders[index]
            lateness, hold = facts.lateness[index], facts.rules.holds[index]
            remark = "; ".join(filter(None, (lateness, hold and hold.value, notes.get(order))))
            cells = (name, order, product, quantity(demand), dues[index], remark or None)
            rows.append(style.ruled(cells, late_looks if lateness else looks))
        share = total.capacity and f"{total.utilisation:.0%} of {quantity(total.capacity)}"
        remark = "; ".join(filter(None, (share or None, remarks(facts, total, products))))
        sums = (name, "Subtotal", counted(len(indices), "order"), quantity(total.load), None, remark or None)
        is_overloaded = any(own.overload for own in (total, *products))
        rows += [style.ruled(sums, overload_looks if is_overloaded else sum_looks), []]
    whole = ("Total", None, counted(instance.k, "order"), quantity(instance.total_demand), None, None)
    rows.append([Styled(cell, look) for cell, look in zip(whole, sum_looks, strict=True)])
    widths = (
        style.width(facts.names, 9) + 1,
        style.width(instance.ids, 17),
        style.width((product.name for product in instance.products), 15),
        style.width([quantity(instance.total_demand)], 13),
        style.width(set(dues), 3),
        36,
    )
    return rows, SheetLayout(printed=True, widths=widths, breaks=breaks)
