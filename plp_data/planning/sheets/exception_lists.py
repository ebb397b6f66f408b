"""These functions list what is late or postponed in a plan, and the overtime that it needs."""

from collections.abc import Iterator

from plp_data.planning.sheets.plan_facts import PlanFacts
from plp_data.planning.sheets.plan_sheets import NOTE
from plp_data.planning.sheets.utilisation import Utilisation
from plp_data.tables.writing import Cells

# No header has both an order and a period, so that none of these lists can be read as a plan.
POSTPONED_HEADER = ("order", "product", "quantity", "due", "reason", NOTE)
LATE_HEADER = ("order", "product", "quantity", "due", "planned for", "periods late", "days late, at least")
OVERTIME_HEADER = ("period", "capacity of", "usual capacity", "raised to", "load", "overtime")


def postponed_rows(facts: PlanFacts) -> Iterator[Cells]:
    """Yield a row for each postponed order. Those that were due come first."""
    notes = facts.cells_of(NOTE)
    for order in sorted(facts.overload.postponed, key=lambda own: (not facts.is_due(own), -own.priority)):
        quantity, due = facts.units.quantity(order.demand), facts.due(order.id, order.deadline)
        yield order.id, order.product, quantity, due, order.reason, notes.get(order.id)


def late_rows(facts: PlanFacts) -> Iterator[Cells]:
    """Yield a row for each late or overdue order. The latest come first."""
    delays = {index: facts.delay(index) for index in facts.late}
    for index in sorted(
        delays, key=lambda index: (-(delays[index].days or 0), -(delays[index].periods or 0))
    ):
        order, demand, _, product = facts.instance.orders[index]
        due, period = facts.due(order, facts.rules.deadlines[index]), facts.names[facts.planned[index]]
        yield order, product, facts.units.quantity(demand), due, period, *delays[index]


def overtime_rows(facts: PlanFacts, utilisation: Utilisation) -> Iterator[Cells]:
    for own in utilisation.raised:
        amounts = (own.usual or 0, own.capacity or 0, own.load, own.overtime)
        yield facts.names[own.period], own.product or "(total)", *map(facts.units.quantity, amounts)
