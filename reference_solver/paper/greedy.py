"""The paper's greedy construction, which is also where VND and annealing start."""

import numpy as np

from plp_data.evaluation.cutting import cut
from plp_data.model.arguments import checked_whole
from plp_data.model.limits import MAX_ORDERS
from plp_data.model.numbers import Ints
from plp_data.model.objective import Objective
from plp_data.model.problem import problem_data
from reference_solver.clock import Pace
from reference_solver.kernels.greedy import Greedy, construct, make_greedy
from reference_solver.kernels.loading import load_kernel
from reference_solver.kernels.state import make_problem, make_random
from reference_solver.run import Run


def search(run: Run, *, r: int = 1) -> None:
    """Fill period after period, each time with one of the `r` best suitable orders."""
    greedy_slots(run, checked_whole("r", r, 1, MAX_ORDERS))
    run.searched = True  # greedy has a note of its own for an early end


def starting_slots(run: Run, r: int) -> Ints:
    """The user's starting plan, or else the greedy one. The search that follows keeps half of the time."""
    r = checked_whole("r", r, 1, MAX_ORDERS)
    return greedy_slots(run, r, fraction=0.5) if run.start is None else run.start


def greedy_slots(run: Run, r: int, fraction: float = 1) -> Ints:
    instance = run.instance
    if not any(instance.objective.weights[:2]):  # then no order would ever count as suitable
        instance = instance.replace(objective=Objective(instance.objective.kind))
    problem = make_problem(instance)
    greedy, random = make_greedy(problem, problem_data(instance).ranks, r), make_random(run.seed)
    pace, finished = Pace(), False
    if load_kernel(run, construct, problem, greedy, random):
        clock = run.clock_for(fraction)
        while not finished and clock.remaining():
            finished, _ = pace.call(construct, problem, greedy, random)
    slots = greedy.slots.astype(np.int64)
    if (slots < 0).any():
        _complete(slots, greedy, instance.demands, instance.periods)
        if not run.solved:
            run.notes.append(
                "greedy was stopped early; the orders it had left were sorted by priority and cut"
            )
    run.offer(slots)
    return slots


def _complete(slots: Ints, greedy: Greedy, demands: Ints, periods: int) -> None:
    first = greedy.at.slot % periods
    slots[slots == greedy.at.slot] = -1
    rest = greedy.queue[slots[greedy.queue] < 0]
    slots[rest] = first + cut(demands[rest], np.ones(periods - first, dtype=np.int64))
