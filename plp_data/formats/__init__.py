"""Bytes to instances and plans, and back."""
