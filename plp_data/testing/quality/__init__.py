"""This package asks how well a solver searches, where the rest of the check asks whether it is truthful."""
