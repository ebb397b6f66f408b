"""The paper's variable neighbourhood descent."""

from plp_data.model.errors import ParameterError, shown
from reference_solver.clock import Pace
from reference_solver.kernels.descent import descend, make_descent
from reference_solver.kernels.loading import load_kernel, problem_of
from reference_solver.kernels.state import make_random, make_state
from reference_solver.paper.greedy import starting_slots
from reference_solver.run import Run


def search(run: Run, *, improvement: str = "first", r: int = 1) -> None:
    """Take the "first" or the "best" improving move, or failing that swap, until there is none."""
    if improvement not in ("first", "best"):
        raise ParameterError(f'improvement: expected "first" or "best", got {shown(improvement)}')
    slots = starting_slots(run, r)
    if run.should_stop():
        return
    problem = problem_of(run)
    state, random = make_state(run.instance, problem, slots), make_random(run.seed, 1)
    limit = 2**62 if run.iteration_limit is None else run.iteration_limit
    descent = make_descent(state, best_improvement=improvement == "best", iteration_limit=limit)
    pace, finished = Pace(), not load_kernel(run, descend, problem, state, descent, random)
    while not finished and not run.should_stop():
        finished, _ = pace.call(descend, problem, state, descent, random)
        run.searched = limit > 0
        run.sample(state.slots)
    run.iterations = int(descent.scan.iterations)
    run.offer(state.slots)
