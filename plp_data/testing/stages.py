"""This module leads one check of a solver through its stages, and says what they covered."""

from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.evaluation.claims import Knowledge
from plp_data.evaluation.score import evaluate
from plp_data.execution.answers import as_solution
from plp_data.formats.files import FilePath, check_writable, display_name, write_files
from plp_data.formats.plain_instances import require_plain_rules
from plp_data.formats.scorecards import GIVEN, PROBES, REAL_SIZES, TINY, StoredScorecard, scorecard_bytes
from plp_data.model.case import Case
from plp_data.model.errors import ParameterError, counted
from plp_data.model.instance import Instance
from plp_data.model.numbers import fraction_text
from plp_data.model.objective import Objective
from plp_data.model.option_names import option, setting
from plp_data.model.problem import WINDOWS, problem_data
from plp_data.model.solution import Solution, plan_periods
from plp_data.model.source import without_book_columns
from plp_data.testing import repeating
from plp_data.testing.quality.baseline import Baseline
from plp_data.testing.quality.diagnosis import search_failure
from plp_data.testing.quality.probes import USUAL_SIZE, Size
from plp_data.testing.quality.scorecard import Scorecard, scorecard_lines
from plp_data.testing.quality.search_check import Refused, SearchCheck
from plp_data.testing.recipes import (
    BUNDLED_SIZES,
    SIZE_LIMITS,
    Recipe,
    build,
    features_of,
    first_stage_sizes,
    objectives_of,
    size_limits,
)
from plp_data.testing.runner import Runner
from plp_data.testing.solver_check import (
    TINY_SIZES,
    CheckSettings,
    Counterexample,
    Solver,
    fault_on,
    find_fault,
    is_refusal,
    judge,
)
from plp_data.testing.thresholds import first_fault_at_size
from plp_data.testing.timing import StrictClock


class _FaultOnProbe(Exception):
    """A probe showed a fault of another kind than a poor plan. Its argument is the `Counterexample`."""


def _require_plain(instance: Instance | None, *, dated: bool) -> None:
    """Refuse calendar rules before any run, where the error would be blamed on the solver."""
    if instance is not None:
        require_plain_rules(instance)
    elif dated:
        raise ParameterError("dated: plain numbers cannot hold its rules; use {instance} for {instance_txt}")


def _refuse_one_instance(**keywords: object) -> None:
    if given := [keyword for keyword, value in keywords.items() if value]:
        raise ParameterError(
            f"{option(given[0])} judges a solver by its results on many drawn instances; "
            f"leave out {option('instance')}"
        )


class SolverCheck:
    """This takes the arguments of `check_solver`, except that `progress` also gets the instance."""

    def __init__(
        self,
        solver: Callable[..., Any] | str,
        *,
        progress: Callable[[int, Instance], None],
        thorough: bool = False,
        repeatable: bool = False,
        quality: bool = False,
        baseline: FilePath | None = None,
        save_scorecard: FilePath | None = None,
        overwrite: bool = False,
        time_limit: float | None = None,
        iterations: int | None = None,
        instance: Instance | None = None,
        zero_based: bool = False,
        **settings: Any,
    ) -> None:
        given = {name: size for name in SIZE_LIMITS if (size := settings.pop(name, None)) is not None}
        self._settings = self._checked_sizes(given, settings, thorough=thorough, quality=quality)
        self.run = Runner(
            solver,
            progress,
            seed=self._settings.seed,
            time_limit=time_limit,
            iterations=iterations,
            zero_based=zero_based,
            stops_late_runs=thorough,
            passes_seed=repeatable,
        )
        if self.run.command and self.run.command.uses("instance_txt"):
            _require_plain(instance, dated=self._settings.dated)
        if instance is not None:
            _refuse_one_instance(quality=quality, baseline=baseline, save_scorecard=save_scorecard)
        self._thorough, self._repeatable, self._quality = thorough, repeatable, quality
        self._instance = without_book_columns(instance) if isinstance(instance, Instance) else instance
        limits = {"time_limit": None if time_limit is None else float(time_limit), "iterations": iterations}
        self._stored_settings = self._drawing_settings(given) | limits
        self._baseline = None if baseline is None else Baseline(baseline, self._stored_settings)
        self._saving = None if save_scorecard is None else _free_path(save_scorecard, overwrite=overwrite)
        self._scorecard, self._refused = Scorecard(), list[Instance]()
        self._remarks: list[str] = []
        self._planless = self._outside = 0

    def _checked_sizes(
        self, given: dict[str, Any], settings: dict[str, Any], *, thorough: bool, quality: bool
    ) -> CheckSettings:
        """Set the size limits of the later stages, and return the settings of the first."""
        exact = settings.get("exact", False)
        self._limits = size_limits(given, BUNDLED_SIZES if thorough else TINY_SIZES)
        # Few exact solvers can finish 30 orders, so they get the usual probes only if they ask for them.
        self._probe_limits = Size(*size_limits(given, TINY_SIZES if exact and not quality else USUAL_SIZE))
        self._exact_at_size = exact and "max_orders" in given
        return CheckSettings(**(first_stage_sizes(self._limits) if thorough else given), **settings)

    def _drawing_settings(self, sizes: dict[str, int]) -> dict[str, Any]:
        """Return what decides which instances the solver gets, as a scorecard stores it."""
        settings = self._settings
        names = ("seed", "examples", "exact", "dated", "max_demand", "huge_priorities", "kind")
        weights = Objective(weights=settings.weights).weights if settings.weights else ()
        return {
            **{name: getattr(settings, name) for name in names},
            **{name: sizes.get(name) for name in SIZE_LIMITS},
            "weights": ",".join(map(fraction_text, weights)) or None,
            "thorough": self._thorough,
        }

    def find_fault(self) -> Counterexample | None:
        """Return the first fault that a stage finds, shrunk. After a pass, save the scorecard if asked."""
        settings, alone = self._settings, self._instance
        solver: Solver = self.run
        if self._thorough:
            idle = self._idle_instance() if self.run.command else None
            solver = StrictClock(self.run, self.run.time_limit, idle)
        solver = partial(self._counting_broken_windows, solver)
        if alone is not None:
            found = fault_on(solver, alone, partial(self._scorecard.record, GIVEN), exact=settings.exact)
        else:
            found = find_fault(solver, settings, partial(self._scorecard.record, TINY))
            found = found or (self._fault_at_size(solver) if self._thorough else None)
        if self._quality or self._baseline or self._saving:
            found = found or self._fault_on_probes(solver)
        found = found or (self._baseline.regression(self._scorecard) if self._baseline else None)
        found = found or (self._fault_in_repeating() if self._repeatable else None)
        if found is None and self._saving:
            stored = StoredScorecard(self._stored_settings, self._scorecard.outcomes())
            write_files({self._saving: [scorecard_bytes(stored)]}, overwrite=True)
        return found

    def notes(self) -> list[str]:
        """Return the lines that tell what a pass does and does not say."""
        orders, periods, products = (counted(size, name[:-1]) for name, size in self.run.largest.items())
        lines = [f"tried up to {orders}, {periods} and {products}"]
        if not self._thorough:
            lines.append("--thorough also tries real sizes, awkward ids and a strict time limit")
        elif self._instance is None:
            lines[-1] += ", with awkward ids and a strict time limit (--thorough)"
        if self._settings.dated and self._instance is None:
            lines.append("drew shares, capacities by period, windows and previous periods (--dated)")
            lines.append("greedy, which the scorecard compares with, plans without regard to those rules")
        if self._refused:
            fewest = counted(min(instance.k for instance in self._refused), "order")
            lines.append(f"it refused {counted(len(self._refused), 'instance')}, the smallest with {fewest}")
        if self._planless:
            lines.append(f"it gave no plan for {counted(self._planless, 'feasible instance')} of real size")
        if self._outside:
            plans = counted(self._outside, "plan")
            lines.append(f"{plans} had an order outside its window, which ranks below any overload")
        lines += self._remarks
        if self._baseline:
            lines.append(self._baseline.summary(self._scorecard))
        if self._saving:
            lines.append(f"wrote the scorecard to {display_name(self._saving)}")
        return lines

    @cached_property
    def scorecard_rows(self) -> list[dict[str, Any]]:
        return self._scorecard.rows()

    def summary(self) -> list[str]:
        """Return all that is printed for a pass."""
        verdict = f"passed: {counted(self.run.runs, 'run')}, no fault"
        return [verdict, *self.notes(), *scorecard_lines(self.scorecard_rows)]

    def _counting_broken_windows(self, solver: Solver, instance: Instance) -> Any:
        """Run the solver. A broken window is no fault unless a claim is false, but it is always avoidable."""
        if WINDOWS not in problem_data(instance).rules:
            return solver(instance)
        untouched = instance.replace()
        solution = as_solution(untouched, solver(instance))
        self._outside += solution.periods is not None and evaluate(untouched, solution).outside_window > 0
        return solution

    def _idle_instance(self) -> Instance:
        """Return an instance that is small, but hard enough that a solver loads all its parts."""
        orders, periods, products = map(min, (12, 3, 2), self._limits)
        demand, usual = min(100, self._settings.max_demand), objectives_of(self._settings)[0]
        recipe = Recipe(orders, periods, products, demand, conflict=True, objective=usual)
        return build(recipe._replace(features=features_of(self._settings)))[0]

    def _fault_at_size(self, solver: Solver) -> Counterexample | None:
        def fault_in(recipe: Recipe) -> Counterexample | None:
            instance, known = build(recipe)
            outcome = judge(solver, known, Case(instance), exact=self._exact_at_size)
            if not isinstance(outcome, Counterexample):
                self._planless += outcome is None and not known.infeasible
                known = known._replace(lower_bound=closed_form_bound(instance).value)
                self._scorecard.record(REAL_SIZES, instance, known, outcome)
                return None
            if is_refusal(outcome.fault, instance):
                self._refused.append(instance)
                return None
            return outcome

        return first_fault_at_size(fault_in, self._settings, self._limits)

    def _plan(self, solver: Solver, probe: Instance) -> list[int] | None:
        """Return the solver's plan for a probe. Its answer is checked like any other."""
        answers: list[Solution] = []

        def remembering(instance: Instance) -> Solution:
            answers.append(as_solution(probe, solver(instance)))
            return answers[0]

        outcome = judge(remembering, Knowledge(feasible=True), Case(probe), exact=False)
        if not isinstance(outcome, Counterexample):
            return None if outcome is None else plan_periods(probe, answers[0]).tolist()
        if not is_refusal(outcome.fault, probe):
            raise _FaultOnProbe(outcome)
        self._refused.append(probe)
        raise Refused

    def _fault_on_probes(self, solver: Solver) -> Counterexample | None:
        search = SearchCheck(partial(self._plan, solver), self._settings, self._probe_limits)
        try:
            for _, probe, plan, _ in search.first_round():
                score = None if plan is None else evaluate(probe, plan)
                self._scorecard.record(PROBES, probe, Knowledge(feasible=True), score)
            if self._quality:
                longer: dict[str, Any] = self.run.longer_limits()
                if search.is_broken(partial(self._plan, partial(self.run, **longer)) if longer else None):
                    return search_failure(search)
                self._remarks.append(search.summary())
        except _FaultOnProbe as fault:
            found: Counterexample = fault.args[0]
            return found
        return None

    def _fault_in_repeating(self) -> Counterexample | None:
        settings, alone = self._settings, self._instance
        instances = repeating.tie_rich_instances(settings, self._limits) if alone is None else [alone]
        self.run.count_steps()
        found = repeating.unrepeatable(self.run, instances, self.run.time_limit)
        if not found and not repeating.seed_matters(self.run, instances[::-3], settings.seed):
            self._remarks.append(
                "another seed gave the same plans: right for a deterministic solver, else a bug"
            )
        return found


def _free_path(path: FilePath, *, overwrite: bool) -> Path:
    """Return the path for a scorecard. A problem with it shows now, and not after all the runs."""
    check_writable(Path(path))
    if Path(path).is_file() and not overwrite:
        raise ParameterError(
            f"{display_name(path)} exists; replace it with {setting('overwrite', True)}, "
            "or choose another path"
        )
    return Path(path)
