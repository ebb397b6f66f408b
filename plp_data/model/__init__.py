"""Instances, solutions, objectives, limits and errors."""
