"""Whether check_solver with dated=True catches each misread rule, on tiny instances and at real sizes."""

import io
from contextlib import redirect_stdout
from functools import partial

from benchmarks.checker.fault_finding import SEEDS, catch
from benchmarks.measure import print_header, print_row
from plp_data.model.problem import problem_data
from tests.dated_solvers import MISREADINGS, dealing, enumerate_plans

if __name__ == "__main__":
    print_header(
        "Bug", "Caught in an exact solver", "Orders", "Rules", "Caught in a heuristic, above 10 orders"
    )
    for bug in (*MISREADINGS, None):
        exact, heuristic = partial(enumerate_plans, bug=bug), partial(dealing, bug=bug, above=10)
        tiny = [failure for seed in SEEDS if (failure := catch(exact, seed, dated=True, exact=True))]
        with redirect_stdout(io.StringIO()):  # a thorough pass prints its summary
            large = sum(bool(catch(heuristic, seed, dated=True, thorough=True, examples=1)) for seed in SEEDS)
        orders = ", ".join(str(failure.instance.k) for failure in tiny)
        rules = ", ".join(str(len(problem_data(failure.instance).rules)) for failure in tiny)
        print_row(bug or "none", f"{len(tiny)} of {len(SEEDS)}", orders, rules, f"{large} of {len(SEEDS)}")
