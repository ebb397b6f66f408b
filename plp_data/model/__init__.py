"""This package defines instances, solutions, objectives, limits and errors."""
