"""How a Python function is called as a solver, by `bench` and by `check_solver`."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from plp_data.model.instance import Instance

Function = Callable[..., Any]
Limits = Mapping[str, float | None]

CALLBACK = "on_plan"


def _parameters(function: Function, *, follow_wrapped: bool) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(function, follow_wrapped=follow_wrapped).parameters.values())
    except (TypeError, ValueError):  # compiled functions may have no signature
        return []


def _takes_any(parameters: list[inspect.Parameter]) -> bool:
    return any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)


def _needed(parameters: list[inspect.Parameter], limits: Limits) -> dict[str, float | None]:
    """The limits that have no default, apart from the first parameter, which is the instance."""
    return {p.name: limits[p.name] for p in parameters[1:] if p.name in limits and p.default is p.empty}


def takes_callback(function: Function) -> bool:
    """Only by name: a function with **keywords may hand them on to one that does not know it."""
    return any(p.name == CALLBACK for p in _parameters(function, follow_wrapped=True)[1:])


def taken_limits(function: Function, limits: Limits) -> dict[str, float | None]:
    """Those of the limits that the function takes. One that is None is passed only if it has no default."""
    parameters = _parameters(function, follow_wrapped=False)
    if _takes_any(parameters):  # a decorator hands them on to what it wraps
        parameters = _parameters(function, follow_wrapped=True)
    names = limits if _takes_any(parameters) else [parameter.name for parameter in parameters[1:]]
    given = {name: limits[name] for name in names if limits.get(name) is not None}
    return given | _needed(parameters, limits)


def _may_be_for_want_of(names: set[str], function: Function, error: Exception) -> bool:
    """Whether the error names one of the limits, or is about None while one of them is None."""
    defaults = {p.name: p.default for p in _parameters(function, follow_wrapped=True)}
    return any(
        repr(name) in str(error) or ("NoneType" in str(error) and defaults.get(name, 0) is None)
        for name in names
    )


def keeping_defaults(function: Function, limits: Limits, chosen: Limits) -> Callable[[Instance], Any]:
    """The function with the `chosen` limits that it takes, and other `limits` only if it needs them.

    A check must not cut short a solver that has limits of its own. A need that the signature hides, as in
    `options["seed"]`, shows as an error, and from then on the function is called as `bench` would.
    """
    limits = {**limits, **chosen}
    taken = taken_limits(function, limits)
    passed = _needed(_parameters(function, follow_wrapped=False), limits) | taken_limits(function, chosen)
    callback = {CALLBACK: lambda plan: None} if takes_callback(function) else {}

    def solver(instance: Instance) -> Any:
        try:
            return function(instance, **passed, **callback)
        except (KeyError, TypeError) as error:
            # Any other error is a fault, which a second try with other limits could hide.
            if not _may_be_for_want_of(taken.keys() - passed.keys(), function, error):
                raise
        passed.update(taken)
        return function(instance, **passed, **callback)

    return solver
