"""The inner loops, compiled by Numba.

Kernels allocate nothing and keep all their state in their arguments. They work for a given number of steps
and return, so that Python can watch the clock, and where they are paused never changes what they compute.
"""
