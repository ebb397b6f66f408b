"""The paper's three heuristics."""
