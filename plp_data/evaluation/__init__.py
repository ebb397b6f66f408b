"""This package holds the one definition of a score."""
