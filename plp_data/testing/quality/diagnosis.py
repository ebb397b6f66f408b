"""This module words the failure of a search, and says where in the solver to look for its cause."""

from collections.abc import Callable, Iterator

from plp_data.evaluation.score import Score, breaches, evaluate
from plp_data.execution.answers import Fault
from plp_data.model.errors import counted, shown
from plp_data.model.objective import DEFAULT_OBJECTIVE
from plp_data.testing.quality.moves import Move
from plp_data.testing.quality.probes import HARD_RULES, Part
from plp_data.testing.quality.search_check import SearchCheck, Trial, misses
from plp_data.testing.solver_check import Counterexample, plan_text

BROKEN_SEARCH = "broken search"
_GOALS = {Part.TOTAL_LOAD, Part.PRODUCT_LOADS, Part.PRIORITIES}
_MIXED = {Part.BALANCE, Part.EVERYTHING}
_AFFECTED_SHARE, _PATTERN_SHARE, _PATTERN_TRIALS = 1 / 3, 0.85, 5
# Each pattern is what all the improving moves of a plan may have in common, with its likely cause.
_PATTERNS: dict[str, Callable[[Trial, Move], bool]] = {
    "go to the last period, so the search may never try period n": lambda t, m: m.period == t.instance.n,
    "go to the first period, so the search may never try period 1": lambda t, m: m.period == 1,
    "are of the last order, so the search may never pick it": lambda t, m: m.order == t.instance.k - 1,
    "are of the first order, so the search may never pick it": lambda t, m: m.order == 0,
    "go to a later period, so look at how such moves are drawn and priced": lambda t, m: m.period > m.origin,
    "go to an earlier period, so look at how such moves are drawn and priced": (
        lambda t, m: m.period < m.origin
    ),
}


def search_failure(check: SearchCheck) -> Counterexample:
    """Return the report on a search that was found to be broken."""
    trials, example = check.all_trials, check.small_example()
    planless = sum(trial.missed and trial.plan is None for trial in trials)
    got = f"one move improves {misses(trials) - planless} of its {counted(len(trials), 'answer')}"
    if planless:
        got += f", and {planless} had no plan although one was easy to find"
    if check.reruns:
        got += f"; with more time, {misses(check.reruns)} of {len(check.reruns)} were still missed"
    by_part: dict[Part, list[Trial]] = {}
    for trial in trials:
        by_part.setdefault(trial.family.part, []).append(trial)
    rates = [f"{part.value} {misses(own)} of {len(own)}" for part, own in by_part.items() if misses(own)]
    hints = [_parts_to_look_at(check), *_patterns(trials)]
    context = [f"missed:   {', '.join(rates)}", *(f"look at:  {hint}" for hint in hints)]
    context += [f"its plan: {plan_text(example.plan)}", *(_move_lines(example) if example.moves else ())]
    fault = Fault(BROKEN_SEARCH, "plans that a single move rarely improves", got)
    return Counterexample(example.instance, fault, tuple(context))


def _parts_to_look_at(check: SearchCheck) -> str:
    tried = dict.fromkeys(family.part for family in check.trials if family.part not in _MIXED)
    affected = {
        family.part for family, own in check.trials.items() if misses(own) > _AFFECTED_SHARE * len(own)
    }
    bad, fine = ([part for part in tried if (part in affected) == wanted] for wanted in (True, False))
    goals = _GOALS & tried.keys()
    if len(goals) > 1 and goals <= affected:
        return (
            "the search itself, since every goal is affected: which moves it accepts, how it updates its "
            "state, and which plan it returns"
        )
    if not bad:
        return "how the goals are scaled, weighted and added up, since no part fails often on its own"
    return _listed(bad) + (f"; it did well on {_listed(fine)}" if fine else "")


def _listed(parts: list[Part]) -> str:
    *others, last = (part.value for part in parts)
    return f"{', '.join(others)} and {last}" if others else last


def _patterns(trials: list[Trial]) -> Iterator[str]:
    """Yield what the plans or their improving moves have in common, beyond what chance explains."""
    plans = [(t.plan, t.instance.n) for t in trials if t.plan is not None and t.instance.n > 2]
    if len(plans) >= _PATTERN_TRIALS:
        if not any(periods in plan for plan, periods in plans):
            yield "the range of periods, since the last one, period n, is never used"
            return
        if not any(1 in plan for plan, _ in plans):
            yield "the range of periods, since period 1 is never used"
            return
    # Repairs of a rule have their direction from the way in which the probe was built.
    missed = [trial for trial in trials if trial.moves and trial.family.part not in HARD_RULES]
    if len(missed) < _PATTERN_TRIALS:
        return
    for words, holds in _PATTERNS.items():
        if sum(all(holds(t, move) for move in t.moves) for t in missed) >= _PATTERN_SHARE * len(missed):
            yield f"the neighbourhood: nearly all improving moves {words}"
            break
    usual = [t for t in trials if t.instance.objective == DEFAULT_OBJECTIVE and t.plan is not None]
    if usual and misses(usual) <= len(usual) // 10 and not any(map(_is_missed_by_default, missed[:3])):
        yield (
            "the objective, since the plans suit the default one; if your solver has a fixed objective, "
            "give the check its kind and weights"
        )


def _is_missed_by_default(trial: Trial) -> bool:
    """Return whether the trial's best move would improve the plan under the default objective too."""
    plan, move = list(trial.plan or ()), trial.moves[0]
    before = evaluate(trial.instance, plan, DEFAULT_OBJECTIVE)
    plan[move.order] = move.period
    return evaluate(trial.instance, plan, DEFAULT_OBJECTIVE) < before


def _move_lines(trial: Trial) -> list[str]:
    order, origin, period, before, after = trial.moves[0]
    goals = (("g1", before.g1, after.g1), ("g2", before.g2, after.g2), ("g3", before.g3, after.g3))
    weights = (*trial.instance.objective.weights, trial.instance.objective.stability)
    changes = [
        f"{name} from {float(old):.4g} to {float(new):.4g}"
        for (name, old, new), weight in zip((*goals, ("g4", before.g4, after.g4)), weights, strict=True)
        if weight and old != new
    ]
    return [
        f"move:     order {shown(trial.instance.ids[order])} from period {origin} to period {period}",
        f"score:    from {_state(before)} to {_state(after)}"
        + (f" ({', '.join(changes)})" if changes else ""),
    ]


def _state(score: Score) -> str:
    return f"{score.objective:.4g}" + ("" if score.feasible else f" with {breaches(score)} broken")
