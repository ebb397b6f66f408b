"""Running a function or a program as a solver. The only place that starts processes."""
