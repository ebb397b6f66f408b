"""Checks of a solver or a scoring function, each one call in a pytest test."""

from collections.abc import Callable
from typing import Any

from plp_data.evaluation.exact import solve_exactly
from plp_data.model.instance import Instance
from plp_data.model.problem import problem_data
from plp_data.testing.scoring_check import find_scoring_fault
from plp_data.testing.solver_check import CheckSettings, Counterexample
from plp_data.testing.stages import SolverCheck

__all__ = ["CheckFailed", "check_scoring", "check_solver", "solve_exactly"]


class CheckFailed(AssertionError):
    """A check found a fault.

    Attributes:
        instance: The smallest instance found that shows it.
        kind: The fault in a word or two, such as "crash" or "false status".
        expected: What a correct answer would have been.
        got: What came instead.
        notes: Further lines of the message, such as "passes with 64 orders, fails with 65".
    """

    instance: Instance
    kind: str
    expected: str
    got: str
    notes: tuple[str, ...]


def check_solver(
    solver: Callable[..., Any] | str,
    *,
    exact: bool = False,
    thorough: bool = False,
    repeatable: bool = False,
    dated: bool = False,
    time_limit: float | None = None,
    iterations: int | None = None,
    instance: Instance | None = None,
    zero_based: bool = False,
    progress: Callable[[int], None] = lambda runs: None,
    **settings: Any,
) -> None:
    """Check that a solver's plans are well formed and all its claims true.

    Args:
        solver: A function of an instance, as for `bench`. If it needs `time_limit`, `seed` or `iterations`,
            it gets 1 second, the check's seed and 1,000; defaults of its own are kept. It returns a plan,
            None for no plan, a Solution, or a result: an object or dict with `solution` (or `assignment`)
            and any of `status`, `objective` and `lower_bound`. Or a command, such as
            "./solver {instance} {solution}", which may also have {time_limit} and {seed}.
        exact: Also demand the optimum, however the instance is shuffled, renamed or scaled.
        thorough: Also try up to 4,000 orders, 80 periods and 20 products, and awkward ids and names, and
            hold the solver to `time_limit` (1 by default) plus 0.4 seconds and a tenth. A pass prints
            what was tried. A solver may refuse a size by raising LimitError.
        repeatable: Also demand the same plan for the same instance and seed.
        dated: Also draw the rules of plp-instance/2, alone and together: shares, capacities by period,
            windows and previous periods. A failure keeps only those that it needs.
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
        ParameterError: A setting is out of range, or the command cannot be run.
        TypeError: The solver is neither a function nor a command, or a setting is unknown.

    Example:
        >>> def deal(instance, seed):
        ...     return [(row + seed) % instance.periods + 1 for row in range(instance.k)]
        >>> check_solver(deal, examples=20)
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
        time_limit=time_limit,
        iterations=iterations,
        instance=instance,
        zero_based=zero_based,
        progress=lambda run, _: progress(run),
        **settings,
    )
    _raise(check.find_fault())
    if thorough:
        print(*check.summary(), sep="\n")


def check_scoring(
    score: Callable[[Instance, list[int]], Any] | None = None,
    *,
    move_delta: Callable[[Instance, list[int], int, int], Any] | None = None,
    swap_delta: Callable[[Instance, list[int], int, int], Any] | None = None,
    dated: bool = False,
    **settings: Any,
) -> None:
    """Check that scoring and delta functions agree with `evaluate`, to a relative 1e-9.

    Each function returns the objective (or its change), or a pair of violated capacities and objective, or a
    triple with the orders outside their windows in front. Periods count from 1, and orders are positions
    from 0.

    Args:
        score: Called as `score(instance, periods)`.
        move_delta: Called as `move_delta(instance, periods, order, period)`.
        swap_delta: Called as `swap_delta(instance, periods, one, other)`.
        dated: Also draw the rules of plp-instance/2. Plans and moves may then leave a window.
        **settings: `examples` (400) and `seed` (0) say how many instances are drawn, and which.
            `max_orders` (6), `max_periods` (4) and `max_demand` (10^12) limit them. `kind` and `weights` fix
            the objective, which otherwise varies. `huge_priorities` (False) draws priorities up to ±2^62;
            without it no number or sum passes 2^53.

    Raises:
        CheckFailed: A function gave another value, or crashed.
        ParameterError: A setting is out of range.
        TypeError: No function was given, or a setting is unknown.

    Example:
        >>> from plp_data import evaluate
        >>> check_scoring(lambda instance, periods: evaluate(instance, periods).objective, examples=20)
    """
    __tracebackhide__ = True
    given = {"score": score, "move_delta": move_delta, "swap_delta": swap_delta}
    functions: dict[str, Any] = {name: function for name, function in given.items() if function is not None}
    for function in functions.values() or [None]:
        _require_callable(function)
    _raise(find_scoring_fault(functions, CheckSettings(dated=dated, **settings)))


def _require_callable(function: object) -> None:
    if not callable(function):
        raise TypeError(f"expected a function to check, got {type(function).__name__}")


def _raise(found: Counterexample | None) -> None:
    __tracebackhide__ = True
    if found is not None:
        raise _failure(found) from found.fault.__cause__


def _failure(found: Counterexample) -> CheckFailed:
    instance, fault, context = found
    lines = [fault.kind, f"expected: {fault.expected}", f"got:      {fault.got}", *context]
    if rules := problem_data(instance).rules:
        lines.append(f"rules:    {', '.join(rules)}")
    error = CheckFailed("\n".join([*lines, f"instance: {instance!r}"]))
    error.instance, error.kind, error.expected, error.got, error.notes = instance, *fault.args, context
    return error
