"""One check of a solver from start to end: its stages, and what they covered."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import attrs

from plp_data.evaluation.score import evaluate
from plp_data.execution.answers import as_solution
from plp_data.execution.command import GRACE_SECONDS, Command, require_program, split_command
from plp_data.execution.function import keeping_defaults
from plp_data.formats.plain_instances import require_plain_rules
from plp_data.model.arguments import checked_between, checked_whole
from plp_data.model.case import Case
from plp_data.model.errors import ParameterError, counted
from plp_data.model.instance import Instance
from plp_data.model.limits import MAX_PERIODS
from plp_data.model.problem import WINDOWS, problem_data
from plp_data.model.source import without_book_columns
from plp_data.testing import repeating
from plp_data.testing.recipes import BUNDLED_SIZES, Recipe, build, features_of, objectives_of, recipes
from plp_data.testing.solver_check import (
    TINY_SIZES,
    CheckSettings,
    Counterexample,
    fault_on,
    find_fault,
    is_refusal,
    judge,
)
from plp_data.testing.thresholds import Shrinker
from plp_data.testing.timing import PATIENCE_SECONDS, StrictClock, stopping_after

_LIMITS = {"max_orders": 100_000, "max_periods": MAX_PERIODS, "max_products": 2000}


def _require_plain(instance: Instance | None, *, dated: bool) -> None:
    """Refused before any run, where it would be blamed on the solver."""
    if instance is not None:
        require_plain_rules(instance)
    elif dated:
        raise ParameterError("dated: plain numbers cannot hold its rules; use {instance} for {instance_txt}")


class SolverCheck:
    """Takes the arguments of `check_solver`. `progress` also gets the instance."""

    def __init__(
        self,
        solver: Callable[..., Any] | str,
        *,
        progress: Callable[[int, Instance], None],
        thorough: bool = False,
        repeatable: bool = False,
        time_limit: float | None = None,
        iterations: int | None = None,
        instance: Instance | None = None,
        zero_based: bool = False,
        **settings: Any,
    ) -> None:
        given = {name: size for name in _LIMITS if (size := settings.pop(name, None)) is not None}
        usual = dict(zip(_LIMITS, BUNDLED_SIZES if thorough else TINY_SIZES, strict=True))
        self._limits: Any = tuple((usual | given).values())
        self._exact_at_size = settings.get("exact", False) and "max_orders" in given
        if thorough:
            given = {
                name: min(checked_whole(name, size, 1, _LIMITS[name]), tiny)
                for name, size, tiny in zip(_LIMITS, self._limits, TINY_SIZES, strict=True)
            }
        self._settings = CheckSettings(**given, **settings)
        self._chosen: dict[str, float] = {}
        if time_limit is not None or thorough:
            self._chosen["time_limit"] = 1.0 if time_limit is None else time_limit
            checked_between("time_limit", self._chosen["time_limit"], 0, float("inf"))
        if iterations is not None:
            self._chosen["iterations"] = checked_whole("iterations", iterations, 0, 2**53)
        self._time_limit = time_limit or 1
        self._solver: Any = solver
        if isinstance(solver, str):
            self._solver = Command(split_command(solver), self._time_limit, self._settings.seed, zero_based)
            require_program(self._solver.words)
            if self._solver.uses("instance_txt"):
                _require_plain(instance, dated=self._settings.dated)
        self._functions: dict[int, Callable[[Instance], Any]] = {}
        self._thorough, self._repeatable = thorough, repeatable
        self._instance = without_book_columns(instance) if isinstance(instance, Instance) else instance
        self._progress = progress
        self._refused: list[Instance] = []
        self._planless = self._outside = 0
        self._seed_unused = False
        self.runs = 0
        self.largest = {"orders": 0, "periods": 0, "products": 0}

    def find_fault(self) -> Counterexample | None:
        """The first fault of the stages, shrunk."""
        settings, alone = self._settings, self._instance
        solver: Callable[[Instance], Any] = self._run
        if self._thorough:
            idle = self._idle_instance() if isinstance(self._solver, Command) else None
            solver = StrictClock(self._run, self._time_limit, idle)
        solver = partial(self._counting_broken_windows, solver)
        if alone is not None:
            found = fault_on(solver, alone, exact=settings.exact)
        else:
            found = find_fault(solver, settings) or (self._fault_at_size(solver) if self._thorough else None)
        if found or not self._repeatable:
            return found
        instances = repeating.tie_rich_instances(settings, self._limits) if alone is None else [alone]
        self._count_steps()
        found = repeating.unrepeatable(self._run, instances, self._time_limit)
        self._seed_unused = not found and not repeating.seed_matters(
            self._run, instances[::-3], settings.seed
        )
        return found

    def summary(self) -> list[str]:
        """What a pass does and does not say."""
        orders, periods, products = (counted(size, name[:-1]) for name, size in self.largest.items())
        lines = [f"passed: {counted(self.runs, 'run')}, no fault"]
        lines.append(f"tried up to {orders}, {periods} and {products}")
        if not self._thorough:
            lines.append("--thorough also tries real sizes, awkward ids and a strict time limit")
        elif self._instance is None:
            lines[-1] += ", with awkward ids and a strict time limit (--thorough)"
        if self._settings.dated and self._instance is None:
            lines.append("drew shares, capacities by period, windows and previous periods (--dated)")
        if self._refused:
            fewest = counted(min(instance.k for instance in self._refused), "order")
            lines.append(f"it refused {counted(len(self._refused), 'instance')}, the smallest with {fewest}")
        if self._planless:
            lines.append(f"it gave no plan for {counted(self._planless, 'feasible instance')} of real size")
        if self._outside:
            plans = counted(self._outside, "plan")
            lines.append(f"{plans} had an order outside its window, which ranks below any overload")
        if self._seed_unused:
            lines.append("another seed gave the same plans: right for a deterministic solver, else a bug")
        return lines

    def _counting_broken_windows(self, solver: Callable[[Instance], Any], instance: Instance) -> Any:
        """They are no fault unless a claim is false, but a solver can always avoid them."""
        if WINDOWS not in problem_data(instance).rules:
            return solver(instance)
        untouched = instance.replace()
        solution = as_solution(untouched, solver(instance))
        self._outside += solution.periods is not None and evaluate(untouched, solution).outside_window > 0
        return solution

    def _run(self, instance: Instance, *, cutoff: float | None = None, **changes: Any) -> Any:
        self.runs += 1
        self._progress(self.runs, instance)
        for name, size in zip(self.largest, (instance.k, instance.n, len(instance.products)), strict=True):
            self.largest[name] = max(self.largest[name], size)
        if cutoff is None and self._thorough:
            cutoff = self._time_limit + PATIENCE_SECONDS
        if isinstance(self._solver, Command):
            limit = changes.get("time_limit", self._time_limit)
            grace = GRACE_SECONDS if cutoff is None else cutoff - limit
            return attrs.evolve(self._solver, grace=grace, **changes)(instance)
        seed = changes.get("seed", self._settings.seed)
        if seed not in self._functions:
            needed = {"time_limit": 1.0, "seed": seed, "iterations": 1000}
            chosen = self._chosen | ({"seed": seed} if self._repeatable else {})
            self._functions[seed] = keeping_defaults(self._solver, needed, chosen)
        if cutoff is None:
            return self._functions[seed](instance)
        with stopping_after(cutoff):
            return self._functions[seed](instance)

    def _count_steps(self) -> None:
        """A search that is paced by the clock cannot repeat, so a function gets iterations if it has none."""
        if not isinstance(self._solver, Command):
            with suppress(KeyError, TypeError, ValueError):
                if inspect.signature(self._solver).parameters["iterations"].default is None:
                    self._chosen.setdefault("iterations", 1000)
                    self._functions.clear()

    def _idle_instance(self) -> Instance:
        """Small, but hard enough that a solver loads all its parts."""
        orders, periods, products = map(min, (12, 3, 2), self._limits)
        demand, usual = min(100, self._settings.max_demand), objectives_of(self._settings)[0]
        recipe = Recipe(orders, periods, products, demand, conflict=True, objective=usual)
        return build(recipe._replace(features=features_of(self._settings)))[0]

    def _fault_at_size(self, solver: Callable[[Instance], Any]) -> Counterexample | None:
        def fault_in(recipe: Recipe) -> Counterexample | None:
            instance, known = build(recipe)
            outcome = judge(solver, known, Case(instance), exact=self._exact_at_size)
            if not isinstance(outcome, Counterexample):
                self._planless += outcome is None and not known.infeasible
                return None
            if is_refusal(outcome.fault, instance):
                self._refused.append(instance)
                return None
            return outcome

        for recipe in recipes(self._settings, self._limits):
            if found := fault_in(recipe):
                return Shrinker(recipe, found, fault_in).shrink(objectives_of(self._settings)[0])
        return None
