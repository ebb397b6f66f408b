"""This package holds the named sets, and the registry of their optima, bounds and best plans."""
