"""The one definition of a score."""
