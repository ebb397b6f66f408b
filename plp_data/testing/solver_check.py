"""Trying a solver on drawn instances, against what is known about them."""

import random
import time
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, Self, TypeVar

import attrs
import numpy as np
from hypothesis import currently_in_test_context
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from plp_data import strategies
from plp_data.evaluation.claims import Knowledge, claim_verdicts
from plp_data.evaluation.exact import MAX_EXACT_ORDERS, solve_exactly
from plp_data.evaluation.score import Score, breaches, evaluate
from plp_data.execution.answers import Fault, as_solution, call_safely
from plp_data.model.arguments import MAX_SEED, checked_whole
from plp_data.model.case import Case
from plp_data.model.errors import LimitError, ParameterError, shown
from plp_data.model.instance import Instance
from plp_data.model.limits import MAX_DEMAND
from plp_data.model.numbers import Number
from plp_data.model.problem import problem_data
from plp_data.model.solution import Solution, plan_periods
from plp_data.strategies import parts
from plp_data.testing.metamorphic import DATED_RELATIONS, RELATIONS
from plp_data.testing.near_ties import near_a_tie
from plp_data.testing.shrinking import SHRINK_SECONDS, smallest_fault
from plp_data.testing.simplifying import with_fewer_rules

Solver = Callable[[Instance], Any]
# It is told of each answer without a fault, with the score of its plan if it had one.
Recorder = Callable[[Instance, Knowledge, Score | None], None]

TINY_SIZES = MAX_ORDERS, _MAX_PERIODS, _MAX_PRODUCTS = 6, 4, 3
_SHOWN_PERIODS = 200
ORACLE_ORDERS = 10
_NEAR_TIE_ORDERS = 8
# A solver that computes in doubles cannot tell plans apart that are closer than this.
FLOAT_NOISE = Fraction(1, 10**9)
_TRUTHS = {
    "objective": "the plan's own objective",
    "lower_bound": "a lower bound that no feasible plan is below",
    "status": "a true status",
}


class Counterexample(NamedTuple):
    instance: Instance
    fault: Fault
    context: tuple[str, ...] = ()


class _OnAnInstance(Hashable, Protocol):
    @property
    def instance(self) -> Instance: ...

    def on(self, simpler: Instance) -> Self:
        """The same trial, on the same orders under fewer rules."""


Example = TypeVar("Example", bound=_OnAnInstance)


class _Trial(NamedTuple):
    instance: Instance
    perfect: bool
    relation: str | None

    def on(self, simpler: Instance) -> "_Trial":
        # A plan that scores 0 still does without any rule but the shares.
        same_targets = np.array_equal(simpler.shares, self.instance.shares)
        return _Trial(simpler, self.perfect and same_targets, self.relation)


@attrs.frozen(kw_only=True)
class CheckSettings:
    exact: bool = False
    examples: int = 400
    seed: int = 0
    max_orders: int = MAX_ORDERS
    max_periods: int = _MAX_PERIODS
    max_products: int = _MAX_PRODUCTS
    max_demand: int = MAX_DEMAND
    kind: str | None = None
    weights: Sequence[Number] | None = None
    huge_priorities: bool = False
    dated: bool = False

    def __attrs_post_init__(self) -> None:
        checked_whole("examples", self.examples, 1, 10**9)
        checked_whole("seed", self.seed, 0, MAX_SEED)
        checked_whole("max_orders", self.max_orders, 1, 200)
        try:
            self.instances()
        except InvalidArgument as error:
            raise ParameterError(str(error)) from None

    def shape(self) -> Any:
        return attrs.asdict(self, recurse=False, filter=attrs.filters.exclude("exact", "examples", "seed"))

    def instances(self, *, irregular: bool = True, **changes: Any) -> st.SearchStrategy[Instance]:
        """Without `irregular`, huge demands are multiples: doubles blur demands of 10^12 that differ by 1."""
        return parts.instances(parts.shape_of(self.shape() | changes), feasible=False, irregular=irregular)


def first_fault(
    examples: Callable[[CheckSettings], st.SearchStrategy[Example]],
    fault_in: Callable[[Example], Counterexample | None],
    settings: CheckSettings,
) -> Counterexample | None:
    """The smallest counterexample that was found, with no rule that it can do without."""

    def with_example(example: Example) -> tuple[Example, Counterexample] | None:
        found = fault_in(example)
        return found and (example, found)

    if (smallest := _search(examples, with_example, settings)) is None:
        return None
    deadline = time.monotonic() + SHRINK_SECONDS
    while True:
        example, found = smallest
        for simpler in with_fewer_rules(example.instance):
            if time.monotonic() < deadline and (failed := with_example(example.on(simpler))):
                smallest = failed
                break
        else:
            return found


def _search(
    examples: Callable[[CheckSettings], st.SearchStrategy[Example]],
    fault_in: Callable[[Example], tuple[Example, Counterexample] | None],
    settings: CheckSettings,
) -> tuple[Example, Counterexample] | None:
    """Smaller instances come first, because shrinking can get stuck above the size that a fault needs."""
    stages = [(orders, settings.examples // 8) for orders in (2, 3, 6) if orders < settings.max_orders]
    stages.append((settings.max_orders, settings.examples - sum(count for _, count in stages)))
    for orders, count in stages:
        drawn = examples(attrs.evolve(settings, max_orders=orders))
        if count and (found := smallest_fault(drawn, fault_in, count=count, seed=settings.seed)):
            break
    else:
        return None
    if found[1].instance.k <= 2 or found[1].fault.kind in ("hang", "over time"):
        return found
    # Once more among fewer orders, where the first stages may have passed over a rare fault.
    drawn = examples(attrs.evolve(settings, max_orders=max(2, found[1].instance.k // 2)))
    return smallest_fault(drawn, fault_in, count=settings.examples, seed=settings.seed + 1) or found


def find_fault(solver: Solver, settings: CheckSettings, record: Recorder) -> Counterexample | None:
    planned = False

    def watched(instance: Instance) -> Solution:
        nonlocal planned
        solution = as_solution(instance.replace(), solver(instance))
        planned |= solution.periods is not None
        return solution

    found = first_fault(_trials, lambda trial: _try(watched, trial, settings, record), settings)
    if found is None and not planned and settings.examples >= 10:
        fault = Fault("no plan", "a plan for at least one instance", "none, so nothing was checked")
        return Counterexample(Instance(periods=1, demands=[1]), fault)
    return found


def fault_on(solver: Solver, instance: Instance, record: Recorder, *, exact: bool) -> Counterexample | None:
    if exact and instance.k > MAX_EXACT_ORDERS:
        raise ParameterError(f"exact: the optimum of one instance is known up to {MAX_EXACT_ORDERS} orders")
    known, case = _truth(instance, perfect=False, most=MAX_EXACT_ORDERS)
    first = judge(solver, known, case, exact=exact)
    if isinstance(first, Counterexample):
        return first
    record(instance, known._replace(feasible=bool(first and first.feasible)), first)
    return None


def _trials(settings: CheckSettings) -> st.SearchStrategy[_Trial]:
    ordinary = settings.instances(irregular=not settings.exact)
    ordinary = st.one_of(ordinary, *_crowded(settings)) if settings.exact else ordinary
    relations = DATED_RELATIONS if settings.dated else RELATIONS

    @st.composite
    def trials(draw: st.DrawFn) -> _Trial:
        perfect = settings.max_orders > ORACLE_ORDERS and draw(st.booleans())
        instance = draw(strategies.perfect_cases(**settings.shape())).instance if perfect else draw(ordinary)
        if not perfect and settings.exact and settings.weights is None and instance.k <= _NEAR_TIE_ORDERS:
            factor = draw(st.sampled_from([None, Fraction(49, 50), Fraction(51, 50)]))
            instance = near_a_tie(instance, factor) if factor else instance
        return _Trial(instance, perfect, draw(st.sampled_from([None, None, None, None, *relations])))

    return trials()


def _crowded(settings: CheckSettings) -> list[st.SearchStrategy[Instance]]:
    """Many orders, where rounding or a product's capacity most often decides the optimum."""
    if settings.max_orders < 5:  # small searches are for shrinking, which a least size would hinder
        return []
    periods = min(settings.max_periods, 3)
    shape: dict[str, Any] = {"min_orders": min(settings.max_orders, MAX_ORDERS)}
    rounding: dict[str, Any] = shape | {"min_periods": periods, "max_demand": min(settings.max_demand, 9)}
    limited = shape | {"min_periods": min(periods, 2), "max_periods": periods, "tightness": "tight"}
    return [
        settings.instances(tightness="unlimited", **rounding),
        settings.instances(irregular=False, **limited).map(lambda instance: instance.replace(capacity=None)),
    ]


def _truth(instance: Instance, *, perfect: bool, most: int = ORACLE_ORDERS) -> tuple[Knowledge, Case]:
    if instance.k > most:
        return Knowledge(best=Fraction(0) if perfect else None), Case(instance)
    case = solve_exactly(instance)
    return Knowledge(case.optimum or Fraction(0), case.optimum, case.optimum is None), case


def _try(solver: Solver, trial: _Trial, settings: CheckSettings, record: Recorder) -> Counterexample | None:
    known, case = _truth(trial.instance, perfect=trial.perfect)
    first = judge(solver, known, case, exact=settings.exact)
    if isinstance(first, Counterexample):
        return first
    record(trial.instance, known, first)
    if trial.relation is None:
        return None
    follow_up = DATED_RELATIONS[trial.relation](trial.instance, settings.max_demand)
    # Each of the two plans shows what is possible on the other instance.
    second = judge(solver, _knowing(known, first), Case(follow_up), exact=settings.exact)
    if isinstance(second, Counterexample):
        remark = f"It passed on this instance before {trial.relation}."
        return second._replace(context=(*second.context, remark))
    fault = _shortfall(first, _knowing(known, second)) if settings.exact else None
    remark = f"It did better on this instance after {trial.relation}."
    return Counterexample(trial.instance, fault, (remark,)) if fault else None


def _knowing(known: Knowledge, score: Score | None) -> Knowledge:
    return known._replace(best=score.exact) if known.best is None and score and score.feasible else known


def judge(solver: Solver, known: Knowledge, case: Case, *, exact: bool) -> Counterexample | Score | None:
    """The fault, or else the score of the solver's plan, if it gave one."""
    instance = case.instance
    handed = instance.replace()
    _vary_global_randomness(instance)
    try:
        solution = call_safely(lambda: as_solution(instance, solver(handed)))
        if _was_changed(handed, instance):
            raise Fault("changed instance", "the instance left as it was", "it was changed")
    except Fault as fault:
        return Counterexample(instance, fault)
    score = None if solution.periods is None else evaluate(instance, solution)
    found = _false_claim(solution, score, known) or (_shortfall(score, known) if exact else None)
    if found is None:
        return score
    context = [] if solution.periods is None else [f"its plan: {plan_text(solution.periods.tolist())}"]
    if score is not None and score.outside_window:
        context.append(f"window:   {_first_outside(instance, solution)}")
    if case.solution is not None and case.solution.periods is not None:
        context.append(f"optimal:  {case.solution.periods.tolist()}, which scores {case.optimum}")
    return Counterexample(instance, found, tuple(context))


def _first_outside(instance: Instance, solution: Solution) -> str:
    plan = plan_periods(instance, solution)
    order = problem_data(instance).outside_window(plan - 1)[0]
    first, last = instance.earliest[order], instance.latest[order]
    window = f"period {first}" if first == last else f"periods {first} to {last}"
    return f"order {shown(instance.ids[order])} is in period {plan[order]}, outside its window, {window}"


def plan_text(plan: list[int] | None) -> str:
    if plan is None:
        return "no plan"
    return str(plan) if len(plan) <= _SHOWN_PERIODS else f"{str(plan[:20])[:-1]}, ...]"


def is_refusal(fault: Fault, instance: Instance) -> bool:
    """A LimitError, or exit code 3 with a message, for an instance that is not tiny."""
    if instance.k <= MAX_ORDERS and instance.n <= _MAX_PERIODS and len(instance.products) <= _MAX_PRODUCTS:
        return False
    return isinstance(fault.__cause__, LimitError) or fault.got.startswith("exit code 3\n")


def _vary_global_randomness(instance: Instance) -> None:
    """Hypothesis resets it for each example, and restores it after; a random solver would never vary."""
    if currently_in_test_context():
        random.seed(instance.sha256)
        np.random.seed(int(instance.sha256[:8], 16))


def _was_changed(handed: Instance, original: Instance) -> bool:
    try:
        return handed.replace() != original
    except Exception:  # changed so much that it is no instance any more
        return True


def _false_claim(solution: Solution, score: Score | None, known: Knowledge) -> Fault | None:
    lenient = known if known.best is None else known._replace(best=known.best + FLOAT_NOISE)
    for verdict in claim_verdicts(solution, score, lenient):
        if verdict.holds is False and not _is_float_noise(verdict.claim, solution, score):
            reason = next(
                v.reason for v in claim_verdicts(solution, score, known) if v.claim == verdict.claim
            )
            return Fault(f"false {verdict.claim.replace('_', ' ')}", _TRUTHS[verdict.claim], reason)
    return None


def _is_float_noise(claim: str, solution: Solution, score: Score | None) -> bool:
    if claim == "status" or score is None or (claim == "lower_bound" and not score.feasible):
        return False
    return abs(Fraction(getattr(solution, claim)) - score.exact) <= FLOAT_NOISE / 1000


def _shortfall(score: Score | None, known: Knowledge) -> Fault | None:
    if known.best is None or (score and score.feasible and score.exact <= known.best + FLOAT_NOISE):
        return None
    expected = f"a feasible plan that scores {known.best} ({float(known.best):.9g})"
    if score is None:
        return Fault("not optimal", expected, "no plan")
    if score.outside_window:
        return Fault("not feasible", expected, f"a plan that breaks {breaches(score)}")
    if not score.feasible:
        period, product, load, limit = score.violations[0]
        what = "a total load" if product is None else f"a load of {product}"
        got = f"{what} of {load} in period {period}, above its capacity of {limit}"
        return Fault("not feasible", expected, got)
    return Fault("not optimal", expected, f"a plan that scores {score.exact} ({score.objective:.9g})")
