"""What one cell says: a date, a number or a known word. Order books, plans and labels all read cells here."""
