"""The paper's integer program, solved in a process of its own."""

from reference_solver.mip.supervisor import search

__all__ = ["search"]
