"""This module finds out which operations and readings an evaluator has, and under which names."""

import inspect
from collections.abc import Callable, Sequence, Sized
from contextlib import suppress
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from plp_data.evaluation.score import evaluate
from plp_data.execution.answers import Fault, call_safely
from plp_data.model.instance import Instance

Factory = Callable[[Instance, list[int]], Any]

# The documented name comes first, and wins over its synonyms.
OPERATIONS = {
    "move": ("move", "apply_move", "do_move", "make_move"),
    "swap": ("swap", "apply_swap", "do_swap", "make_swap"),
    "move_delta": ("move_delta", "delta_move", "evaluate_move", "eval_move"),
    "swap_delta": ("swap_delta", "delta_swap", "evaluate_swap", "eval_swap"),
    "undo": ("undo", "undo_last", "revert", "rollback"),
    "reset": ("reset", "set_plan", "load_plan"),
}
READINGS = {
    "objective": ("objective", "objective_value", "get_objective", "cost", "total_cost", "score", "value"),
    "violation_count": ("violation_count", "violations", "n_violations", "num_violations", "get_violations"),
    "outside_window": ("outside_window",),
    "moved": ("moved",),
    "feasible": ("feasible", "is_feasible"),
    "periods": ("periods", "plan", "assignment"),
}
_PARAMETERS = {
    "move": ("order", "period"),
    "swap": ("one", "other"),
    "move_delta": ("order", "period"),
    "swap_delta": ("one", "other"),
    "undo": (),
    "reset": ("periods",),
}
_CALLS = {operation: f"{operation}({', '.join(names)})" for operation, names in _PARAMETERS.items()}


class Protocol(NamedTuple):
    factory: Factory
    names: dict[str, str]  # the evaluator's own name for each operation and reading that it has
    returns: dict[str, str]  # "delta" or "score", for a move or swap that returns one
    reset_takes_plan: bool

    @property
    def operations(self) -> list[str]:
        return [name for name in OPERATIONS if name in self.names]

    @property
    def readings(self) -> list[str]:
        return [name for name in READINGS if name in self.names]


def discover(factory: Factory, instance: Instance, plan: Sequence[int], *, dated: bool) -> Protocol:
    """Look at an evaluator of this plan, which must be feasible and end with an order in the last period."""
    if not _takes(factory, 2):
        raise TypeError(
            "factory: expected a class or function that can be called as factory(instance, periods)"
        )
    evaluator = call_safely(factory, instance, list(plan))
    title, names = type(evaluator).__name__, {}
    for name, synonyms in (OPERATIONS | READINGS).items():
        found = [each for each in synonyms if _serves_as(name, evaluator, each, plan)]
        if len(found) > 1 and found[0] != name and name not in ("periods", "feasible"):
            raise TypeError(f"{title} has {' and '.join(found)}; give the one to check the name {name}")
        if found and (dated or name != "moved"):
            names[name] = found[0]
    for name in _PARAMETERS.keys() & names.keys():
        method = getattr(evaluator, names[name])
        if not _takes(method, len(_PARAMETERS[name])) and not (name == "reset" and _takes(method, 0)):
            raise TypeError(f"{title}.{names[name]} has other parameters than the expected {_CALLS[name]}")
    returns: dict[str, str] = {
        name: meaning
        for name in ("move", "swap")
        if name in names and (meaning := _meaning_of_result(factory, instance, plan, name, names[name]))
    }
    takes_plan = "reset" in names and _takes(getattr(evaluator, names["reset"]), 1)
    protocol = Protocol(factory, names, returns, takes_plan)
    _require_something_to_check(protocol, title)
    return protocol


def _require_something_to_check(protocol: Protocol, title: str) -> None:
    has = protocol.names.keys()
    if not protocol.operations:
        raise TypeError(f"{title} has no operation to check; expected any of {', '.join(_CALLS.values())}")
    if "undo" in has and not has & {"move", "swap"}:
        raise TypeError(f"{title} has nothing to undo; expected {_CALLS['move']} or {_CALLS['swap']}")
    if not protocol.returns and not has & {"objective", "violation_count", "move_delta", "swap_delta"}:
        raise TypeError(
            f"{title} has nothing to compare with the exact score; expected a number as the attribute or "
            f"method objective or violation_count, or {_CALLS['move_delta']} or {_CALLS['swap_delta']}"
        )


def _takes(function: Callable[..., Any], count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # compiled code may have no signature
        pass
    return True


def _serves_as(name: str, evaluator: Any, attribute: str, plan: Sequence[int]) -> bool:
    """Return whether the attribute plays this role. Its name is no proof, as `periods` may be a count."""
    try:
        value = getattr(evaluator, attribute)
    except Exception:
        # A property that crashes is there all the same, and the check will report the crash.
        return name in READINGS and isinstance(getattr(type(evaluator), attribute, None), property)
    if name in OPERATIONS:
        return callable(value)
    if callable(value):
        if not _takes(value, 0):
            return False
        try:
            value = value()
        except Exception:
            return True
    if name == "objective":
        return is_number(score_parts(value)["objective"][1])
    if name == "periods":
        return isinstance(value, list | tuple | np.ndarray) and as_list(value) == list(plan)
    if name == "feasible":
        return isinstance(value, Integral | np.bool_) and value in (0, 1)
    return is_number(value) or (name == "violation_count" and isinstance(value, Sized) and not len(value))


def _meaning_of_result(
    factory: Factory, instance: Instance, plan: Sequence[int], operation: str, method: str
) -> str | None:
    """Return whether the method returns a "delta" or a "score", or None for anything else, such as True."""
    last, changed = instance.k - 1, list(plan)
    changed[last] = 1
    if operation == "swap":
        changed[0] = plan[last]
    with suppress(Fault):
        evaluator = call_safely(factory, instance, list(plan))
        result = call_safely(getattr(evaluator, method), last, 1 if operation == "move" else 0)
        value = score_parts(result)["objective"][1]
        if result is evaluator or not is_number(value) or isinstance(value, Integral):
            return None
        return "score" if abs(float(value) - evaluate(instance, changed).objective) < 1e-6 else "delta"
    return None


def score_parts(answer: Any) -> dict[str, tuple[str, Any]]:
    """Return the parts of a score or a delta, each with the Python that selects it, such as "[0]"."""
    if hasattr(answer, "objective"):
        parts = {}
        for part in ("outside_window", "violation_count", "objective"):
            for name in READINGS[part]:
                if is_number(value := getattr(answer, name, None)) or part == "objective":
                    parts[part] = f".{name}", value
                    break
        return parts
    if has_counts(answer):
        names = ("outside_window", "violation_count", "objective")[-len(answer) :]
        return {name: (f"[{place}]", answer[place]) for place, name in enumerate(names)}
    return {"objective": ("", answer)}


def has_counts(answer: Any) -> bool:
    """Return whether this is a pair or a triple, which has counts in front of the objective."""
    if isinstance(answer, np.ndarray):
        return answer.shape in ((2,), (3,))
    return isinstance(answer, tuple | list) and len(answer) in (2, 3)


def is_number(value: Any) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def as_list(plan: Any) -> Any:
    return plan.tolist() if isinstance(plan, np.ndarray) else list(plan)
