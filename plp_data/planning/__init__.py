"""Planning from an order book: the import, calendars, replanning and plan sheets."""
