"""This package proves lower bounds and infeasibility without any search."""
