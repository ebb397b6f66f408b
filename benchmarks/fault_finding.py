"""How quickly check_solver, with its default settings, catches each faulty solver of the tests."""

import sys
from pathlib import Path

from measure import print_header, print_row

from plp_data.testing import CheckFailed, check_solver

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from faulty_solvers import FAULTY

SEEDS = range(5)


def catch(solver, exact: bool, seed: int) -> CheckFailed | None:
    try:
        check_solver(solver, exact=exact, seed=seed)
    except CheckFailed as failure:
        return failure
    return None


if __name__ == "__main__":
    print_header("Bug", "Checked as", "Caught", "Orders after shrinking", "Reported as")
    for bug, (solver, exact) in FAULTY.items():
        caught = [failure for seed in SEEDS if (failure := catch(solver, exact, seed))]
        sizes = ", ".join(str(failure.instance.k) for failure in caught)
        kinds = ", ".join(sorted({failure.kind for failure in caught}))
        print_row(bug, "exact" if exact else "heuristic", f"{len(caught)} of {len(SEEDS)}", sizes, kinds)
