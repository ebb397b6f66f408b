"""Solvers for the Production Leveling Problem. The names in ``__all__`` are the supported interface."""

from reference_solver.result import Result
from reference_solver.solving import solve

__all__ = ["Result", "solve"]
