"""Whether the same instance and seed give the same plan."""

import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from plp_data.evaluation.score import evaluate
from plp_data.execution.answers import Fault, as_solution, call_safely
from plp_data.model.instance import Instance
from plp_data.testing.recipes import Recipe, build, features_of, objectives_of
from plp_data.testing.solver_check import CheckSettings, Counterexample, is_refusal, plan_text
from plp_data.testing.timing import Run

# A seed taken from the clock may change only once a second.
CLOCK_TICK_SECONDS = 1.1
_SETTLED_ORDERS = 12
_PACED = "The seed may come from the clock, or the clock may pace the search: then limit its iterations."
_SIZES = (
    (3, 2, 1),
    (4, 3, 2),
    (5, 3, 1),
    (6, 3, 2),
    (6, 4, 3),
    (9, 4, 2),
    (12, 4, 3),
    (40, 6, 3),
    (200, 9, 4),
)


class _Answer(NamedTuple):
    plan: list[int] | None
    seconds: float


def tie_rich_instances(settings: CheckSettings, limits: tuple[int, int, int]) -> list[Instance]:
    """Without priorities the periods can be swapped, so chance decides among many equal plans."""
    usual, features = objectives_of(settings)[0], features_of(settings)
    plain = Recipe(1, 1, 1, min(30, settings.max_demand), conflict=True, objective=usual, seed=settings.seed)
    sizes = [dict(zip(Recipe._fields, map(min, each, limits), strict=False)) for each in _SIZES]
    drawn = (
        plain._replace(**size, priority=priority, remainder=True, seed=settings.seed + step)  # type: ignore[arg-type]
        for step, size in enumerate(sizes)
        for priority in (0, 1)
    )
    return [build(recipe._replace(features=features if recipe.priority else ()))[0] for recipe in drawn]


def unrepeatable(run: Run, instances: Iterable[Instance], limit: float) -> Counterexample | None:
    firsts: dict[Instance, _Answer] = {}
    for again in (False, True):
        time.sleep(CLOCK_TICK_SECONDS * again)
        for instance in list(firsts) if again else instances:
            try:
                answer = _answer(run, instance)
            except Fault as fault:
                if is_refusal(fault, instance):
                    continue
                return Counterexample(instance, fault)
            first = firsts.setdefault(instance, answer)
            if first.plan != answer.plan and not _cut_short(instance, first, answer, limit):
                got = f"{plan_text(first.plan)}, and then {plan_text(answer.plan)}"
                expected = "the same plan for the same instance and seed"
                paced = max(first.seconds, answer.seconds) >= limit / 2
                return Counterexample(instance, Fault("not repeatable", expected, got), (_PACED,) * paced)
    return None


def seed_matters(run: Run, instances: Iterable[Instance], seed: int) -> bool:
    for instance in instances:
        with suppress(Fault):
            if _answer(run, instance).plan != _answer(run, instance, seed=seed ^ 1).plan:
                return True
    return False


def _answer(run: Run, instance: Instance, **changes: Any) -> _Answer:
    started = time.perf_counter()
    periods = call_safely(lambda: as_solution(instance, run(instance, **changes))).periods
    return _Answer(None if periods is None else periods.tolist(), time.perf_counter() - started)


def _cut_short(instance: Instance, one: _Answer, other: _Answer, limit: float) -> bool:
    """Whether the clock explains the difference. A tiny search has settled if it scores the same twice."""
    if max(one.seconds, other.seconds) < limit / 2:
        return False
    if instance.k > _SETTLED_ORDERS or one.plan is None or other.plan is None:
        return True
    return evaluate(instance, one.plan).exact != evaluate(instance, other.plan).exact
