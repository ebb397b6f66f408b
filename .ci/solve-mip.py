"""Fail unless each back end itself proves an optimum. After a crash, `solve` still returns a plan."""

from plp_data import load
from reference_solver import solve

instance = load("tiny/01")
optima = set()
for backend in ("HiGHS", "CBC"):
    result = solve(instance, "mip", backend=backend, time_limit=120)
    print(backend, result.status, result.score.exact, result.iterations, *result.notes)
    assert result.status == "optimal" and not result.notes
    optima.add(result.score.exact)
assert len(optima) == 1
