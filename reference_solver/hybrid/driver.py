"""The order of the hybrid's work: cheap answers first."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING

from plp_data.evaluation.exact import MAX_EXACT_ORDERS, searched_periods, solve_exactly
from plp_data.evaluation.packing import packed_plan
from plp_data.evaluation.workload import workload_of
from plp_data.model.arguments import checked_whole
from plp_data.model.numbers import Ints
from plp_data.model.problem import CAPACITY_LISTS, WINDOWS, problem_data
from reference_solver.bounds import strong_bound
from reference_solver.clock import Budget
from reference_solver.construction import cut_each_product, sort_and_cut
from reference_solver.hybrid.draining import MOST_EFFORT, drain
from reference_solver.hybrid.exact_cover import exact_cover
from reference_solver.hybrid.filling import fill_periods
from reference_solver.hybrid.packing import pack
from reference_solver.hybrid.parameters import Parameters, parameters_for
from reference_solver.hybrid.subset_cut import MOST_ORDERS, subset_cut
from reference_solver.openings import openings
from reference_solver.run import Run

if TYPE_CHECKING:
    from reference_solver.hybrid.annealer import Annealer

# Without any limit, the search goes on in stretches that double from this length.
_FIRST_STRETCH_SECONDS = 10.0
# The exact solver cannot be stopped, so it gets no more steps than take about a second.
_EXACT_STEPS = 2_000_000
_SET_UP_SCORINGS = 40
_STEPS_A_SECOND = 500_000  # gives the bound its time under an iteration limit
_OVERLOAD_SECONDS_AN_ORDER = 0.005  # at most, where no plan is feasible
# Parts of the time that is left.
_BOUND_TIME, _CUT_TIME, _PACKING_TIME = 0.04, 0.2, 0.4
_COVER_TIME, _FILLING_TIME, _DRAINING_TIME = 0.6, 0.7, 0.1


def search(run: Run, *, threads: int = 1) -> None:
    """`threads` independent searches run at once, and the best plan wins."""
    search_with(run, parameters_for(run.instance), checked_whole("threads", threads, 1, 256))


def search_with(run: Run, parameters: Parameters, threads: int = 1) -> None:
    """Search with the given parameters, instead of those that suit the instance."""
    instance = run.instance
    run.offer(sort_and_cut(instance))
    if not run.solved and _is_tiny(run):
        _solve_exactly(run)
    if problem_data(instance).rules:
        _search_dated(run, parameters, threads)
        return
    construct(run, parameters)
    covered = _cover(run) if parameters.exact_cover else None
    # A tiny instance with no feasible plan is not worth compiling for.
    if (
        run.should_stop()
        or instance.periods == 1
        or (run.proven_infeasible and instance.k <= MAX_EXACT_ORDERS)
    ):
        return
    # Setting up a search takes about as long as this many scorings, and cannot be stopped.
    if run.remaining() > _SET_UP_SCORINGS * run.scoring_seconds:
        anneal(run, parameters, threads, covered)


def _search_dated(run: Run, parameters: Parameters, threads: int) -> None:
    places = openings(run.instance)
    if not len(places.movable):
        if (score := run.offer(places.first)).feasible:
            run.prove_bound(score.exact)
        else:
            run.prove_infeasible("no order has a choice of periods, and the only plan breaks a capacity")
        return
    clock = run.clock_for(_FILLING_TIME)
    for backwards, by_product in itertools.product((True, False), repeat=2):
        if clock.remaining():
            slots = fill_periods(run.instance, clock, by_product=by_product, backwards=backwards)
            if slots is not None:
                run.offer(slots)
    _cover(run)
    if not run.should_stop() and run.remaining() > _SET_UP_SCORINGS * run.scoring_seconds:
        anneal(run, parameters, threads)


def construct(run: Run, parameters: Parameters) -> None:
    if not run.should_stop():
        run.offer(cut_each_product(run.instance))
    if parameters.subset_cut and run.instance.k <= MOST_ORDERS:
        slots = subset_cut(run.instance, run.clock_for(_CUT_TIME))
        if slots is not None:
            run.offer(slots)


def _cover(run: Run) -> Ints | None:
    """A plan with level products. Its score may be poor until the others are annealed."""
    if run.should_stop() or run.proven_infeasible or run.iteration_limit == 0 or run.best_slots is None:
        return None
    slots = exact_cover(run.instance, run.best_slots, run.clock_for(_COVER_TIME))
    if slots is not None:
        run.offer(slots)
    return slots


def _is_tiny(run: Run) -> bool:
    k = run.instance.k
    if k > MAX_EXACT_ORDERS:
        return False
    # The first and the last period take next to no time.
    return bool(
        3**k * (searched_periods(run.instance) - 2) <= _EXACT_STEPS * min(max(run.remaining() / 3, 0.1), 1)
    )


def _solve_exactly(run: Run) -> None:
    case = solve_exactly(run.instance)
    if case.solution is None or case.solution.periods is None or case.optimum is None:
        run.prove_infeasible("every way to share out the orders breaks a capacity")
    else:
        run.offer(case.solution.periods - 1)
        run.prove_bound(case.optimum)


def anneal(run: Run, parameters: Parameters, threads: int = 1, start: Ints | None = None) -> None:
    # Imported late: loading Numba takes longer than all that comes before.
    with run.clock.starting_up():
        from reference_solver.hybrid.annealer import Annealer
        from reference_solver.kernels.loading import problem_of

    start, problem, floor = run.best_slots if start is None else start, problem_of(run), run.lower_bound
    assert start is not None
    annealers = [Annealer(run, problem, start, parameters, 0, floor)]
    if not annealers[0].is_ready():
        return
    endless = run.time_limit is None and run.iteration_limit is None
    stretch = _FIRST_STRETCH_SECONDS if endless else math.inf

    def new_budget() -> Budget:
        return Budget(run.clock_for(1, stretch), run.iteration_limit)

    budgets = [new_budget()]
    annealers[0].first_round(budgets[0])
    _bound_and_pack(run, annealers[0], min(stretch, (run.iteration_limit or math.inf) / _STEPS_A_SECOND))
    for number in range(1, threads):
        if not run.should_stop():
            annealers.append(Annealer(run, problem, annealers[0].best_slots, parameters, number, floor))
            budgets.append(new_budget())
    if not run.proven_infeasible or budgets[0].repeatable:
        _run_together(run, annealers, budgets)
    elif problem.rules:  # a planner still needs the plan with the least overload
        stretch = min(stretch, _OVERLOAD_SECONDS_AN_ORDER * (run.instance.k + 50))
        budgets += [new_budget() for _ in annealers]
        _run_together(run, annealers, budgets[-len(annealers) :])
    else:
        annealers[0].first_round(budgets[0])
    while endless and not run.should_stop() and not run.proven_infeasible:
        stretch *= 2
        _bound_and_pack(run, annealers[0], stretch)
        budgets += [new_budget() for _ in annealers]
        _run_together(run, annealers, budgets[-len(annealers) :])
    run.iterations = sum(budget.steps for budget in budgets)
    run.searched = run.iterations > 0
    for annealer in reversed(annealers):
        run.offer(annealer.best_slots)


def _bound_and_pack(run: Run, annealer: "Annealer", search_seconds: float) -> None:
    if run.should_stop() or run.proven_infeasible or run.iteration_limit == 0:
        return
    run.record(strong_bound(run.instance, run.clock_for(_BOUND_TIME, search_seconds).limit, run.should_stop))
    if not run.should_stop() and not run.proven_infeasible and run.best_score and not run.best_score.feasible:
        rules = problem_data(run.instance).rules
        if rules and (slots := packed_plan(workload_of(run.instance), run.should_stop)) is not None:
            annealer.take_packed(slots)
            return
        if {CAPACITY_LISTS, WINDOWS} & set(rules):  # `pack` needs equal periods
            return
        clock = run.clock_for(_PACKING_TIME)
        slots = pack(run.instance, clock.limit, lambda: not clock.remaining())
        if slots is not None:
            annealer.take_packed(slots)
        elif not rules:
            # Draining ignores the objective, so its plan is only a reserve, and annealing keeps its own.
            effort = min(run.iteration_limit or MOST_EFFORT, MOST_EFFORT)
            run.offer(
                drain(run.instance, annealer.best_slots, run.seed, run.clock_for(_DRAINING_TIME), effort)
            )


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
