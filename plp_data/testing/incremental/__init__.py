"""Checking an evaluator with state, over sequences of moves, swaps, undos and resets."""
