"""Lower bounds that take a search (docs/methods/bounds.md)."""

import math
import threading
from collections.abc import Callable, Iterator
from functools import partial

import attrs

from plp_data.evaluation.bounds.certificate import Certificate
from plp_data.evaluation.bounds.closed_form import Bound, closed_form_bound
from plp_data.evaluation.exact import MAX_EXACT_ORDERS, searched_periods, solve_exactly
from plp_data.model.arguments import checked_seconds
from plp_data.model.instance import Instance
from plp_data.model.problem import WINDOWS, problem_data
from reference_solver.bounds import by_period, own_inversions, placed
from reference_solver.bounds.by_product import RowProofs, bound_by_product
from reference_solver.bounds.forced_inversions import bound_by_forced_inversions
from reference_solver.bounds.relaxation import BestBound
from reference_solver.bounds.turns import Method, take_turns
from reference_solver.clock import Clock, StepClock, catching_signals
from reference_solver.highs import Floats

__all__ = ["Bound", "bound", "strong_bound"]

# About twice what solve_exactly takes, since it cannot be stopped halfway.
_SECONDS_AN_EXACT_STEP = 8e-7
_SECONDS_TO_LOAD_HIGHS = 0.03


def bound(instance: Instance, *, time_limit: float | None = 10.0) -> Bound:
    """Prove a lower bound on the objective of every feasible plan, or that there is no such plan.

    Ctrl-C and SIGTERM end the search early; what was proven until then is returned, with
    `interrupted` set.

    Args:
        instance: The instance, with the objective to bound.
        time_limit: Seconds to search. None runs every method to its end. Compiling, which the first
            search of several seconds may need, is not counted.

    Returns:
        The best bound found, never below the closed form.

    Raises:
        ParameterError: If `time_limit` is negative or not a number.

    Example:
        >>> from plp_data import Instance
        >>> bound(Instance(periods=2, demands=[3, 1])).value
        Fraction(1, 1)
    """
    seconds = checked_seconds(time_limit)
    stop = threading.Event()
    clock = Clock(math.inf if seconds is None else seconds, stop.is_set)
    best = BestBound(closed_form_bound(instance))
    try:
        with catching_signals(stop.set):
            _search(instance, best, clock, exact_seconds=math.inf, may_compile=True)
    except KeyboardInterrupt:
        stop.set()
    return attrs.evolve(best.bound, interrupted=stop.is_set())


def strong_bound(
    instance: Instance, seconds: float, should_stop: Callable[[], bool] = lambda: False
) -> Bound:
    """For solvers: at least the closed form, and then the cheapest gains first, until `should_stop()`."""
    best = BestBound(closed_form_bound(instance))
    RowProofs(instance).prove(best)  # absorption needs no time
    _search(instance, best, Clock(seconds, should_stop), exact_seconds=0.5)
    return best.bound


def certified_bound(instance: Instance, seconds: float) -> tuple[Bound, Certificate | None]:
    """For the registry. The closed form and exhaustive search need no certificate."""
    best = BestBound(closed_form_bound(instance))
    _search(instance, best, Clock(seconds), exact_seconds=math.inf, may_compile=True)
    return best.bound, best.certificate


def bound_in_steps(instance: Instance, is_enough: Callable[[Bound], bool], steps: int) -> Bound:
    """For the registry: a search that does not depend on the machine's speed."""
    best = BestBound(closed_form_bound(instance))
    _search(instance, best, StepClock(steps, lambda: is_enough(best.bound)), exact_seconds=math.inf)
    return best.bound


def _search(
    instance: Instance, best: BestBound, clock: Clock, exact_seconds: float, may_compile: bool = False
) -> None:
    if best.bound.infeasible:
        return
    steps = 3**instance.k * searched_periods(instance) if instance.k <= MAX_EXACT_ORDERS else math.inf
    if _SECONDS_AN_EXACT_STEP * steps < min(clock.remaining(), exact_seconds):
        if (optimum := solve_exactly(instance).optimum) is None:
            window = " or a window" * (WINDOWS in problem_data(instance).rules)
            best.prove_infeasible(f"every plan breaks a capacity{window}", "exhaustive search")
        else:
            best.prove(optimum, "exhaustive search")
        return
    if clock.remaining() < _SECONDS_TO_LOAD_HIGHS:
        return
    take_turns(_methods(instance, best, clock, may_compile), clock, lambda: bool(best.bound.infeasible))


def _methods(instance: Instance, best: BestBound, clock: Clock, may_compile: bool) -> Iterator[Method]:
    """The cheapest gains come first. A later method starts from the dual values that earlier ones have."""
    k, rows = instance.k, RowProofs(instance)
    duals: dict[int, Floats] = {}

    def by_periods(own: Clock, *, inversions: bool) -> None:
        duals.update(rows.by_demand | duals)
        by_period.bound_by_period(instance, duals, best, own, inversions=inversions)

    def placed_patterns(own: Clock) -> None:
        placed.bound_by_placed_patterns(instance, rows.by_demand | duals, best, own)

    yield Method(partial(bound_by_product, instance, best, proofs=rows))
    forced = partial(bound_by_forced_inversions, instance, rows, best, may_compile=may_compile)
    yield Method(forced, start=k / 4000, weight=3)
    yield Method(partial(own_inversions.bound_by_own_inversions, instance, rows, best), start=k / 2000)
    yield Method(partial(by_periods, inversions=False), start=k / 150, weight=2)
    yield Method(partial(by_periods, inversions=True), start=k / 40, weight=2)
    if may_compile and placed.applies_to(instance):
        # A short search ends with the other methods, as this one would not get far enough to repay its time.
        # That takes nothing from a longer search, where it would start only when they have all ended.
        is_long = clock.limit >= max(placed.SECONDS_AN_ORDER * k, 5)
        yield Method(placed_patterns, start=max(k / 10, 2), weight=8, may_start_early=is_long)
