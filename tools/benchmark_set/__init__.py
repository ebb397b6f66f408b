"""The procedure that chose the set `benchmark`. datasets/benchmark/README.md describes its steps."""
