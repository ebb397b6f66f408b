"""This module releases the frozen and pinned orders that their periods can no longer take."""

from collections.abc import Sequence

from plp_data.evaluation.packing import Packing
from plp_data.evaluation.workload import TOTAL, Workload
from plp_data.model.errors import counted, shown_some
from plp_data.model.instance import Instance
from plp_data.planning.findings import Findings
from plp_data.planning.records.decisions import decisions_of
from plp_data.planning.records.order_rules import Hold, OrderRules


def crowded_out(work: Workload, rules: OrderRules, sequence: Sequence[int]) -> list[int]:
    """Return the held orders for which those before them in the sequence leave no room."""
    held = [order for order in sequence if rules.holds[order]]
    packing, crowded = Packing(work), []
    for order in held:
        if packing.fits(order, slot := packing.first[order]):
            packing.move(order, slot)
        else:
            crowded.append(order)
    return crowded


def stranded(instance: Instance, work: Workload, rules: OrderRules) -> list[int]:
    """Return the held orders whose period is closed to their product, and that another period could take."""
    held = [
        order
        for order, hold in enumerate(rules.holds)
        if hold and not work.limits[[work.rows[order], TOTAL], work.first[order]].all()
    ]
    room = released(instance, work, rules, held).largest_room()
    return [order for order in held if room[order]]


def released(instance: Instance, work: Workload, rules: OrderRules, orders: Sequence[int]) -> Workload:
    """Give the orders their own windows back. They keep out of firm periods, unless they are due in them."""
    first, last, decisions = work.first.copy(), work.last.copy(), decisions_of(instance)
    firm = decisions.freeze if decisions.firm else 0
    for order in orders:
        first[order], last[order] = (
            (rules.releases[order] or 1) - 1,
            (rules.deadlines[order] or instance.n) - 1,
        )
        if last[order] >= firm:
            first[order] = max(first[order], firm)
    return work._replace(first=first, last=last)


def warn_of_releases(
    instance: Instance, rules: OrderRules, orders: Sequence[int], findings: Findings
) -> None:
    for hold in Hold:
        if ids := [instance.ids[order] for order in orders if rules.holds[order] is hold]:
            findings.warn(
                f"{counted(len(ids), f'{hold.value} order')} ({shown_some(ids, 3)}) had to be released, for "
                "lack of capacity in the period of the last plan; tell the shop floor, or raise that capacity"
            )
