"""The strategies draw calendar rules on request, and keep what they say about their instances."""

from types import SimpleNamespace

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from support import optimum_by_enumeration

from plp_data import evaluate, strategies
from plp_data.formats.instances import format_of
from plp_data.model.problem import RULES, problem_data
from plp_data.testing import shrinking
from plp_data.testing.shrinking import smallest_fault

TINY = {"max_orders": 4, "max_periods": 3, "dated": True}
FEW = settings(max_examples=20)


@pytest.fixture(autouse=True)
def without_hypothesis_shrinking(monkeypatch):
    """It is slow, and would hide a fault in our own dropping of rules."""
    monkeypatch.setattr(shrinking, "Phase", SimpleNamespace(generate=Phase.generate, shrink=Phase.generate))


def drawn(strategy, count):
    examples = []
    smallest_fault(strategy, examples.append, count=count, seed=0)
    return examples


def test_the_rules_are_drawn_alone_and_together_and_only_when_asked():
    rules = {problem_data(instance).rules for instance in drawn(strategies.instances(**TINY), 120)}
    assert rules >= {(), RULES, *((rule,) for rule in RULES)}
    assert set(map(format_of, drawn(strategies.instances(), 30))) == {"plp-instance/1"}


@FEW
@given(
    st.sampled_from(["tight", "loose", "unlimited"]).flatmap(
        lambda t: strategies.instances(tightness=t, **TINY)
    )
)
def test_a_named_tightness_is_feasible(instance):
    assert optimum_by_enumeration(instance) is not None


@FEW
@given(strategies.tiny_cases(**TINY))
def test_tiny_cases_have_their_optimum(case):
    assert case.optimum == optimum_by_enumeration(case.instance) is not None


@FEW
@given(strategies.perfect_cases(dated=True, max_demand=50))
def test_perfect_cases_score_zero(case):
    score = evaluate(case.instance, case.solution)
    assert (score.feasible, score.exact, case.instance.demands.max() <= 50) == (True, 0, True)


@FEW
@given(strategies.infeasible_instances(**TINY))
def test_infeasible_instances_have_no_plan(instance):
    assert optimum_by_enumeration(instance) is None
