"""The paper's simulated annealing."""

import math

import attrs

from plp_data.model.arguments import checked_between, checked_whole
from plp_data.model.numbers import Ints
from reference_solver.clock import Pace
from reference_solver.kernels.annealing import anneal
from reference_solver.kernels.loading import load_kernel, problem_of
from reference_solver.kernels.state import Problem, make_random, make_state
from reference_solver.paper.greedy import starting_slots
from reference_solver.paper.schedule import equivalent_moves_per_level, level_count
from reference_solver.run import Run

# The last part of a fitted schedule goes on from the best plan, in case that is still the starting one.
_LAST_PART = 0.85


def search(
    run: Run,
    *,
    temperature: float = 0.22,
    cooling: float = 0.95,
    moves_per_level: int | None = None,
    move_share: float = 0.4,
    final_temperature: float | None = None,
    r: int = 1,
) -> None:
    """Anneal with the paper's tuned defaults.

    `moves_per_level` defaults to 252,533 at the default `cooling`, and else to what cools equally fast.
    A run without limits ends at `final_temperature`; one with limits reaches it in time and goes on.
    """
    temperature = checked_between("temperature", temperature, 0, math.inf)
    move_share = checked_between("move_share", move_share, 0, 1, closed=True)
    equivalent = equivalent_moves_per_level(cooling)
    per_level = checked_whole(
        "moves_per_level", equivalent if moves_per_level is None else moves_per_level, 1, 2**50
    )
    if final_temperature is not None:
        checked_between("final_temperature", final_temperature, 0, math.inf)
    slots = starting_slots(run, r)
    if run.should_stop() or run.instance.periods == 1:
        return
    problem = problem_of(run)
    levels = level_count(temperature, final_temperature or _frozen_temperature(problem), cooling)
    _follow(run, problem, slots, _Schedule(temperature, cooling, levels, levels * per_level), move_share)


def _frozen_temperature(problem: Problem) -> float:
    """10^-8, or less where one more inversion would still be accepted at that."""
    return min(1e-8, problem.inversion_cost / 10 or 1)


@attrs.frozen
class _Schedule:
    temperature: float
    cooling: float
    levels: int
    moves: int  # in all levels together

    def level_at(self, move: int) -> int:
        return move * self.levels // self.moves

    def first_move_of(self, level: int) -> int:
        return -(-level * self.moves // self.levels)


def _follow(run: Run, problem: Problem, slots: Ints, schedule: _Schedule, move_share: float) -> None:
    before = run.elapsed()
    state = make_state(run.instance, problem, slots)
    set_up_seconds = run.elapsed() - before
    if not load_kernel(run, anneal, problem, state, make_random(run.seed), schedule.temperature, move_share):
        return
    full_moves, limit = schedule.moves, run.iteration_limit
    fitted = limit is not None and limit < full_moves
    if fitted:
        schedule = attrs.evolve(schedule, moves=max(limit or 0, 1))
    random, pace, seconds = make_random(run.seed, 1), Pace(), run.remaining()
    # With an iteration limit the user wants a repeatable run, so the clock steps in only when it must.
    grace = 0.05 if limit is None else 0.5
    position, last_part = 0, False
    while not run.should_stop() and run.iterations != limit:
        if run.time_limit is None and limit is None and position >= schedule.moves:
            break
        if run.time_limit is not None:
            due = min((1 - run.remaining() / seconds - grace) / (0.98 - grace), 1) * schedule.moves
            if due > position:
                position, fitted = int(due), True
        level = schedule.level_at(position)
        if fitted and not last_part and level >= _LAST_PART * (schedule.levels - 1):
            last_part = True
            if run.remaining() > 1.5 * set_up_seconds:
                state = make_state(run.instance, problem, state.best_slots)
        most = min(schedule.first_move_of(level + 1) - position, (limit or 2**62) - run.iterations)
        temperature = schedule.temperature * schedule.cooling**level
        _, steps = pace.call(anneal, problem, state, random, temperature, move_share, most=most)
        position, run.iterations = position + steps, run.iterations + steps
        run.searched = True
        run.sample(state.best_slots)
    run.offer(state.best_slots)
    if fitted:
        run.notes.append(
            f"the schedule of {full_moves:,} moves is too long for the limit, so it was fitted: "
            f"{schedule.levels:,} levels in {run.iterations:,} moves"
        )
