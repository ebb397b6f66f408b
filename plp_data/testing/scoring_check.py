"""Trying someone's scoring and delta functions against the evaluator."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from hypothesis import strategies as st

from plp_data import strategies
from plp_data.evaluation.score import evaluate, ranked_violations
from plp_data.execution.answers import Fault, call_safely
from plp_data.model.errors import InputError, shown
from plp_data.model.instance import Instance
from plp_data.model.numbers import exact
from plp_data.testing.failure import _raise, _require_callable
from plp_data.testing.solver_check import FLOAT_NOISE, CheckSettings, Counterexample, first_fault

Function = Callable[..., Any]
_PARTS = ("outside_window", "violation_count", "exact")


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


class _Trial(NamedTuple):
    instance: Instance
    plan: tuple[int, ...]
    one: int
    other: int
    period: int

    def on(self, simpler: Instance) -> "_Trial":
        return self._replace(instance=simpler)


@st.composite
def _trials(draw: st.DrawFn, settings: CheckSettings) -> _Trial:
    instance = draw(settings.instances())
    orders, periods = st.integers(0, instance.k - 1), st.integers(1, instance.periods)
    plan = tuple(draw(strategies.plans(instance)))
    return _Trial(instance, plan, draw(orders), draw(orders), draw(periods))


def find_scoring_fault(functions: dict[str, Function], settings: CheckSettings) -> Counterexample | None:
    """`functions` may hold "score", "move_delta" and "swap_delta"."""
    return first_fault(_trials, lambda trial: _try(functions, trial), settings)


def _try(functions: dict[str, Function], trial: _Trial) -> Counterexample | None:
    instance, plan, one, other, period = trial
    before = evaluate(instance, plan)
    for name, function in functions.items():
        changed = list(plan)
        arguments: tuple[int, ...] = ()
        if name == "move_delta":
            arguments, changed[one] = (one, period), period
        elif name == "swap_delta":
            arguments, changed[one], changed[other] = (one, other), plan[other], plan[one]
        if arguments and changed == list(plan):
            continue
        after = evaluate(instance, changed)
        expected = [getattr(after, part) - (getattr(before, part) if arguments else 0) for part in _PARTS]
        # A pair may count a broken window as `IncrementalEvaluator` does.
        ranked = ranked_violations(expected[1], expected[0], instance.periods, len(instance.products))
        try:
            answer = call_safely(function, instance, list(plan), *arguments)
            call_safely(
                _compare, name, answer, *expected, ranked, max(before.exact, after.exact, Fraction(1))
            )
        except Fault as fault:
            call = ", ".join(map(str, ("instance", list(plan), *arguments)))
            goals = f"that plan has g1 = {before.g1}, g2 = {before.g2} and g3 = {before.g3}"
            if instance.previous.any():
                goals = f"{goals.replace(' and ', ', ')} and g4 = {before.g4}"
            return Counterexample(instance, fault, (f"call:     {name}({call})", f"ours:     {goals}"))
    return None


def _compare(
    name: str, answer: Any, outside: int, violations: int, value: Fraction, ranked: int, size: Fraction
) -> None:
    kind = f"wrong {name.replace('_', ' ')}"
    if isinstance(answer, tuple) and len(answer) in (2, 3):
        *windows, capacities, answer = answer
        if windows not in ([], [outside]):
            raise Fault(kind, f"{outside} outside their windows", shown(windows[0]))
        if capacities not in ((violations,) if windows else (violations, ranked)):
            hint = " of capacities; orders outside their windows go in front, in a triple" * bool(outside)
            raise Fault(kind, f"{violations} violations{hint}", shown(capacities))
    try:
        close = abs(exact(getattr(answer, "objective", answer)) - value) <= FLOAT_NOISE * size
    except InputError:
        close = False
    if not close:
        raise Fault(kind, f"{value} ({float(value):.12g})", shown(answer))
