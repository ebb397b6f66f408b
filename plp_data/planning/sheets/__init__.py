"""The tables that a plan is exported as, and what is read back from them."""
