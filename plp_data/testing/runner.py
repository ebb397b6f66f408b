"""This module calls the solver under check, be it a function or a command, and counts its runs."""

import inspect
import time
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import attrs

from plp_data.execution.command import GRACE_SECONDS, Command, require_program, split_command
from plp_data.execution.function import keeping_defaults, taken_limits
from plp_data.model.arguments import checked_between, checked_whole
from plp_data.model.instance import Instance
from plp_data.testing.timing import PATIENCE_SECONDS, stopping_after

# What a function gets if it needs a limit and the user has chosen none.
_USUAL_LIMITS = {"time_limit": 1.0, "iterations": 1000}
_PATIENT_SECONDS, _LEAST_FACTOR, _MOST_FACTOR = 1.0, 3, 100


class Runner:
    """Calling a runner runs the solver on an instance, and returns whatever the solver answers.

    Attributes:
        command: The solver, if it is a command.
        time_limit: The seconds that a run may take.
        runs: How often the solver has run.
        largest: The most orders, periods and products that it has been given.
    """

    def __init__(
        self,
        solver: Callable[..., Any] | str,
        progress: Callable[[int, Instance], None],
        *,
        seed: int,
        time_limit: float | None,
        iterations: int | None,
        zero_based: bool,
        stops_late_runs: bool,
        passes_seed: bool,
    ) -> None:
        self._chosen: dict[str, float] = {}
        if time_limit is not None or stops_late_runs:
            self._chosen["time_limit"] = 1.0 if time_limit is None else time_limit
            checked_between("time_limit", self._chosen["time_limit"], 0, float("inf"))
        if iterations is not None:
            self._chosen["iterations"] = checked_whole("iterations", iterations, 0, 2**53)
        self.time_limit = time_limit or 1
        self.command: Command | None = None
        if isinstance(solver, str):
            self.command = Command(split_command(solver), self.time_limit, seed, zero_based)
            require_program(self.command.words)
        self._function: Any = solver
        self._prepared: dict[tuple[tuple[str, float], ...], Callable[[Instance], Any]] = {}
        self._seed, self._stops_late_runs, self._passes_seed = seed, stops_late_runs, passes_seed
        self._progress, self._last_seconds = progress, 0.0
        self.runs = 0
        self.largest = {"orders": 0, "periods": 0, "products": 0}

    def __call__(self, instance: Instance, *, cutoff: float | None = None, **changes: Any) -> Any:
        """`changes` replace the seed or the limits for this run. After `cutoff` seconds it is a hang."""
        self.runs += 1
        self._progress(self.runs, instance)
        for name, size in zip(self.largest, (instance.k, instance.n, len(instance.products)), strict=True):
            self.largest[name] = max(self.largest[name], size)
        limit = changes.get("time_limit", self.time_limit)
        if cutoff is None and self._stops_late_runs:
            cutoff = limit + PATIENCE_SECONDS
        if self.command is not None:
            grace = GRACE_SECONDS if cutoff is None else cutoff - limit
            return attrs.evolve(self.command, grace=grace, **changes)(instance)
        function, started = self._prepared_with(changes), time.perf_counter()
        with nullcontext() if cutoff is None else stopping_after(cutoff):
            answer = function(instance)
        self._last_seconds = time.perf_counter() - started
        return answer

    def _prepared_with(self, changes: dict[str, float]) -> Callable[[Instance], Any]:
        chosen = self._chosen | ({"seed": self._seed} if self._passes_seed else {}) | changes
        if (key := tuple(chosen.items())) not in self._prepared:
            self._prepared[key] = keeping_defaults(
                self._function, _USUAL_LIMITS | {"seed": self._seed}, chosen
            )
        return self._prepared[key]

    def _default(self, name: str) -> Any:
        """Return the function's own default for a parameter, or `...` if it has no such parameter."""
        try:
            return inspect.signature(self._function).parameters[name].default
        except (KeyError, TypeError, ValueError):
            return ...

    def count_steps(self) -> None:
        """Give a function iterations if it has none, since a search paced by the clock cannot repeat."""
        if self.command is None and self._default("iterations") is None:
            self._chosen.setdefault("iterations", _USUAL_LIMITS["iterations"])

    def longer_limits(self) -> dict[str, float]:
        """Return the limits that the solver works under, each raised. It may have none."""
        if self.command is not None:
            limits = {"time_limit": self.time_limit} if self.command.uses("time_limit") else {}
        else:
            given = taken_limits(self._function, self._chosen)
            own = {name: given.get(name) or self._default(name) for name in _USUAL_LIMITS}
            own = {
                name: _USUAL_LIMITS[name] if v is inspect.Parameter.empty else v for name, v in own.items()
            }
            limits = {name: value for name, value in own.items() if isinstance(value, int | float)}
        if "time_limit" in limits:
            limits["time_limit"] = max(_PATIENT_SECONDS, _LEAST_FACTOR * limits["time_limit"])
        if "iterations" in limits:
            factor = _PATIENT_SECONDS / max(self._last_seconds, _PATIENT_SECONDS / _MOST_FACTOR)
            limits["iterations"] = int(limits["iterations"] * max(factor, _LEAST_FACTOR))
        return limits
