from fractions import Fraction
from functools import partial

import numpy as np
import pytest
import stateful_evaluators as evaluators
from stateful_evaluators import Sound

from plp_data import Objective, ParameterError, evaluate
from plp_data.testing import CheckFailed, check_incremental, check_scoring
from reference_solver import IncrementalEvaluator

slow = partial(pytest.param, marks=pytest.mark.slow)


def failure(factory, **settings):
    with pytest.raises(CheckFailed) as caught:
        check_incremental(factory, **{"examples": 10} | settings)
    return caught.value


def repeats(found, name):
    """The script fails with the faulty evaluator, and passes with the sound one."""
    with pytest.raises(IndexError if found.kind == "crash" else AssertionError):
        exec(found.script, {})
    exec(found.script.replace(name, "Sound"), {})
    return True


class Rescoring:
    """It keeps the list that it is given, changes it, and has names of its own."""

    def __init__(self, instance, periods):
        self.instance, self.current, self.first = instance, periods, list(periods)
        self.periods, self.objective = instance.periods, instance.objective

    def cost(self):
        return evaluate(self.instance, self.current).objective

    @property
    def violations(self):
        return evaluate(self.instance, self.current).violations

    def apply_move(self, order, period):
        if self.current[order] == period:
            raise ValueError("it is there already")
        old, self.current[order] = self.current[order], period
        return old

    def reset(self):
        self.current[:] = self.first


@pytest.mark.parametrize("dated", [False, True])
def test_our_own_evaluator_passes_and_the_pass_says_what_was_tested(dated, capsys):
    tested = check_incremental(IncrementalEvaluator, dated=dated, examples=10)
    assert all(tested[name] > 20 for name in ("move", "swap", "move_delta", "swap_delta", "objective"))
    assert "not found, so not tested: undo, reset" in capsys.readouterr().out


def test_rounding_in_doubles_is_no_fault_even_after_huge_values_cancel():
    tested = check_incremental(Sound, examples=10, kind="squared", weights=(10**9, 10**6, Fraction(1, 10**6)))
    assert min(tested["undo"], tested["reset"]) > 5


def test_a_rounded_objective_is_no_drift():
    class Rounded(Rescoring):
        def cost(self):
            return round(super().cost(), 10)

    assert check_incremental(Rounded, examples=3)["objective"]


@pytest.mark.parametrize("form", [list, np.array])
def test_a_pair_may_be_a_list_or_an_array(form):
    def pair(instance, periods):
        score = evaluate(instance, periods)
        return form((score.violation_count, score.objective))

    class Paired(Rescoring):
        def cost(self):
            return pair(self.instance, self.current)

    assert check_incremental(Paired, examples=2)["objective"]
    check_scoring(pair, examples=5)


def test_feasibility_may_be_a_whole_number():
    class AlwaysFeasible(Rescoring):
        feasible = 1

    assert failure(AlwaysFeasible).kind == "wrong feasibility"


def test_a_failure_points_to_a_fixed_objective_or_a_penalty():
    class Fixed(Rescoring):
        def cost(self):
            return evaluate(self.instance, self.current, Objective()).objective

    class Penalised(Rescoring):
        def cost(self):
            return super().cost() + len(self.violations)

    fixed, penalised = str(failure(Fixed)), str(failure(Penalised))
    assert "kind and weights" in fixed and "penalty" not in fixed
    assert "penalty" in penalised and "kind and weights" not in penalised


def test_other_names_and_habits_are_understood():
    assert set(check_incremental(Rescoring, examples=5)) == {"move", "reset", "objective", "violation_count"}


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("StaleDeltaCache", "wrong move delta"),
        ("UndoesHalfASwap", "wrong objective"),
        slow("UndoesOnce", "wrong"),
        ("SwapAsTwoMoves", "wrong swap delta"),
        slow("SwapWithinAPeriod", "wrong swap delta"),
        ("ResetLeavesViolations", "wrong violations"),
        ("TiesAreInversions", "wrong objective"),
        ("ReturnsTheGain", "wrong move delta"),
        ("SinglePrecision", "wrong objective"),
        ("Biased", "drift"),
        ("NarrowLoads", "wrong"),
        ("AskingMoves", "wrong"),
        slow("ReusesLastDelta", "wrong objective"),
        slow("UndoLeavesViolations", "wrong violations"),
        slow("FullIsViolated", "wrong"),
    ],
)
def test_a_bug_is_shrunk_to_a_few_lines_that_repeat_it(name, kind):
    found = failure(getattr(evaluators, name), examples=20)
    assert found.kind.startswith(kind) and found.instance.k <= 4
    assert len(found.script.splitlines()) <= 12 and found.script.splitlines()[-1] in str(found)
    assert repeats(found, name)


@pytest.mark.slow
def test_a_bug_that_needs_many_steps_is_repeated_by_a_loop():
    found = failure(evaluators.WrongRefresh, examples=15)
    assert "for _ in range(" in found.script and repeats(found, "WrongRefresh")


@pytest.mark.parametrize(
    ("name", "limits", "size", "least"),
    [
        ("SixtyFourOrders", {"max_orders": 70, "max_periods": 2, "max_products": 1}, "k", 65),
        slow("SixtyFourPeriods", {"max_orders": 10}, "n", 65),
    ],
)
def test_thorough_finds_the_size_at_which_a_bug_begins(name, limits, size, least, monkeypatch):
    monkeypatch.setattr("plp_data.testing.incremental.check._THOROUGH_WALK", 10)
    found = failure(getattr(evaluators, name), thorough=True, examples=1, **limits)
    assert getattr(found.instance, size) == least and repeats(found, name)


def test_a_dated_failure_keeps_only_the_rule_that_it_needs():
    def forgetful(instance, periods):
        return IncrementalEvaluator(instance.replace(previous=None), periods)

    found = failure(forgetful, dated=True)
    assert "previous=" in found.script and not any(rule in found.script for rule in ("shares", "latest"))
    with pytest.raises(AssertionError):
        exec(found.script, {"forgetful": forgetful})


@pytest.mark.parametrize(
    ("name", "setting"), [("UndoesOnce", {"undo_depth": 1}), ("SwapWithinAPeriod", {"null_moves": False})]
)
def test_what_is_left_out_on_purpose_can_be_declared(name, setting):
    assert next(iter(setting)) in str(failure(getattr(evaluators, name), examples=5))
    assert check_incremental(getattr(evaluators, name), examples=5, **setting)["undo"]


def test_a_crash_keeps_its_cause_and_the_same_seed_gives_the_same_failure():
    class Crashing(Sound):
        def undo(self):
            raise KeyError("no history")

    first, second = failure(Crashing), failure(Crashing)
    assert first.kind == "crash" and isinstance(first.__cause__, KeyError) and str(first) == str(second)
    assert failure(lambda instance, periods: 1 / 0).kind == "crash"


def having(**members):
    return type("Mine", (), {"__init__": lambda self, instance, periods: None, **members})


def nothing(self, order, period):
    pass


@pytest.mark.parametrize(
    ("factory", "message"),
    [
        (3, "expected a function"),
        (lambda instance: None, r"factory\(instance, periods\)"),
        (having(objective=0.0, relocate=nothing), r"no operation to check; expected any of move\(order"),
        (having(move=nothing, total=0.0), "nothing to compare"),
        (having(objective=0.0, undo=lambda self: None), "nothing to undo"),
        (having(move=nothing, cost=0.0, value=0.0), "has cost and value"),
        (having(move=lambda self, move: None, objective=0.0), r"Mine.move has other parameters"),
    ],
)
def test_an_evaluator_that_cannot_be_checked_does_not_pass(factory, message):
    with pytest.raises(TypeError, match=message):
        check_incremental(factory)


def test_settings_are_checked():
    with pytest.raises(TypeError, match="no setting 'steps'; its settings are thorough, dated, .*max_orders"):
        check_incremental(Sound, steps=3)
    with pytest.raises(ParameterError, match="undo_depth"):
        check_incremental(Sound, undo_depth=0)
    with pytest.raises(ParameterError, match="nothing to do"):
        check_incremental(Sound, max_periods=1, examples=2)
