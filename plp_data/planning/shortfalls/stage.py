"""This module runs the checks for shortfalls on the finished instance."""

from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.model.instance import Instance
from plp_data.planning.findings import Findings
from plp_data.planning.options import PlantOptions


def warn_of_shortfalls(instance: Instance, plant: PlantOptions, findings: Findings) -> None:
    if obstacle := closed_form_bound(instance).infeasible:
        findings.warn(f"no plan can keep the capacities: {obstacle}")


def shortfall_reason(instance: Instance) -> str | None:
    """Return why no plan is feasible, in a planner's words and with the cure, or None unless that is proven."""
    return closed_form_bound(instance).infeasible
