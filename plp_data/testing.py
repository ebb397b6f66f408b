"""Checks of a solver or a scoring function, each one call in a pytest test.

Both take these settings:

- `examples` (400) and `seed` (0): how many instances are drawn, and which.
- `max_orders` (6), `max_periods` (4) and `max_demand` (10^12).
- `kind` and `weights`: fix the objective, for code that supports only one. Left out, they vary.
"""

from collections.abc import Callable
from typing import Any

from plp_data.judging.exact import solve_exactly
from plp_data.judging.scoring_check import find_scoring_fault
from plp_data.judging.solver_check import Fault, Settings, find_fault
from plp_data.model.instance import Instance

__all__ = ["CheckFailed", "check_scoring", "check_solver", "solve_exactly"]


class CheckFailed(AssertionError):
    """A fault was found. `instance` is the smallest that shows it, and `kind` names it in a word or two."""

    instance: Instance
    kind: str


def check_solver(solver: Callable[[Instance], Any], *, exact: bool = False, **settings: Any) -> None:
    """Raise CheckFailed unless the solver's plans are well formed and all its claims true.

    The solver returns a plan, None for no plan, a Solution, or a result: an object or dict with `solution`
    (or `assignment`) and any of `status`, `objective` and `lower_bound`. Only with `exact` must it reach
    the optimum, however the instance is shuffled, renamed or scaled.
    """
    __tracebackhide__ = True
    _require_callable(solver)
    _raise(find_fault(solver, Settings(exact=exact, **settings)))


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
