"""This module words the failure of a search, and says where in the solver to look for its cause."""

from collections.abc import Callable, Iterator
from statistics import median

from plp_data.evaluation.score import Score, breaches
from plp_data.execution.answers import Fault
from plp_data.model.errors import counted, shown
from plp_data.model.objective import DEFAULT_OBJECTIVE
from plp_data.model.option_names import option
from plp_data.testing.quality.moves import Move, improving_moves
from plp_data.testing.quality.probes import HARD_RULES, Part
from plp_data.testing.quality.search_check import SearchCheck, Trial, misses
from plp_data.testing.solver_check import Counterexample, plan_text

BROKEN_SEARCH = "broken search"
_GOALS = {Part.TOTAL_LOAD, Part.PRODUCT_LOADS, Part.PRIORITIES}
_MIXED = {Part.BALANCE, Part.EVERYTHING}
_AFFECTED_SHARE, _PATTERN_SHARE, _PATTERN_TRIALS = 1 / 3, 0.85, 5
_SMALL_GAIN = 0.02
# Each pattern is what all the improving moves of a plan may have in common, with its likely cause.
_PATTERNS: dict[str, Callable[[Trial, Move], bool]] = {
    "go to the last period, so the search may never try period n": lambda t, m: m.period == t.instance.n,
    "go to the first period, so the search may never try period 1": lambda t, m: m.period == 1,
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
    context = [f"missed:   {', '.join(rates)}", *(f"look at:  {hint}" for hint in _hints(check))]
    context += [f"its plan: {plan_text(example.plan)}", *(_move_lines(example) if example.moves else ())]
    fault = Fault(BROKEN_SEARCH, "plans that a single move rarely improves", got)
    return Counterexample(example.instance, fault, tuple(context))


def _hints(check: SearchCheck) -> list[str]:
    if neglected := check.neglected_order():
        return [f"the range of orders, since most misses come from not moving the {neglected} order"]
    if _suits_the_default_objective(check.all_trials):
        return [
            "the objective, since the plans suit the default one; if your solver has a fixed objective, "
            f"say so with {option('kind')} and {option('weights')}"
        ]
    return [_parts_to_look_at(check), *_patterns(check.all_trials)]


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
    if median(_gain(trial) for trial in missed) < _SMALL_GAIN:
        yield (
            "how the search ends, since most of the missed gains are small: it may need more iterations, or "
            "an annealer a lower last temperature (at 30 orders, one inversion adds 0.0023 to g3)"
        )


def _gain(trial: Trial) -> float:
    """Return what the best move gains, as a share of the largest weight."""
    before, after = trial.moves[0].before, trial.moves[0].after
    return float((before.exact - after.exact) / (max(trial.instance.objective.weights) or 1))


def _suits_the_default_objective(trials: list[Trial]) -> bool:
    """Return whether nearly all missed plans would be no misses under the default objective."""
    missed = [
        (trial.instance.replace(objective=DEFAULT_OBJECTIVE), trial.plan or [])
        for trial in trials
        if trial.moves
    ]
    suited = sum(not improving_moves(instance, plan) for instance, plan in missed)
    return suited >= max(_PATTERN_SHARE * len(missed), _PATTERN_TRIALS)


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
