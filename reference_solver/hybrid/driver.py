"""The order of the hybrid's work: cheap answers first."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING

from plp_data.evaluation.exact import MAX_EXACT_ORDERS, solve_exactly
from plp_data.model.arguments import checked_whole
from reference_solver.bounds import strong_bound
from reference_solver.construction import cut_each_product, sort_and_cut
from reference_solver.hybrid.budget import Budget
from reference_solver.hybrid.design import Design
from reference_solver.hybrid.packing import pack
from reference_solver.hybrid.subset_cut import MOST_ORDERS, subset_cut
from reference_solver.run import Run

if TYPE_CHECKING:
    from reference_solver.hybrid.annealer import Annealer

# Without any limit, the search goes on in stretches that double from this length.
_FIRST_STRETCH_SECONDS = 10.0
# The exact solver cannot be stopped, so it gets no more steps than take about a second.
_EXACT_STEPS = 2_000_000
_SET_UP_SCORINGS = 40
_BOUND_SHARE, _CUT_SHARE, _PACKING_SHARE = 0.04, 0.2, 0.4


def search(run: Run, *, threads: int = 1) -> None:
    """`threads` independent searches run at once, and the best plan wins."""
    threads = checked_whole("threads", threads, 1, 256)
    instance = run.instance
    run.offer(sort_and_cut(instance))
    if not run.solved and _is_tiny(run):
        _solve_exactly(run)
    construct(run, Design())
    # A tiny instance with no feasible plan is not worth compiling for.
    if (
        run.should_stop()
        or instance.periods == 1
        or (run.proven_infeasible and instance.k <= MAX_EXACT_ORDERS)
    ):
        return
    # Setting up a search takes about as long as this many scorings, and cannot be stopped.
    if run.remaining() > _SET_UP_SCORINGS * run.scoring_seconds:
        anneal(run, Design(), threads)


def construct(run: Run, design: Design) -> None:
    if not run.should_stop():
        run.offer(cut_each_product(run.instance))
    if design.subset_cut and run.instance.k <= MOST_ORDERS:
        slots = subset_cut(run.instance, _within(run, _CUT_SHARE))
        if slots is not None:
            run.offer(slots)


def _within(run: Run, share: float) -> Callable[[], bool]:
    """A test for the end of a step that may take this share of the time."""
    kept_back = 0 if run.time_limit is None else (1 - share) * run.remaining()
    return lambda: run.should_stop() or run.remaining() < kept_back


def _is_tiny(run: Run) -> bool:
    k, n = run.instance.k, run.instance.n
    if k > MAX_EXACT_ORDERS:
        return False
    # The first and the last period take next to no time.
    return bool(3**k * (min(n, k) - 2) <= _EXACT_STEPS * min(max(run.remaining() / 3, 0.1), 1))


def _solve_exactly(run: Run) -> None:
    case = solve_exactly(run.instance)
    if case.solution is None or case.solution.periods is None or case.optimum is None:
        run.prove_infeasible("every way to share out the orders breaks a capacity")
    else:
        run.offer(case.solution.periods - 1)
        run.prove_bound(case.optimum)


def anneal(run: Run, design: Design, threads: int = 1) -> None:
    # Imported late: loading Numba takes longer than all that comes before.
    with run.clock.starting_up():
        from reference_solver.hybrid.annealer import Annealer
        from reference_solver.pacing import problem_of

    start, problem, floor = run.best_slots, problem_of(run), run.lower_bound
    assert start is not None
    annealers = [Annealer(run, problem, start, design, 0, floor)]
    if not annealers[0].is_ready():
        return
    endless = run.time_limit is None and run.iteration_limit is None
    stretch = _FIRST_STRETCH_SECONDS if endless else math.inf
    budgets = [Budget(run, stretch)]
    annealers[0].first_round(budgets[0])
    if not run.should_stop() and not run.proven_infeasible:
        steps = budgets[0].expected_steps()
        seconds = _BOUND_SHARE * min(run.remaining(), steps / 500_000 if budgets[0].repeatable else stretch)
        run.record(strong_bound(run.instance, seconds, run.should_stop))
    if not run.should_stop() and not run.proven_infeasible and run.best_score and not run.best_score.feasible:
        slots = pack(run.instance, _PACKING_SHARE * run.remaining(), _within(run, _PACKING_SHARE))
        if slots is not None:
            annealers[0].keep_feasible_from(slots)
    for number in range(1, threads):
        if not run.should_stop():
            annealers.append(Annealer(run, problem, annealers[0].best_slots, design, number, floor))
            budgets.append(Budget(run, stretch))
    if run.proven_infeasible and not budgets[0].repeatable:
        annealers[0].first_round(budgets[0])
    else:
        _run_together(run, annealers, budgets)
    run.iterations = sum(budget.steps for budget in budgets)
    while endless and not run.should_stop() and not run.proven_infeasible:
        stretch *= 2
        run.record(strong_bound(run.instance, _BOUND_SHARE * stretch, run.should_stop))
        budgets = [Budget(run, stretch) for _ in annealers]
        _run_together(run, annealers, budgets)
        run.iterations += sum(budget.steps for budget in budgets)
    run.searched = run.iterations > 0
    for annealer in reversed(annealers):
        run.offer(annealer.best_slots)


def _run_together(run: Run, annealers: list["Annealer"], budgets: list[Budget]) -> None:
    with ThreadPoolExecutor(len(annealers)) as pool:
        others = [
            pool.submit(a.other_rounds, budget) for a, budget in zip(annealers[1:], budgets[1:], strict=True)
        ]
        try:
            annealers[0].other_rounds(budgets[0])
            wait(others)
        except BaseException:
            run.interrupted = True
            raise
    for other in others:
        other.result()
