"""Searching for a solver's best parameters. Every run is a run of a campaign."""
