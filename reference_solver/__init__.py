"""Solvers for the Production Leveling Problem. The names in ``__all__`` are the supported interface."""

from reference_solver.bounds import Bound, bound
from reference_solver.incremental import IncrementalEvaluator
from reference_solver.mip.export import write_model
from reference_solver.paper.schedule import equivalent_moves_per_level
from reference_solver.result import Result
from reference_solver.solving import solve

__all__ = [
    "Bound",
    "IncrementalEvaluator",
    "Result",
    "bound",
    "equivalent_moves_per_level",
    "solve",
    "write_model",
]
