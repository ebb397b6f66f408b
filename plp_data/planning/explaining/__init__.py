"""This package says in a planner's words why an order is in its period."""
