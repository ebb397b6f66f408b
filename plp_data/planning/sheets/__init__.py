"""This package writes the tables of an exported plan, and finds what was edited in them."""
