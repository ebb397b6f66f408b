"""The periods of a plan as stretches of days, and which of those days are worked."""
