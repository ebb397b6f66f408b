"""Checks of a solver or a scoring function, each one call in a pytest test.

Both take these settings:

- `examples` (400) and `seed` (0): how many instances are drawn, and which.
- `max_orders` (6), `max_periods` (4) and `max_demand` (10^12).
- `kind` and `weights`: fix the objective, for code that supports only one. Left out, they vary.
- `huge_priorities` (False): draw priorities up to ±2^62. Otherwise no number or sum passes 2^53.
"""

from collections.abc import Callable
from numbers import Real
from typing import Any

from plp_data.evaluation.exact import solve_exactly
from plp_data.execution.function import keeping_defaults
from plp_data.model.arguments import checked_whole
from plp_data.model.errors import ParameterError, shown
from plp_data.model.instance import Instance
from plp_data.testing.scoring_check import find_scoring_fault
from plp_data.testing.solver_check import Fault, Settings, find_fault

__all__ = ["CheckFailed", "check_scoring", "check_solver", "solve_exactly"]


class CheckFailed(AssertionError):
    """A fault was found. `instance` is the smallest that shows it, and `kind` names it in a word or two."""

    instance: Instance
    kind: str


def check_solver(
    solver: Callable[..., Any],
    *,
    exact: bool = False,
    time_limit: float | None = None,
    iterations: int | None = None,
    **settings: Any,
) -> None:
    """Check that a solver's plans are well formed and all its claims true.

    Args:
        solver: A function of an instance, as for `bench`. If it needs `time_limit`, `seed` or `iterations`,
            it gets 1 second, the check's seed and 1,000; defaults of its own are kept. It returns a plan,
            None for no plan, a Solution, or a result: an object or dict with `solution` (or `assignment`)
            and any of `status`, `objective` and `lower_bound`.
        exact: Also demand the optimum, however the instance is shuffled, renamed or scaled.
        time_limit: Seconds for each call, passed if the solver takes them. They are not enforced.
        iterations: Passed likewise.
        **settings: Which instances are drawn; see the module's documentation.

    Raises:
        CheckFailed: A fault was found.
        ParameterError: A setting is out of range.

    Example:
        >>> def deal(instance, seed):
        ...     return [(row + seed) % instance.periods + 1 for row in range(instance.k)]
        >>> check_solver(deal, examples=20)
    """
    __tracebackhide__ = True
    _require_callable(solver)
    drawing = Settings(exact=exact, **settings)
    chosen: dict[str, float] = {}
    if time_limit is not None:
        if not isinstance(time_limit, Real) or not time_limit > 0:
            raise ParameterError(f"time_limit: expected more than 0 seconds, got {shown(time_limit)}")
        chosen["time_limit"] = time_limit
    if iterations is not None:
        chosen["iterations"] = checked_whole("iterations", iterations, 0, 2**53)
    limits = {"time_limit": 1.0, "seed": drawing.seed, "iterations": 1000}
    _raise(find_fault(keeping_defaults(solver, limits, chosen), drawing))


def check_scoring(
    score: Callable[[Instance, list[int]], Any] | None = None,
    *,
    move_delta: Callable[[Instance, list[int], int, int], Any] | None = None,
    swap_delta: Callable[[Instance, list[int], int, int], Any] | None = None,
    **settings: Any,
) -> None:
    """Raise CheckFailed unless the given functions agree with `evaluate`, to a relative 1e-9.

    They are called as `score(instance, periods)`, `move_delta(instance, periods, order, period)` and
    `swap_delta(instance, periods, one, other)`, with orders as positions from 0. Each returns the objective
    (or its change), or a pair of violations and objective.
    """
    __tracebackhide__ = True
    given = {"score": score, "move_delta": move_delta, "swap_delta": swap_delta}
    functions: dict[str, Any] = {name: function for name, function in given.items() if function is not None}
    for function in functions.values() or [None]:
        _require_callable(function)
    _raise(find_scoring_fault(functions, Settings(**settings)))


def _require_callable(function: object) -> None:
    if not callable(function):
        raise TypeError(f"expected a function to check, got {type(function).__name__}")


def _raise(fault: Fault | None) -> None:
    __tracebackhide__ = True
    if fault is not None:
        error = CheckFailed("\n".join([fault.finding.kind, *fault.lines(), f"instance: {fault.instance!r}"]))
        error.instance, error.kind = fault.instance, fault.finding.kind
        raise error from fault.finding.__cause__
