"""Lower bounds that take a search (docs/bounds.md)."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress

from plp_data.evaluation.bounds import Bound, closed_form_bound
from plp_data.evaluation.exact import MAX_EXACT_ORDERS, solve_exactly
from plp_data.model.arguments import checked_seconds
from plp_data.model.instance import Instance
from reference_solver.bounds import by_period
from reference_solver.bounds.by_product import bound_by_product
from reference_solver.bounds.findings import Findings
from reference_solver.clock import Clock, catching_signals

__all__ = ["Bound", "bound", "strong_bound"]

# About twice what solve_exactly takes, since it cannot be stopped halfway.
_SECONDS_AN_EXACT_STEP = 8e-7
_SECONDS_TO_LOAD_HIGHS = 0.03


def bound(instance: Instance, *, time_limit: float | None = 10.0) -> Bound:
    """The best bound found within `time_limit` seconds (None: no limit), or until Ctrl-C or SIGTERM."""
    seconds = checked_seconds(time_limit)
    stop = threading.Event()
    clock = Clock(math.inf if seconds is None else seconds, stop.is_set)
    findings = Findings(closed_form_bound(instance))
    with suppress(KeyboardInterrupt), catching_signals(stop.set):
        _search(instance, findings, clock, exact_seconds=math.inf)
    return findings.bound


def strong_bound(
    instance: Instance, seconds: float, should_stop: Callable[[], bool] = lambda: False
) -> Bound:
    """For solvers: at least the closed form, and then the cheapest gains first, until `should_stop()`."""
    clock = Clock(seconds, should_stop)
    findings = Findings(closed_form_bound(instance))
    _search(instance, findings, clock, exact_seconds=0.5)
    return findings.bound


def _search(instance: Instance, findings: Findings, clock: Clock, exact_seconds: float) -> None:
    if findings.bound.infeasible:
        return
    if instance.k <= MAX_EXACT_ORDERS:
        needed = _SECONDS_AN_EXACT_STEP * 3**instance.k * min(instance.n, instance.k)
        if needed < min(clock.remaining(), exact_seconds):
            _enumerate(instance, findings)
            return
    if clock.remaining() < _SECONDS_TO_LOAD_HIGHS:
        return
    # On a short clock the later stages would not get far enough to repay their share.
    more_follows = instance.k <= min(by_period.MAX_ORDERS, 100 * clock.remaining())
    prices = bound_by_product(
        instance, findings.bound.value, findings, clock.share(0.6 if more_follows else 1)
    )
    prices = by_period.bound_by_period(instance, prices, findings, clock.share(0.8), inversions=False)
    by_period.bound_by_period(instance, prices, findings, clock, inversions=True)


def _enumerate(instance: Instance, findings: Findings) -> None:
    optimum = solve_exactly(instance).optimum
    if optimum is None:
        findings.prove_infeasible("every plan breaks a capacity", "exhaustive search")
    else:
        findings.prove(optimum, "exhaustive search")
