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
from plp_data.testing.solver_check import FLOAT_NOISE, CheckSettings, Counterexample, first_fault

Function = Callable[..., Any]
_PARTS = ("outside_window", "violation_count", "exact")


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
