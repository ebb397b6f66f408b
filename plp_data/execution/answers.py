"""Turning whatever a solver does into a Solution, or into a Fault."""

import math
import traceback
from collections.abc import Callable, Mapping
from typing import Any

from plp_data.model.errors import InputError
from plp_data.model.instance import Instance
from plp_data.model.solution import Solution, plan_periods

_CLAIMS = ("status", "objective", "lower_bound")
_PLAN_NAMES = ("solution", "assignment", "plan", "periods")


class Fault(Exception):
    """What a solver did wrong. `kind` is a word or two for tables."""

    def __init__(self, kind: str, expected: str, got: str) -> None:
        super().__init__(kind, expected, got)
        self.kind, self.expected, self.got = kind, expected, got


def call_safely(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except Fault:
        raise
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)[1:]
        place = f" at {frames[-1].filename}, line {frames[-1].lineno}" if frames else ""
        raise Fault("crash", "an answer", f"{type(error).__name__}: {error}{place}") from error


def as_solution(instance: Instance, answer: Any) -> Solution:
    """From a plan, None for no plan, a Solution, or an object or dict with a plan and claims."""
    try:
        plan, claims = _plan_and_claims(instance, answer)
        if isinstance(plan, Solution):
            claims = {name: getattr(plan, name) for name in _CLAIMS} | claims
            plan = None if plan.periods is None else plan
        if plan is None and claims.get("status") is None:
            claims["status"] = "unknown"
        periods = None if plan is None else plan_periods(instance, plan)
        return Solution.for_instance(instance, periods, **claims)
    except InputError as error:
        expected = f"a period from 1 to {instance.periods} for each order, and well-formed claims"
        raise Fault("malformed answer", expected, str(error)) from None


def _plan_and_claims(instance: Instance, answer: Any) -> tuple[Any, dict[str, Any]]:
    if isinstance(answer, Solution):
        return answer, {}
    names = (*_PLAN_NAMES, *_CLAIMS)
    if isinstance(answer, Mapping):
        fields = {name: answer[name] for name in names if name in answer and name not in instance.ids}
    else:
        fields = {name: getattr(answer, name) for name in names if hasattr(answer, name)}
    if not fields:
        return answer, {}
    plan = next((fields[name] for name in _PLAN_NAMES if fields.get(name) is not None), None)
    claims = {name: fields[name] for name in _CLAIMS if fields.get(name) is not None}
    # How solvers usually say that they have no plan, or no bound.
    for name, nothing in (("objective", math.inf if plan is None else None), ("lower_bound", -math.inf)):
        if name in claims and claims[name] == nothing:
            del claims[name]
    return plan, claims
