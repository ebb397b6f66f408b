"""Running any solvers over a set of instances, and keeping the results."""
