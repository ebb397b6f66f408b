"""This module runs the stages of `check_incremental`, and words its report."""

import random
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import cycle, islice
from textwrap import indent
from typing import Any

from plp_data.execution.answers import Fault
from plp_data.model.arguments import checked_whole
from plp_data.model.errors import ParameterError, counted
from plp_data.model.instance import Instance
from plp_data.model.objective import Objective
from plp_data.strategies.parts import with_capacities
from plp_data.testing.evaluator_settings import Limits, evaluator_settings
from plp_data.testing.failure import CheckFailed, _failure, _require_callable
from plp_data.testing.incremental.protocol import OPERATIONS, Protocol, discover
from plp_data.testing.incremental.script import script
from plp_data.testing.incremental.sequences import run_machine, walk
from plp_data.testing.incremental.session import Contract, Session, Trial, replay
from plp_data.testing.incremental.shrinking import shrink
from plp_data.testing.recipes import Recipe, build, features_of, objectives_of, recipes
from plp_data.testing.solver_check import CheckSettings, Counterexample

_EXAMPLES = 100
_WALK_SIZES = (24, 6, 4)
_SHORT_WALK_SIZES = ((4, 3, 1), (8, 3, 2), (12, 6, 4), (6, 2, 2), (24, 4, 2), (7, 5, 3), (16, 2, 1))
# How many rounds a walk makes.
_SHORT_WALK, _LONG_WALK_AN_EXAMPLE, _THOROUGH_WALK = 40, 15, 10_000
_LONGEST_SHOWN_SCRIPT = 6000
_MODESTIES: tuple[tuple[dict[str, Any], str], ...] = (
    ({"null_moves": False}, "If your search never moves or swaps within one period, give null_moves=False."),
    ({"undo_depth": 1}, "If your search undoes only so many changes in a row, give that as undo_depth."),
)


def check_incremental(
    factory: Callable[[Instance, list[int]], Any],
    *,
    thorough: bool = False,
    dated: bool = False,
    undo_depth: int | None = None,
    null_moves: bool = True,
    **settings: Any,
) -> dict[str, int]:
    """Check an evaluator with state against `evaluate`, over sequences of moves, swaps, undos and resets.

    The evaluator may have any of the methods `move(order, period)`, `swap(one, other)`,
    `move_delta(order, period)`, `swap_delta(one, other)`, `undo()` and `reset(periods)`. After each step, the
    check reads those of `objective`, `violation_count`, `outside_window`, `moved`, `feasible` and `periods`
    that it has, as attributes or methods. Orders are positions from 0, and periods count from 1. A delta has
    any form that `check_scoring` takes. Rounding in doubles is tolerated, but drift is not.

    Args:
        factory: A class or function that makes an evaluator when called as `factory(instance, periods)`.
            The evaluator may keep and change that list.
        thorough: Also try up to 4,000 orders, 80 periods and 20 products, and a much longer sequence.
        dated: Also draw the rules of plp-instance/2. Plans and moves may then leave a window.
        undo_depth: How many changes in a row `undo` can take back. By default, all since the last reset.
        null_moves: Also try moves to an order's own period, and swaps within one period. The evaluator
            may refuse them with a ValueError or an AssertionError.
        **settings: `examples` (100) and `seed` (0) say how many sequences are drawn, and which.
            `max_orders`, `max_periods`, `max_products` and `max_demand` limit the instances. `kind` and
            `weights` fix the objective, which otherwise varies. `huge_priorities` (False) draws priorities
            up to ±2^62.

    Returns:
        How often each operation and reading was tested, under the names above. A pass also prints that.

    Raises:
        CheckFailed: The evaluator gave a wrong value, or crashed. Its `script` is Python that repeats that.
        ParameterError: A setting is out of range.
        TypeError: The evaluator has no operation or nothing to compare, or a setting is unknown.

    Example:
        >>> from reference_solver import IncrementalEvaluator
        >>> tested = check_incremental(IncrementalEvaluator, examples=5)  # doctest: +ELLIPSIS
        passed: ...
        >>> "swap" in tested, "undo" in tested
        (True, False)
    """
    __tracebackhide__ = True
    _require_callable(factory)
    checked, limits = evaluator_settings(
        check_incremental,
        {"examples": _EXAMPLES} | settings,
        dated=dated,
        thorough=thorough,
        usual=_WALK_SIZES,
    )
    if undo_depth is not None:
        checked_whole("undo_depth", undo_depth, 1, 10**9)
    contract = Contract(_protocol(factory, checked), undo_depth, null_moves)
    tally = _search(contract, checked, limits, thorough=thorough)
    if tally.failed:
        error = _shrunk_failure(tally.failed, checked, _within(limits))
        raise error from error.__cause__
    if untested := [name for name in contract.protocol.operations if not tally.tested[name]]:
        cure = "raise max_orders, max_periods or examples"
        raise ParameterError(f"these settings gave {', '.join(untested)} nothing to do; {cure}")
    print(*tally.summary(contract.protocol), sep="\n")
    return {name: tally.tested[name] for name in contract.protocol.names}


class _Tally:
    def __init__(self) -> None:
        self.tested: Counter[str] = Counter()
        self.failed: Session | None = None
        self.sequences, self._largest = 0, (0, 0, 0)

    def add(self, session: Session) -> None:
        self.sequences += 1
        self.tested.update(session.tested)
        orders, periods, products = self._largest
        instance = session.instance
        self._largest = max(orders, instance.k), max(periods, instance.n), max(products, instance.m)
        if session.fault and not self.failed:
            self.failed = session

    def summary(self, protocol: Protocol) -> list[str]:
        orders, periods, products = map(counted, self._largest, ("order", "period", "product"))
        calls = (f"{protocol.names[name]} ({self.tested[name]:,})" for name in protocol.operations)
        compared = [protocol.names[name] for name in protocol.readings]
        compared += [protocol.names[name] for name in protocol.operations if name.endswith("_delta")]
        compared += [
            f"the {what} that {protocol.names[name]} returns" for name, what in protocol.returns.items()
        ]
        lines = [
            f"passed: {counted(self.sequences, 'sequence')} on up to {orders}, {periods} and {products}",
            f"called: {', '.join(calls)}",
            f"compared: {', '.join(compared)}",
        ]
        if missing := [
            name for name in (*OPERATIONS, "objective", "violation_count") if name not in protocol.names
        ]:
            lines.append(f"not found, so not tested: {', '.join(missing)}")
        return lines


def _search(contract: Contract, settings: CheckSettings, limits: Limits, *, thorough: bool) -> _Tally:
    tally = _Tally()
    run_machine(contract, settings, tally.add)
    for instance, length in _walks(settings, limits, thorough=thorough):
        if tally.failed:
            break
        tally.add(walk(contract, instance, length, random.Random(f"{settings.seed} {tally.sequences}")))
    return tally


def _protocol(factory: Callable[..., Any], settings: CheckSettings) -> Protocol:
    __tracebackhide__ = True
    orders, periods = min(3, settings.max_orders), min(2, settings.max_periods)
    demands = [min(demand, settings.max_demand) for demand in (2, 3, 6)][:orders]
    instance = Instance(periods=periods, demands=demands, objective=objectives_of(settings)[0])
    plan = [1] * (orders - 1) + [periods]
    try:
        return discover(factory, instance, plan, dated=settings.dated)
    except Fault as fault:
        session = Session(Contract(Protocol(factory, {}, {}, False), None, False), instance, plan)
        raise _reported(session, session.fault or fault, []) from fault.__cause__


def _walks(settings: CheckSettings, limits: Limits, *, thorough: bool) -> Iterator[tuple[Instance, int]]:
    """Yield instances with the length of their walks: first small ones for drift, and then the real sizes."""
    orders, periods, products = _within(limits)
    objectives = objectives_of(settings)
    walks = [(sizes, _SHORT_WALK) for sizes in islice(cycle(_SHORT_WALK_SIZES), settings.examples // 5)]
    walks.append((_WALK_SIZES, _LONG_WALK_AN_EXAMPLE * settings.examples))
    if thorough:
        walks.append((_WALK_SIZES, _THOROUGH_WALK))
    variants = zip(walks, cycle(objectives), cycle((100, 10**8, 5)), cycle(("tight", "loose")))
    for count, ((sizes, length), objective, demand, capacities) in enumerate(variants):
        recipe = Recipe(
            min(sizes[0], orders),
            min(sizes[1], periods),
            min(sizes[2], products),
            demand=min(demand, settings.max_demand),
            priority=8,
            capacities=capacities,
            conflict=True,
            objective=objective,
            seed=settings.seed + count,
            features=features_of(settings),
        )
        yield build(recipe)[0], length
    if thorough or limits != (orders, periods, products):
        for recipe in recipes(settings, limits):
            yield build(recipe)[0], _SHORT_WALK


def _shrunk_failure(failed: Session, settings: CheckSettings, limits: Limits) -> CheckFailed:
    # An evaluator may lack null moves or a deep undo on purpose, so a failure without them says more.
    notes = []
    for change, advice in _MODESTIES:
        modest = failed.contract._replace(**change)
        if modest == failed.contract or ("undo_depth" in change and failed.tested.count("undo") < 2):
            continue
        without = replay(modest, failed.trial)
        if other := without if without.fault else _search(modest, settings, limits, thorough=False).failed:
            failed = other
        else:
            notes.append(advice)
    usual = objectives_of(settings)[0]
    if smallest := shrink(failed, usual):
        failed = smallest
        notes += _conventions(failed, usual)
    else:
        notes = ["The same steps passed on a second try. Is it random, or do evaluators share state?"]
    names = [step.name for step in failed.steps]
    if len(names) > 1 and names[-2].endswith("_delta") and names[-1] not in OPERATIONS:
        notes.append("Asking for a delta must leave the evaluator as it was.")
    assert failed.fault is not None
    return _reported(failed, failed.fault, notes)


def _conventions(failed: Session, usual: Objective) -> Iterator[str]:
    """Yield advice where the failure needs something that a sound evaluator may treat in its own way."""
    instance, plan, steps = failed.trial

    def passes_on(other: Instance) -> bool:
        return replay(failed.contract, Trial(other, plan, steps)).fault is None

    if passes_on(instance.replace(objective=usual)):
        yield "It passes under the usual objective. If yours is fixed, give the check its kind and weights."
    unlimited = with_capacities(instance, [None] * (len(instance.products) + 1))
    is_fresh = all(step.name not in OPERATIONS or step.name.endswith("_delta") for step in steps)
    if is_fresh and failed.fault and failed.fault.kind != "crash" and passes_on(unlimited):
        yield (
            "It passes without capacities. The objective must hold no penalty, and violations are "
            "counted, not added up."
        )


def _reported(session: Session, fault: Fault, notes: list[str]) -> CheckFailed:
    source = script(session.protocol.factory, session.instance, session.lines)
    if len(source) <= _LONGEST_SHOWN_SCRIPT:
        notes = [*notes, f"This repeats it:\n{indent(source, '    ')}"]
    else:
        last = session.lines[-1][:200]
        notes = [*notes, f"The error's `script` repeats it. It is too long to show, and ends in:\n    {last}"]
    error = _failure(Counterexample(session.instance, fault, tuple(notes)))
    error.script, error.__cause__ = source, fault.__cause__
    return error


def _within(limits: Limits) -> Limits:
    """Return the largest sizes of the small walks."""
    orders, periods, products = map(min, _WALK_SIZES, limits)
    return orders, periods, products
