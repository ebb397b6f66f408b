"""This module applies the remedy that the planner chose for a book that does not fit."""

import numpy as np

from plp_data.evaluation.packing import packed_plan
from plp_data.evaluation.score import evaluate
from plp_data.evaluation.workload import NOWHERE, Workload, workload_of
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.option_names import option, setting
from plp_data.planning.findings import Findings
from plp_data.planning.options import OVERTIME, POSTPONE
from plp_data.planning.overload import holds, report
from plp_data.planning.overload.anchoring import anchored
from plp_data.planning.overload.importance import DUE, NOT_DUE, ranking, standings
from plp_data.planning.overload.overtime import overtime_plan, with_slack
from plp_data.planning.overload.postponing import postponing_plan
from plp_data.planning.overload.rewriting import raised_capacities, rewritten
from plp_data.planning.records.order_rules import OrderRules, order_rules
from plp_data.planning.records.overload import Overload


def remedied(instance: Instance, remedy: str, findings: Findings) -> tuple[Instance, Ints]:
    """Return an instance that fits and the periods of a feasible plan, and report what was given up."""
    work = workload_of(instance)
    if (slots := packed_plan(work)) is not None:
        findings.choose(report.TOPIC, report.FITS)
    else:
        apply = _with_overtime if remedy == OVERTIME else _postponed
        instance, slots = apply(instance, work, order_rules(instance), findings)
    periods = slots[slots != NOWHERE] + 1
    if not evaluate(instance, periods).feasible:
        raise AssertionError(f"the plan of the remedy {remedy} is not feasible")
    return instance, periods


def _postponed(
    instance: Instance, work: Workload, rules: OrderRules, findings: Findings
) -> tuple[Instance, Ints]:
    sequence, tiers = ranking(instance, rules)
    freed = holds.crowded_out(work, rules, sequence)
    work, standing = holds.released(instance, work, rules, freed), standings(rules)
    staying = standing < DUE
    staying[freed] = False
    tiers = np.where(staying, -1, tiers).tolist()
    room = work._replace(last=np.where(staying, work.last, instance.n - 1)).largest_room()
    ranked = np.array(sequence)[np.argsort(~staying[sequence], kind="stable")]
    ranked = ranked[work.sizes[ranked] <= room[ranked]]
    slots = postponing_plan(work, ranked.tolist(), tiers, int((standing[ranked] < NOT_DUE).sum()))
    if (slots == NOWHERE).all():
        raise InputError(
            f"{setting('overload', POSTPONE)} would leave out every order, as no period has the capacity for "
            f"any of them; check the capacities, split the orders with {option('max_lot')}, or use "
            f"{setting('overload', OVERTIME)}"
        )
    if not freed and (slots != NOWHERE).all() and (slots <= work.last).all():
        findings.choose(report.TOPIC, report.FITS)
        return instance, slots
    postponed = report.postponed_orders(instance, rules, slots, room)
    holds.warn_of_releases(instance, rules, freed, findings)
    report.of_postponing(instance, rules, slots, np.flatnonzero(slots > work.last), room, findings)
    windows = anchored(work._replace(last=np.maximum(work.last, slots)), slots)
    record = Overload(POSTPONE, postponed, released=[instance.ids[order] for order in freed])
    return rewritten(instance, rules, windows, record), slots


def _with_overtime(
    instance: Instance, work: Workload, rules: OrderRules, findings: Findings
) -> tuple[Instance, Ints]:
    freed = holds.stranded(instance, work, rules)
    work = holds.released(instance, work, rules, freed)
    slots = overtime_plan(work, instance.shares)
    limits = with_slack(work, slots)
    overtime, capacities = raised_capacities(instance, work, limits)
    holds.warn_of_releases(instance, rules, freed, findings)
    report.of_overtime(instance, work, limits, findings)
    if not (freed or overtime):
        return instance, slots
    if not overtime:
        findings.choose(report.TOPIC, "no overtime is needed, once the frozen or pinned orders are released")
    record = Overload(OVERTIME, overtime=overtime, released=[instance.ids[order] for order in freed])
    return rewritten(
        instance, rules, anchored(work._replace(limits=limits), slots), record, **capacities
    ), slots
