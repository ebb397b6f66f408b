"""Checks of a solver or a scoring function, each one call in a pytest test."""

from collections.abc import Callable
from typing import Any

from plp_data.evaluation.exact import solve_exactly
from plp_data.formats.files import FilePath
from plp_data.model.instance import Instance
from plp_data.testing.failure import CheckFailed, _raise, _require_callable
from plp_data.testing.incremental.check import check_incremental
from plp_data.testing.scoring_check import check_scoring
from plp_data.testing.stages import SolverCheck

__all__ = ["CheckFailed", "check_incremental", "check_scoring", "check_solver", "solve_exactly"]


def check_solver(
    solver: Callable[..., Any] | str,
    *,
    exact: bool = False,
    thorough: bool = False,
    repeatable: bool = False,
    dated: bool = False,
    quality: bool = False,
    baseline: FilePath | None = None,
    save_scorecard: FilePath | None = None,
    overwrite: bool = False,
    time_limit: float | None = None,
    iterations: int | None = None,
    instance: Instance | None = None,
    zero_based: bool = False,
    progress: Callable[[int], None] = lambda runs: None,
    **settings: Any,
) -> None:
    """Check that a solver's plans are well formed and all its claims true.

    A pass prints what was tried, and a scorecard that shows how well the solver did beside our `greedy`.

    Args:
        solver: A function of an instance, as for `bench`. If it needs `time_limit`, `seed` or `iterations`,
            it gets 1 second, the check's seed and 1,000; defaults of its own are kept. It returns a plan,
            None for no plan, a Solution, or a result: an object or dict with `solution` (or `assignment`)
            and any of `status`, `objective` and `lower_bound`. Or a command, such as
            "./solver {instance} {solution}", which may also have {time_limit} and {seed}.
        exact: Also demand the optimum, however the instance is shuffled, renamed or scaled.
        thorough: Also try up to 4,000 orders, 80 periods and 20 products, and awkward ids and names, and
            hold the solver to `time_limit` (1 by default) plus 0.4 seconds and a tenth. A solver may refuse
            a size by raising LimitError.
        repeatable: Also demand the same plan for the same instance and seed.
        dated: Also draw the rules of plp-instance/2, alone and together: shares, capacities by period,
            windows and previous periods. A failure keeps only those that it needs.
        quality: The solver is a search. Also run it on instances of 30 orders, and fail if a single move
            improves too many of its plans. The failure says which part of the problem to look at.
        baseline: A file that `save_scorecard` wrote under the same settings. Fail if the solver has
            become clearly worse since.
        save_scorecard: After a pass, store the solver's results in this file.
        overwrite: Replace the file of `save_scorecard` if it exists.
        time_limit: Seconds for each call. A function gets them if it takes them. Without `thorough` it is
            not held to them, and a command, which gets 1 by default, hangs if it runs 5 seconds longer.
        iterations: Passed to a function that takes them.
        instance: Check on this instance alone.
        zero_based: The command counts periods from 0.
        progress: Called before each run of the solver, with its number from 1.
        **settings: `examples` (400) and `seed` (0) say how many instances are drawn, and which.
            `max_orders` (6), `max_periods` (4), `max_products` (3) and `max_demand` (10^12) limit them, and
            those of `thorough` too. `kind` and `weights` fix the objective, which otherwise varies.
            `huge_priorities` (False) draws priorities up to ±2^62; without it no number or sum passes 2^53.

    Raises:
        CheckFailed: A fault was found.
        ParameterError: A setting is out of range or not the baseline's, or the command cannot be run.
        InputError: The baseline cannot be read.
        TypeError: The solver is neither a function nor a command, or a setting is unknown.

    Example:
        >>> def deal(instance, seed):
        ...     return [(row + seed) % instance.periods + 1 for row in range(instance.k)]
        >>> check_solver(deal, examples=20)  # doctest: +ELLIPSIS
        passed: ... runs, no fault
        ...
    """
    __tracebackhide__ = True
    if not isinstance(solver, str):
        _require_callable(solver)
    check = SolverCheck(
        solver,
        exact=exact,
        thorough=thorough,
        repeatable=repeatable,
        dated=dated,
        quality=quality,
        baseline=baseline,
        save_scorecard=save_scorecard,
        overwrite=overwrite,
        time_limit=time_limit,
        iterations=iterations,
        instance=instance,
        zero_based=zero_based,
        progress=lambda run, _: progress(run),
        **settings,
    )
    _raise(check.find_fault())
    print(*check.summary(), sep="\n")
