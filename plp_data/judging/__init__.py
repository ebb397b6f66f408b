"""Judging any solver, given as a callable or as a command."""
