"""The paper's simulated annealing, at one temperature."""

from reference_solver.kernels.jit.compiling import inlined, kernel
from reference_solver.kernels.moves import add_to_tally, move, move_change, swap, swap_change
from reference_solver.kernels.randomness import accepts, below, uniform
from reference_solver.kernels.state import Problem, Random, State

_PARTNER_DRAWS = 16


@inlined
def _try_move(problem: Problem, state: State, random: Random, order: int, temperature: float) -> None:
    target = below(random, problem.periods - 1)
    target += int(target >= state.slots[order])
    change = move_change(problem, state, order, target)
    if accepts(random, change.cost + change.violations, temperature):
        move(problem, state, order, target)
        add_to_tally(state, change)


@inlined
def _try_swap(problem: Problem, state: State, random: Random, order: int, temperature: float) -> None:
    for _ in range(_PARTNER_DRAWS):
        other = below(random, len(problem.demands))
        if state.slots[other] != state.slots[order]:
            change = swap_change(problem, state, order, other)
            if accepts(random, change.cost + change.violations, temperature):
                swap(problem, state, order, other)
                add_to_tally(state, change)
            return


@kernel
def anneal(
    problem: Problem, state: State, random: Random, temperature: float, move_share: float, steps: int
) -> None:
    """Try `steps` random neighbours. Needs two periods or more."""
    for _ in range(steps):
        order = below(random, len(problem.demands))
        if uniform(random) <= move_share:
            _try_move(problem, state, random, order, temperature)
        else:
            _try_swap(problem, state, random, order, temperature)
