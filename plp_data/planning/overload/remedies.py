"""This module applies the remedy that the planner chose for a book that does not fit."""

from plp_data.model.instance import Instance
from plp_data.planning.findings import Findings
from plp_data.planning.options import PlantOptions


def relieved(instance: Instance, plant: PlantOptions, findings: Findings) -> Instance:
    raise NotImplementedError
