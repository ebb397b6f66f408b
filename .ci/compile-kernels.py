"""Run each search briefly, so that its kernels are in Numba's cache."""

from plp_data import generate_random
from reference_solver import bound, solve

instance = generate_random(k=600, n=6, m=3, seed=1).instance
for solver in ("greedy", "vnd", "sa", "hybrid"):
    solve(instance, solver, iterations=200_000)
solve(instance.replace(shares=[2, 1, 1, 1, 1, 1]), iterations=200_000)  # dated rules have their own kernels
bound(generate_random(k=15, n=3, m=2, seed=1).instance, time_limit=6)  # a shorter search uses no kernel
