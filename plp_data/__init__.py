"""Instances, exact scoring and solver tests for the Production Leveling Problem.

The names in ``__all__`` are the supported interface; the subpackages behind them may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from plp_data._version import __version__

if TYPE_CHECKING:
    from plp_data.campaigns.campaign import bench
    from plp_data.campaigns.crediting import update_dataset
    from plp_data.campaigns.folder import read_campaign
    from plp_data.campaigns.improving import improve_dataset
    from plp_data.catalog.assessment import check_claims
    from plp_data.catalog.creation import create_dataset
    from plp_data.catalog.lookup import best_known, best_plan, load, load_set
    from plp_data.catalog.registry import Record
    from plp_data.catalog.set_scores import score_set
    from plp_data.catalog.twins import generate_like
    from plp_data.catalog.verification import verify_dataset
    from plp_data.evaluation.features import features
    from plp_data.evaluation.score import Score, Violation, evaluate
    from plp_data.exporting import export
    from plp_data.formats.bin_packing import import_bin_packing
    from plp_data.formats.instances import read_instance, write_instance
    from plp_data.formats.solutions import read_solution, write_solution
    from plp_data.generators.custom import generate_custom
    from plp_data.generators.dated import generate_dated
    from plp_data.generators.perfect import generate_perfect
    from plp_data.generators.planted import generate_planted
    from plp_data.generators.random import generate_random
    from plp_data.model.case import Case
    from plp_data.model.errors import InputError, LimitError, ParameterError, PLPError
    from plp_data.model.instance import Instance, Order, Product
    from plp_data.model.objective import Objective
    from plp_data.model.solution import Solution
    from plp_data.planning.explaining.explain import explain
    from plp_data.planning.importer import import_orders
    from plp_data.report import plot_plan, write_report
    from plp_data.starters import write_starter
    from plp_data.tuning.tuner import tune

# Each name's module is imported on first use, so that a command loads only what it needs.
_LAZY = {
    "Case": "model.case",
    "InputError": "model.errors",
    "Instance": "model.instance",
    "LimitError": "model.errors",
    "Objective": "model.objective",
    "Order": "model.instance",
    "PLPError": "model.errors",
    "ParameterError": "model.errors",
    "Product": "model.instance",
    "Record": "catalog.registry",
    "Score": "evaluation.score",
    "Solution": "model.solution",
    "Violation": "evaluation.score",
    "bench": "campaigns.campaign",
    "best_known": "catalog.lookup",
    "best_plan": "catalog.lookup",
    "check_claims": "catalog.assessment",
    "create_dataset": "catalog.creation",
    "evaluate": "evaluation.score",
    "explain": "planning.explaining.explain",
    "export": "exporting",
    "features": "evaluation.features",
    "generate_custom": "generators.custom",
    "generate_dated": "generators.dated",
    "generate_like": "catalog.twins",
    "generate_perfect": "generators.perfect",
    "generate_planted": "generators.planted",
    "generate_random": "generators.random",
    "import_bin_packing": "formats.bin_packing",
    "import_orders": "planning.importer",
    "improve_dataset": "campaigns.improving",
    "load": "catalog.lookup",
    "load_set": "catalog.lookup",
    "plot_plan": "report",
    "read_campaign": "campaigns.folder",
    "read_instance": "formats.instances",
    "read_solution": "formats.solutions",
    "score_set": "catalog.set_scores",
    "tune": "tuning.tuner",
    "update_dataset": "campaigns.crediting",
    "verify_dataset": "catalog.verification",
    "write_instance": "formats.instances",
    "write_report": "report",
    "write_solution": "formats.solutions",
    "write_starter": "starters",
}

__all__ = [
    "Case",
    "InputError",
    "Instance",
    "LimitError",
    "Objective",
    "Order",
    "PLPError",
    "ParameterError",
    "Product",
    "Record",
    "Score",
    "Solution",
    "Violation",
    "__version__",
    "bench",
    "best_known",
    "best_plan",
    "check_claims",
    "create_dataset",
    "evaluate",
    "explain",
    "export",
    "features",
    "generate_custom",
    "generate_dated",
    "generate_like",
    "generate_perfect",
    "generate_planted",
    "generate_random",
    "import_bin_packing",
    "import_orders",
    "improve_dataset",
    "load",
    "load_set",
    "plot_plan",
    "read_campaign",
    "read_instance",
    "read_solution",
    "score_set",
    "tune",
    "update_dataset",
    "verify_dataset",
    "write_instance",
    "write_report",
    "write_solution",
    "write_starter",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"{__name__}.{_LAZY[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY})
