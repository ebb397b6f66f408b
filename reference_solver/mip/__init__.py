"""The paper's integer program, solved through PuLP in a process of its own."""

from reference_solver.mip.supervisor import search

__all__ = ["search"]
