"""The third stage of the import reads the orders' quantities, urgency, names and dates."""
