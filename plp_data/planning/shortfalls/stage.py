"""This module runs the checks for shortfalls on the finished instance."""

from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance
from plp_data.model.source import source_of
from plp_data.planning.findings import Findings
from plp_data.planning.options import PlantOptions
from plp_data.planning.plant.capacities import Capacities
from plp_data.planning.shortfalls.by_day import daily_shortfall
from plp_data.planning.shortfalls.reasons import planners_reason


def warn_of_shortfalls(
    instance: Instance, capacities: Capacities, plant: PlantOptions, findings: Findings
) -> None:
    if reason := shortfall_reason(instance):
        findings.warn(f"no plan can keep the capacities: {reason}")
    if (
        plant.horizon
        and plant.per_day
        and (shortfall := daily_shortfall(instance, plant.horizon, capacities))
    ):
        findings.warn(shortfall)


def shortfall_reason(instance: Instance) -> str | None:
    """Return why no plan is feasible, or None unless the quick check proves that.

    If the instance comes from an order book, the reason names the causes and the options that cure them.
    """
    proof = closed_form_bound(instance).infeasible
    if proof is None or source_of(instance).importer != "orders":
        return proof
    try:
        return planners_reason(instance, proof)
    except InputError:  # The proof holds even if someone has damaged the import's records.
        return proof
