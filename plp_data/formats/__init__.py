"""This package reads instances and plans from files, and writes them."""
