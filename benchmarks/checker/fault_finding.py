"""How quickly check_solver, by default and then thorough, catches each faulty solver of the tests."""

from collections.abc import Callable
from typing import Any

from benchmarks.measure import print_header, print_row
from plp_data.testing import CheckFailed, check_solver
from tests.faulty_solvers import FAULTY, FAULTY_AT_SIZE

SEEDS = range(5)


def catch(solver: Callable[..., Any], seed: int, **settings: Any) -> CheckFailed | None:
    try:
        check_solver(solver, seed=seed, **settings)
    except CheckFailed as failure:
        return failure
    return None


if __name__ == "__main__":
    print_header("Bug", "Checked as", "Caught", "Orders after shrinking", "Reported as")
    for bug, (solver, exact) in FAULTY.items():
        caught = [failure for seed in SEEDS if (failure := catch(solver, seed, exact=exact))]
        sizes = ", ".join(str(failure.instance.k) for failure in caught)
        kinds = ", ".join(sorted({failure.kind for failure in caught}))
        print_row(bug, "exact" if exact else "heuristic", f"{len(caught)} of {len(SEEDS)}", sizes, kinds)
    print()
    print_header("Bug", "Caught", "The report says", "On seeds")
    for bug, (solver, words) in FAULTY_AT_SIZE.items():
        settings = {"thorough": True, "repeatable": True, "time_limit": 0.1}
        caught = [failure for seed in SEEDS if (failure := catch(solver, seed, **settings))]
        print_row(bug, f"{len(caught)} of {len(SEEDS)}", words, str(sum(words in str(one) for one in caught)))
