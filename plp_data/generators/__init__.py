"""The generators make instances from seeds.

A released generator gives the same bytes for ever, so every draw in this package is frozen, down to its
order and its size. A change is a new generator version beside the old one.
"""
