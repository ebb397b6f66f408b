"""The second stage of the import tells orders from totals, notes and unwanted rows."""
