"""The experiments of the paper, on our code and our instances."""
