"""The orders of a book as typed columns: ids, products, demands, priorities and time windows."""
