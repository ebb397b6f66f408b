"""Trying someone's scoring and delta functions against the evaluator."""

import random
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
from plp_data.testing.evaluator_settings import evaluator_settings
from plp_data.testing.failure import _raise, _require_callable
from plp_data.testing.incremental.protocol import has_counts
from plp_data.testing.incremental.sequences import random_plan
from plp_data.testing.recipes import Recipe, build
from plp_data.testing.solver_check import FLOAT_NOISE, CheckSettings, Counterexample, first_fault, plan_text
from plp_data.testing.thresholds import first_fault_at_size

Function = Callable[..., Any]
_PARTS = ("outside_window", "violation_count", "exact")
_TRIALS_A_RECIPE = 4


def check_scoring(
    score: Callable[[Instance, list[int]], Any] | None = None,
    *,
    move_delta: Callable[[Instance, list[int], int, int], Any] | None = None,
    swap_delta: Callable[[Instance, list[int], int, int], Any] | None = None,
    thorough: bool = False,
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
        thorough: Also try up to 4,000 orders, 80 periods and 20 products, and awkward ids and names.
        dated: Also draw the rules of plp-instance/2. Plans and moves may then leave a window.
        **settings: `examples` (400) and `seed` (0) say how many instances are drawn, and which.
            `max_orders` (6), `max_periods` (4), `max_products` (3) and `max_demand` (10^12) limit them, and
            those of `thorough` too. `kind` and `weights` fix the objective, which otherwise varies.
            `huge_priorities` (False) draws priorities up to ±2^62; without it no number or sum passes 2^53.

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
    settings.pop("exact", None)  # callers may share their settings with `check_solver`
    checked, limits = evaluator_settings(check_scoring, settings, dated=dated, thorough=thorough)
    _raise(first_fault(_trials, lambda trial: _try(functions, trial), checked))
    if thorough:
        _raise(_fault_at_size(functions, checked, limits))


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


def _fault_at_size(
    functions: dict[str, Function], settings: CheckSettings, limits: tuple[int, int, int]
) -> Counterexample | None:
    def fault_in(recipe: Recipe) -> Counterexample | None:
        instance, draw = build(recipe)[0], random.Random(repr(recipe))
        last = instance.k - 1
        for count in range(_TRIALS_A_RECIPE):
            plan = random_plan(instance, draw)
            one, other = draw.randint(0, last), draw.randint(0, last)
            period = draw.randint(1, instance.n)
            if count == 0:  # a fixed array misses the last order and the last period first
                one, period, plan[last], plan[other] = last, instance.n, 1, instance.n
            if found := _try(functions, _Trial(instance, tuple(plan), one, other, period)):
                return found
        return None

    return first_fault_at_size(fault_in, settings, limits)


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
            call = ", ".join(map(str, ("instance", plan_text(list(plan)), *arguments)))
            goals = f"that plan has g1 = {before.g1}, g2 = {before.g2} and g3 = {before.g3}"
            if instance.previous.any():
                goals = f"{goals.replace(' and ', ', ')} and g4 = {before.g4}"
            return Counterexample(instance, fault, (f"call:     {name}({call})", f"ours:     {goals}"))
    return None


def _compare(
    name: str, answer: Any, outside: int, violations: int, value: Fraction, ranked: int, size: Fraction
) -> None:
    kind = f"wrong {name.replace('_', ' ')}"
    if has_counts(answer):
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
