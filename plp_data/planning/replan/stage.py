"""This module gives each order its period from the last plan, and holds those that must stay there."""

from collections.abc import Collection

from plp_data.model.errors import counted
from plp_data.model.instance import Instance, period_name
from plp_data.model.numbers import fraction_text
from plp_data.model.option_names import option, setting
from plp_data.model.source import DECISIONS, LAST_PLAN, LastPlan, with_record
from plp_data.planning.findings import Findings
from plp_data.planning.options import PlantOptions, ReplanOptions
from plp_data.planning.orders.later_orders import NO_LATER_ORDERS, LaterOrders
from plp_data.planning.records.decisions import Decisions
from plp_data.planning.records.order_rules import given_windows
from plp_data.planning.replan.doubts import some_orders
from plp_data.planning.replan.dropped_rules import warn_of_dropped_rules
from plp_data.planning.replan.due_later import now_due_later, report_due_later
from plp_data.planning.replan.frozen_marks import warn_of_typed_marks
from plp_data.planning.replan.holds import clashes, is_closed, shut_out
from plp_data.planning.replan.matching import Match, matched
from plp_data.planning.replan.old_quantities import old_quantities
from plp_data.planning.replan.pins import read_notes, read_pins, taken_up
from plp_data.planning.replan.plan_cells import LOADS, POSTPONED, PlanColumns
from plp_data.planning.replan.urgency import left_behind, old_priorities, risen


def replanned(
    instance: Instance,
    replan: ReplanOptions,
    plant: PlantOptions,
    findings: Findings,
    later: LaterOrders = NO_LATER_ORDERS,
) -> Instance:
    """Return the instance with its previous periods, its held orders and the planner's decisions."""
    match = matched(instance, replan, plant, findings)
    columns, sheets = PlanColumns(match.table, instance), match.sheets
    warn_of_dropped_rules(match, columns, sheets.get(LOADS), instance, plant, findings)
    returned = taken_up(sheets[POSTPONED], match, instance, findings) if POSTPONED in sheets else {}
    notes = {order: note for order, note in returned.items() if note} | read_notes(match, columns, instance)
    due_later = now_due_later(match, later, instance, in_lots=bool(plant.max_lot))
    report_due_later(due_later, match, columns, instance, replan.freeze, findings)
    pins = read_pins(match, columns, instance, due_later, findings)
    findings.warn_all(
        f"a pin keeps {some_orders(ids)} {clash}; change the period in the last plan, or clear the pin"
        for clash, ids in clashes(instance, pins.periods).items()
    )
    warn_of_typed_marks(match, columns, sheets.get(LOADS), instance, pins.periods, findings)
    held = _frozen(match, replan, plant, instance, pins.periods, findings) | pins.periods
    firsts = shut_out(instance, replan.freeze, held, findings) if replan.firm else {}

    ids, previous = instance.ids, list(match.previous)
    earliest, latest = given_windows(instance)
    windows = {ids[order]: (earliest[order] or 0, latest[order] or 0) for order in sorted(held)}
    releases = {ids[order]: earliest[order] or 0 for order in firsts}
    for order, period in held.items():
        earliest[order] = latest[order] = period
    for order, period in firsts.items():
        earliest[order] = period
    more_urgent = _more_urgent(match, columns, instance, earliest, findings)
    for order in more_urgent:
        previous[order] = None
    if replan.objective:
        findings.choose("stability", fraction_text(replan.objective.stability))

    decisions = Decisions(
        freeze=replan.freeze,
        firm=replan.firm,
        pinned=[ids[order] for order in pins.periods],
        pins=pins.cells,
        notes=notes,
        shut_out=releases,
        more_urgent={ids[order]: period for order, period in more_urgent.items()},
        old_quantities=old_quantities(match, instance),
        taken_up=list(returned),
        due_later=due_later,
    )
    source = with_record(instance.source, LAST_PLAN, LastPlan(match.gone, match.outside, windows))
    if decisions != Decisions():
        source = with_record(source, DECISIONS, decisions)
    return instance.replace(earliest=earliest, latest=latest, previous=previous, source=source)


def _frozen(
    match: Match,
    replan: ReplanOptions,
    plant: PlantOptions,
    instance: Instance,
    pinned: Collection[int],
    findings: Findings,
) -> dict[int, int]:
    """Return the period of each order that the freeze holds."""
    if not (freeze := replan.freeze):
        return {}
    frozen = {order: period for order, period in enumerate(match.previous) if period and period <= freeze}
    unpinned = {order: period for order, period in frozen.items() if order not in pinned}
    if plant.overload:  # the remedy deals with orders that a closed period cannot make, and says how
        unpinned = {order: p for order, p in unpinned.items() if not is_closed(instance, order, p)}
    findings.warn_all(
        f"{option('firm' if replan.firm else 'freeze')} keeps {some_orders(ids)} {clash}; "
        "edit the last plan, or freeze fewer periods"
        for clash, ids in clashes(instance, unpinned).items()
    )
    ends = dict.fromkeys(period_name(instance, period) for period in (1, freeze))
    noun = "periods" if freeze > 1 else "period"
    findings.choose("frozen", f"{counted(len(frozen), 'order')}, in {noun} {' to '.join(ends)}")
    return frozen


def _more_urgent(
    match: Match, columns: PlanColumns, instance: Instance, earliest: list[int | None], findings: Findings
) -> dict[int, int]:
    """Return the last period of each order that has become more urgent, and that could be made earlier."""

    def movable(orders: list[int]) -> dict[int, int]:
        return {o: period for o in orders if (period := match.previous[o]) and period > (earliest[o] or 1)}

    if old := old_priorities(match, columns, instance):
        if freed := movable(risen(old, match, columns, instance)):
            names = some_orders([instance.ids[order] for order in freed])
            findings.choose("urgent", f"{names} became more urgent, and may move at no cost to stability")
        return freed
    if instance.objective.stability and (behind := movable(left_behind(match, instance))):
        findings.choose(
            "urgent",
            f"{some_orders([instance.ids[order] for order in behind])} may be left behind less urgent ones, "
            "as the last plan has no priorities to show what has become urgent; "
            f"give a plan that export wrote, or let all orders move freely with {setting('stability', 0)}",
        )
    return {}
