"""This module words what `solve` adds for an imported order book. It loads the planning package."""

from typing import Any, NamedTuple

from plp_data.model.errors import shown_some
from plp_data.model.instance import Instance
from plp_data.model.numbers import fraction_text
from plp_data.model.solution import Solution, plan_periods
from plp_data.planning.sheets.headlines import headline_fields, headlines
from plp_data.planning.sheets.left_behind import left_behind
from plp_data.planning.sheets.plan_facts import PlanFacts
from plp_data.planning.sheets.utilisation import Utilisation


class PlannerReport(NamedTuple):
    lines: list[tuple[str, str]]
    fields: dict[str, Any]  # the same for JSON
    warnings: list[str]


def planner_report(instance: Instance, plan: Solution, *, feasible: bool) -> PlannerReport:
    facts = PlanFacts(instance, plan_periods(instance, plan))
    utilisation = Utilisation(facts)
    lines = [(line.topic, line.text) for line in headlines(facts, utilisation)]
    reason = None
    if not feasible:
        from plp_data.planning.shortfalls.stage import shortfall_reason

        if reason := shortfall_reason(instance):
            lines.append(("no plan fits", reason))
    if behind := left_behind(instance, facts.periods):
        text = (
            f"less urgent orders stay ahead of {shown_some(behind)} only because moving orders has a price; "
            f"import again with a --stability below {fraction_text(instance.objective.stability)}, such as 0"
        )
        lines.append(("left behind", text))
    fields = headline_fields(facts, utilisation) | {"shortfall": reason, "left_behind": behind}
    return PlannerReport(lines, fields, facts.warnings)
