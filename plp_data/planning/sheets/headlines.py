"""This module sums up a plan in a planner's terms, for `solve` and for the top of the sheet Summary."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from plp_data.model.errors import counted, shown_some
from plp_data.planning.sheets.plan_facts import OVERDUE, PlanFacts
from plp_data.planning.sheets.utilisation import Amount, Usage, Utilisation, excess


class Headline(NamedTuple):
    topic: str
    text: str
    is_alarming: bool = False


def headlines(facts: PlanFacts, utilisation: Utilisation) -> Iterator[Headline]:
    """Yield the plan's utilisation, and then its overload, overtime and lateness where they apply."""
    quantity = facts.units.quantity

    def filling(own: Usage) -> str:
        if own.capacity is None:
            return f"a load of {quantity(own.load)}, with no limit on the total"
        share = "" if own.utilisation is None else f"{_percent(own.utilisation)}, "
        return f"{share}a load of {quantity(own.load)} on a capacity of {quantity(own.capacity)}"

    def place(own: Usage) -> str:
        period = facts.names[own.period]
        return f"{own.product} in period {period}" if own.product else f"period {period}"

    def spread(usages: list[Usage], amounts: list[Amount], over: str) -> str:
        most, worst = max(zip(amounts, usages, strict=True), key=lambda pair: pair[0])
        if len(usages) == 1:
            return f"{quantity(most)} over {over} of {place(worst)}"
        periods = counted(len({own.period for own in usages}), "period")
        total = quantity(excess(usages, amounts))
        return f"{total} over {over} in {periods}; the most is {quantity(most)}, for {place(worst)}"

    yield Headline("utilisation", filling(utilisation.overall))
    yield Headline(
        "fullest period", f"{facts.names[utilisation.fullest.period]}: {filling(utilisation.fullest)}"
    )
    if product := utilisation.fullest_product:
        yield Headline("fullest product", f"{place(product)}: {filling(product)}")
    if over := utilisation.overloaded:
        yield Headline("overload", spread(over, [own.overload for own in over], "the capacity"), True)
    if used := [own for own in utilisation.raised if own.overtime]:
        yield Headline("overtime", spread(used, [own.overtime for own in used], "the usual capacity"))
    yield Headline("late", _lateness(facts), bool(facts.late or facts.postponed_due))
    if postponed := facts.overload.postponed:
        total, due = quantity(sum(order.demand for order in postponed)), facts.postponed_due
        were_due = f"{due or 'none'} of them {'are' if due > 1 else 'is'} due in the horizon or before"
        if not facts.has_deadlines:
            were_due = "their due dates are not checked, as no order has a deadline"
        text = f"{counted(len(postponed), 'order')}, with a quantity of {total}; {were_due}"
        yield Headline("postponed", text, bool(due))
    if released := facts.overload.released:
        text = f"for lack of capacity, the freeze or pin no longer holds {shown_some(released, 3)}"
        yield Headline("released", text, True)


def headline_fields(facts: PlanFacts, utilisation: Utilisation) -> dict[str, Any]:
    """Return the same figures for JSON, in the order book's units."""

    def number(amount: Amount | None) -> int | float | None:
        value = None if amount is None else facts.units.quantity(amount)
        return value if value is None or isinstance(value, int) else float(value)

    def usage(own: Usage) -> dict[str, Any]:
        name = facts.names[own.period]
        return {
            "period": name if isinstance(name, int) else str(name),
            "product": own.product,
            "load": number(own.load),
            "capacity": number(own.capacity),
            "utilisation": own.utilisation,
        }

    over, raised, postponed = utilisation.overloaded, utilisation.raised, facts.overload.postponed
    return {
        "utilisation": utilisation.overall.utilisation,
        "fullest_period": usage(utilisation.fullest),
        "fullest_product": utilisation.fullest_product and usage(utilisation.fullest_product),
        "overload": number(excess(over, [own.overload for own in over])),
        "overtime": number(excess(raised, [own.overtime for own in raised])),
        "late": len(facts.late),
        "postponed": len(postponed),
        "postponed_due": facts.postponed_due,
        "postponed_quantity": number(sum(order.demand for order in postponed)),
    }


def _lateness(facts: PlanFacts) -> str:
    if not facts.late:
        if due := facts.postponed_due:
            return f"none in the plan, but {counted(due, 'due order')} {'are' if due > 1 else 'is'} postponed"
        return "none" if facts.has_deadlines else "not checked, as no order has a deadline"
    text = counted(len(facts.late), "order")
    if most := max(facts.delay(index).periods or 0 for index in facts.late):
        text += f", by {'up to ' if len(facts.late) > 1 else ''}{counted(most, 'period')}"
    if overdue := facts.lateness.count(OVERDUE):
        text += f"; {overdue} {'are' if overdue > 1 else 'is'} overdue, which no plan can change"
    return text


def _percent(share: float) -> str:
    """Return a whole percentage, with decimals where rounding would hide an overload."""
    return f"{max(share, 1.001):.1%}" if 1 < share < 1.01 else f"{share:.0%}"
