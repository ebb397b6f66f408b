"""The named sets, and the registry of optima, bounds and best plans."""
