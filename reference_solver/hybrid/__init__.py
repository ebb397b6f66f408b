"""The default solver: annealing over subset exchanges, between a quick start and a lower bound."""

from reference_solver.hybrid.driver import search

__all__ = ["search"]
