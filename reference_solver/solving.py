"""The one way in to every solver."""

import importlib
import inspect
from collections.abc import Callable
from typing import Any

import attrs

from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.model.arguments import MAX_SEED, checked_seconds, checked_whole, optional_whole
from plp_data.model.errors import ParameterError, counted, shown
from plp_data.model.instance import Instance, require_instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data, refuse_rules
from plp_data.model.solution import Plan, Solution, plan_periods
from reference_solver.clock import catching_signals
from reference_solver.construction import sort_and_cut
from reference_solver.libraries import library_versions
from reference_solver.openings import openings
from reference_solver.result import Result
from reference_solver.run import Progress, Run

# Each is a module with `search(run, **options)`, imported only when it is chosen.
SOLVERS = {
    "hybrid": "hybrid",
    "greedy": "paper.greedy",
    "vnd": "paper.vnd",
    "sa": "paper.annealing",
    "mip": "mip",
}
_PAPERS_PROBLEM_ONLY = ("greedy", "vnd", "sa")
# The other solvers come to an end by themselves.
DEFAULT_SECONDS = {"hybrid": 10.0}


def solve(
    instance: Instance,
    solver: str = "hybrid",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    start: Plan | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Result:
    """Find a plan. Ctrl-C or SIGTERM returns the best one so far.

    Args:
        instance: The problem, with the objective to minimise.
        solver: "hybrid", or the paper's "greedy", "vnd", "sa" or "mip".
        time_limit: Seconds of searching; loading and compiling come on top. Without any limit, `hybrid`
            takes 10 s and the others run to their end. `math.inf` is no limit for all.
        iterations: A limit in the solver's own steps. The same seed and iterations give the same plan,
            unless the time limit cuts in.
        seed: Of the solver's random choices.
        start: A plan to start from. Orders outside their windows are moved in; the result is never worse.
        progress: Called now and then with the seconds so far and the best score.
        **options: The solver's own, such as `threads=2` for `hybrid` or `cooling=0.9` for `sa`.

    Returns:
        The best plan, even if it breaks capacities, with its exact score and what is proven.

    Raises:
        ParameterError: For an unknown solver or option, or a value outside its range.
        InputError: If `start` is no plan for this instance.
        LimitError: If the instance is too large for `mip`.

    Example:
        >>> import plp_data, reference_solver
        >>> result = reference_solver.solve(plp_data.generate_perfect(k=2000, seed=7).instance)
        >>> result.status, result.score.objective
        ('optimal', 0.0)
    """
    require_instance(instance)
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_SECONDS.get(solver)
    run = Run(
        instance,
        time_limit=checked_seconds(time_limit),
        iteration_limit=optional_whole("iterations", iterations, 0, 2**62),
        seed=checked_whole("seed", seed, 0, MAX_SEED),
        progress=progress,
    )
    result = _solve(instance, solver, options, run, start)
    details = {**(result.solution.solver or {}), "libraries": library_versions(solver, options)}
    return attrs.evolve(result, solution=attrs.evolve(result.solution, solver=details))


def solve_in_wall_time(
    instance: Instance,
    solver: str,
    options: dict[str, Any],
    *,
    time_limit: float,
    iterations: int | None,
    seed: int,
    on_plan: Callable[[Ints], None],
) -> Result:
    """As in a campaign: loading counts against the limit, and `on_plan` gets each better plan's periods."""
    run = Run(
        instance,
        time_limit=time_limit,
        iteration_limit=iterations,
        seed=seed,
        on_plan=on_plan,
        counts_startup=True,
    )
    return _solve(instance, solver, options, run)


def warm_up(instance: Instance, solver: str, options: dict[str, Any]) -> None:
    """Check the options, and leave the solver's compiled code in the cache.

    The instance must need a search. Steps end it, since on a busy machine a time limit could come first.
    """
    instances = [instance]
    if solver == "hybrid":  # it has kernels of their own for dated rules
        instances.append(instance.replace(previous=[1] + [None] * (instance.k - 1)))
    for each in instances:
        _solve(
            each,
            solver,
            options,
            Run(each, time_limit=0.01 if solver == "mip" else None, iteration_limit=100),
        )


def require_known_rules(instance: Instance, solver: str) -> None:
    if solver in _PAPERS_PROBLEM_ONLY:
        refuse_rules(instance, f"the paper's {solver}", "use the solver hybrid or mip")


def _solve(
    instance: Instance, solver: str, options: dict[str, Any], run: Run, start: Plan | None = None
) -> Result:
    require_known_rules(instance, solver)
    with catching_signals(run.interrupt):
        with run.clock.starting_up():
            search = _search_function(solver, options)
        if start is not None:
            run.start = _within_windows(run, plan_periods(instance, start) - 1)
            run.offer(run.start)
        run.record(closed_form_bound(instance))
        search(run, **options)
        if run.best_slots is None:
            run.offer(sort_and_cut(run.instance))
        if not (run.searched or run.solved or run.proven_infeasible or instance.periods == 1):
            cure = "" if run.interrupted or run.crash else "; give it a higher limit"
            run.notes.append(f"the run ended before it had searched, so this is only a starting plan{cure}")
        return _result(instance, run, {"name": solver, "seed": run.seed, **options})


def _within_windows(run: Run, slots: Ints) -> Ints:
    outside = problem_data(run.instance).outside_window(slots)
    if len(outside):
        slots[outside] = openings(run.instance).nearest(slots)[outside]
        run.notes.append(
            f"the starting plan had {counted(len(outside), 'order')} outside the window, now moved in"
        )
    return slots


def _search_function(solver: str, options: dict[str, Any]) -> Callable[..., None]:
    if solver not in SOLVERS:
        raise ParameterError(f"solver: expected one of {', '.join(SOLVERS)}, got {shown(solver)}")
    search: Callable[..., None] = importlib.import_module(f"reference_solver.{SOLVERS[solver]}").search
    known = list(inspect.signature(search).parameters)[1:]
    for name in options:
        if name not in known:
            raise ParameterError(f"{solver} has no option {name}; its options are: {', '.join(known)}")
    return search


def _result(instance: Instance, run: Run, details: dict[str, Any]) -> Result:
    score = run.best_score
    assert score is not None and run.best_slots is not None
    if score.feasible and (run.proven_infeasible or score.exact < run.lower_bound):
        raise AssertionError(f"a plan that scores {score} contradicts a proof; please report this as a bug")
    if score.feasible:
        status = "optimal" if run.solved else "feasible"
    else:
        status = "infeasible" if run.proven_infeasible else "unknown"
    remarks = {"notes": list(run.notes), "crash": run.crash}
    solution = Solution.for_instance(
        instance,
        run.best_slots + 1,
        status=status,
        objective=score.exact,
        lower_bound=run.lower_bound,
        scored_with=instance.objective,
        solver=details | {key: value for key, value in remarks.items() if value},
    )
    return Result(
        solution=solution,
        score=score,
        status=status,
        lower_bound=run.lower_bound,
        seconds=run.elapsed(),
        startup_seconds=run.clock.startup_seconds,
        iterations=run.iterations,
        trace=tuple(run.trace),
        notes=tuple(run.notes),
        interrupted=run.interrupted,
        crash=run.crash,
    )
