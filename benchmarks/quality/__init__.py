"""How good the plans and the lower bounds are."""
