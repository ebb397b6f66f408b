import pytest

from plp_data import evaluate
from plp_data.testing import CheckFailed, check_scoring
from reference_solver import IncrementalEvaluator


def test_thorough_reaches_the_given_sizes():
    sizes = set()

    def score(instance, plan):
        sizes.add((instance.k, instance.n))
        return evaluate(instance, plan).objective

    check_scoring(score, thorough=True, dated=True, examples=5, max_orders=300, max_periods=9, max_products=2)
    assert max(sizes) == (300, 9)


def test_thorough_names_the_size_at_which_a_bug_begins():
    def move_delta(instance, plan, order, period):
        return IncrementalEvaluator(instance, plan).move_delta(order % 64, period)

    with pytest.raises(CheckFailed, match="passes with 64 orders, fails with 65"):
        check_scoring(move_delta=move_delta, thorough=True, examples=5)


def test_an_unknown_setting_lists_the_known_ones():
    with pytest.raises(TypeError, match="no setting 'example'; its settings are .*thorough, dated, examples"):
        check_scoring(evaluate, example=5)
