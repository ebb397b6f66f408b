"""This module lays out the sheet Summary, on which a workbook opens.

No heading is just "Order", "Product" or "Quantity", so that no reader of plans or of order books
prefers this sheet to the sheet Plan.
"""

from collections.abc import Iterator, Mapping, Sequence

from plp_data.model.errors import counted
from plp_data.model.problem import problem_data
from plp_data.planning.sheets import house_style as style
from plp_data.planning.sheets.dated_sheets import MOVED, QUANTITY, change_counts
from plp_data.planning.sheets.headlines import headlines
from plp_data.planning.sheets.plan_facts import PlanFacts
from plp_data.planning.sheets.utilisation import Usage, Utilisation, fullest
from plp_data.tables.looks import Look, SheetLayout, Styled
from plp_data.tables.writing import Cells

_LISTED = 12
_FIGURE, _SHARE = Look(align="right"), Look(align="right", number_format="0%")
_TEXT, _REMARK = Look(align="left", wraps=True), Look(align="left", indent=1, wraps=True)


def summary_sheet(
    facts: PlanFacts, utilisation: Utilisation, lists: Mapping[str, Sequence[Cells]]
) -> tuple[list[Cells], SheetLayout]:
    """Return the sheet's rows and layout. `lists` has the sheets Late, Postponed and Changes that apply."""
    instance, names = facts.instance, facts.names
    span = f"period {names[1]}" if instance.n == 1 else f"the periods {names[1]} to {names[-1]}"
    rows: list[Cells] = [[Styled(f"Plan for {span}", style.TITLE)], []]
    for topic, text, is_alarming in headlines(facts, utilisation):
        look = Look(bold=True, colour=style.RED) if is_alarming else Look()
        rows.append([Styled(topic.capitalize(), look._replace(bold=True)), Styled(text, look)])
    if changes := lists.get("Changes"):
        counts = ", ".join(f"{n} {kind.replace('_', ' ')}" for kind, n in change_counts(changes).items() if n)
        rows.append([Styled("Changes", Look(bold=True)), counts or "none"])
    rows += [[], *_period_rows(facts, utilisation)]
    looks = (_TEXT, _TEXT, style.quantity_look(facts.units.scale), _FIGURE, _FIGURE, _REMARK)
    for title, sheet, headings, entries in _order_lists(lists):
        if entries:
            rows += [[], [Styled(title, style.SECTION)], style.headings(headings, looks)]
            rows += (style.ruled(cells, looks) for cells in entries[:_LISTED])
        if len(entries) > _LISTED:
            more = f"... and {len(entries) - _LISTED:,} more; the sheet {sheet} lists all."
            rows.append([Styled(more, style.HINT)])
    hint = (
        "To change the plan, edit the yellow cells of the sheet Plan. Export it again to renew these figures."
    )
    rows += [[], [Styled(hint, style.HINT)]]
    products = [product.name for product in instance.products]
    widths = (style.width(instance.ids, 18), style.width(products, 13), 13, 13, 14, 46)
    return rows, SheetLayout(printed=True, widths=widths, heading_rows=0)


def _period_rows(facts: PlanFacts, utilisation: Utilisation) -> Iterator[Cells]:
    quantity, has_overtime = facts.units.quantity, bool(utilisation.raised)
    amount = style.quantity_look(facts.units.scale)
    looks = (_TEXT, amount, amount, _SHARE, amount, _REMARK)
    yield style.headings(
        ("Period", "Load", "Capacity", "Utilisation", "Overtime" if has_overtime else "Free", "Remarks"),
        looks,
    )

    def figures(own: Usage) -> Cells:
        capacity = "no limit" if own.capacity is None else quantity(own.capacity)
        free = None if own.capacity is None else quantity(max(own.capacity - own.load, 0))
        return quantity(own.load), capacity, own.utilisation, quantity(own.overtime) if has_overtime else free

    for total, products in zip(utilisation.totals, utilisation.products, strict=True):
        usages = [total, *products]
        fill = style.AMBER_FILL if any(own.overtime for own in usages) else None
        fill = style.RED_FILL if any(own.overload for own in usages) else fill
        cells = (facts.names[total.period], *figures(total), remarks(facts, total, products))
        yield style.ruled(cells, [look._replace(fill=fill) for look in looks])
    *sums, last = figures(utilisation.overall)
    if has_overtime:
        last = quantity(sum(own.overtime for own in utilisation.totals))
    elif last is not None:
        last = quantity(sum(max((own.capacity or 0) - own.load, 0) for own in utilisation.totals))
    yield style.ruled(("Total", *sums, last, None), [look._replace(bold=True) for look in looks])


def remarks(facts: PlanFacts, total: Usage, products: list[Usage]) -> str | None:
    """Return what stands out about a period in words, as a printer may have no colours."""
    quantity, parts = facts.units.quantity, []
    if not problem_data(facts.instance).limits[-1, total.period - 1]:
        parts.append("closed")
    for own in sorted([total, *products], key=lambda own: not own.overload):
        whose = f"{own.product}: " if own.product else ""
        if own.overload:
            parts.append(f"{whose}OVERLOAD of {quantity(own.overload)}")
        if own.overtime:
            parts.append(f"{whose}{quantity(own.overtime)} over the usual {quantity(own.usual or 0)}")
    if not parts and (tightest := fullest(products)) and tightest.load:
        return f"{tightest.product} is at {tightest.utilisation:.0%} of its capacity"
    return "; ".join([*parts[:5], f"and {len(parts) - 5} more"] if len(parts) > 5 else parts) or None


def _order_lists(lists: Mapping[str, Sequence[Cells]]) -> Iterator[tuple[str, str, Cells, list[Cells]]]:
    """Yield each list's title, the sheet that has all of it, its headings and its rows."""
    late, postponed, changes = (lists.get(sheet, ())[1:] for sheet in ("Late", "Postponed", "Changes"))
    what = ("What", "How much")
    entries: list[Cells] = [(*cells[:5], _delay(*cells[5:])) for cells in late]
    yield "Late orders", "Late", ("Late order", *what, "Due", "Planned for", "Late by"), entries
    entries = [(*cells[:4], None, cells[4]) for cells in postponed]
    yield (
        "Postponed orders, which are not in the plan",
        "Postponed",
        ("Left out", *what, "Due", None, "Reason"),
        entries,
    )
    for kind, title in ((MOVED, "Moved orders"), (QUANTITY, "Orders whose quantity changed")):
        entries = [(*cells[:3], *cells[4:], None) for cells in changes if cells[3] == kind]
        yield title, "Changes", ("Changed order", *what, "From", "To", None), entries


def _delay(periods: object, days: object) -> str:
    parts = [counted(periods, "period")] if isinstance(periods, int) else ["overdue"]
    return ", ".join([*parts, f"at least {counted(days, 'day')}"] if isinstance(days, int) else parts)
