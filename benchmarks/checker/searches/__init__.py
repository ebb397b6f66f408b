"""Three sound local searches, each with ten bugs that can be switched on one at a time.

They were written without sight of the check. They share no evaluation code on purpose, so that each stands
for a different author. Each module has `BUGS` and `solve(instance, time_limit, seed, bug=None)`.
"""
