"""This package checks an evaluator with state over sequences of moves, swaps, undos and resets."""
