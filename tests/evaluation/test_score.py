from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from support import FIVE_ORDERS, FIVE_PLAN, as_instance, case_name, cases, instances_with_plans, naive_score

from plp_data import InputError, Instance, Objective, Product, Solution, evaluate
from plp_data.evaluation import inversions
from plp_data.model.numbers import exact, fraction_text


@pytest.mark.parametrize("case", cases("scores"), ids=case_name)
def test_matches_the_independent_scorer(case):
    score = evaluate(as_instance(case["instance"]), case["assignment"])
    fractions = {"objective_exact": score.exact, "g1": score.g1, "g2": score.g2, "g3": score.g3}
    found = {key: str(value) for key, value in fractions.items()}
    assert (
        found | {"violation_count": score.violation_count, "inversions": score.inversions} == case["expected"]
    )


@settings(max_examples=300)
@given(instances_with_plans())
def test_equals_the_papers_formulas(pair):
    score = evaluate(*pair)
    assert (set(score.violations), score.g1, score.g2, score.g3, score.exact) == naive_score(*pair)
    assert score.violation_count == len(score.violations)
    assert score.objective == float(score.exact)


@pytest.mark.parametrize("periods", [1, 2, 7, 256, 257, 10_000])
@pytest.mark.parametrize("levels", [1, 5, 900])
@pytest.mark.parametrize("batch", [1, 1 << 17])
def test_inversions_equal_a_count_of_all_pairs(periods, levels, batch, monkeypatch):
    monkeypatch.setattr(inversions, "_BATCH_CELLS", batch)
    rng = np.random.default_rng(periods + levels)
    ranks, slots = rng.integers(0, levels, 900), rng.integers(0, periods, 900)
    pairs = np.count_nonzero((ranks[:, None] < ranks) & (slots[:, None] > slots))
    assert inversions.count_inversions(ranks, slots, periods) == pairs


@pytest.mark.parametrize(("kind", "level"), [("absolute", Fraction(2 * 9999, 10_000)), ("squared", 9999)])
def test_nothing_overflows_at_the_limits(kind, level):
    k = 2_000_000
    instance = Instance(
        periods=10_000, demands=np.full(k, 10**12), objective=Objective(kind), capacity=10**18
    )
    score = evaluate(instance, np.ones(k, dtype=int))
    assert score.g1 == score.g2 == level
    assert score.violations == ((1, None, 2 * 10**18, 10**18),)


def test_a_score_of_more_digits_than_python_prints_survives_as_text():
    m = 1500
    instance = Instance(
        periods=2,
        demands=[demand for t in range(m) for demand in (10**12 - t, 1)],
        product_indices=np.repeat(np.arange(m), 2),
        products=[Product(str(t)) for t in range(m)],
    )
    value = evaluate(instance, [1, 2] * m).exact
    assert len(fraction_text(value)) > 10_000
    assert exact(fraction_text(value)) == value


@pytest.mark.parametrize(
    "plan",
    [
        tuple(FIVE_PLAN),
        np.array(FIVE_PLAN, dtype=np.uint8),
        np.array(FIVE_PLAN, dtype=np.uint64),
        np.array(FIVE_PLAN, dtype=float),
        list(np.array(FIVE_PLAN)),
        {5: 3, 4: 2, 3: 3, 2: 1, 1: 1},
        Solution([3, 2, 3, 1, 1], ids=("5", "4", "3", "2", "1")),
    ],
)
def test_every_form_of_plan_scores_the_same(plan):
    assert evaluate(as_instance(FIVE_ORDERS), plan).exact == Fraction(23, 30)


@pytest.mark.parametrize(
    "plan",
    [
        [True, 1, 3, 2, 3],
        [0, 1, 3, 2, 3],
        [4, 1, 3, 2, 3],
        [1.5, 1, 3, 2, 3],
        [1],
        Solution(FIVE_PLAN, instance_sha256="0" * 64),
        "11323",
        None,
        np.ones((5, 1)),
    ],
)
def test_a_malformed_plan_is_refused(plan):
    with pytest.raises(InputError):
        evaluate(as_instance(FIVE_ORDERS), plan)


def test_scores_compare_by_violations_first():
    instance = Instance(
        periods=2, demands=[1, 2], priorities=[1, 2], capacity=2, objective=Objective(weights=(0, 0, 1))
    )
    inverted, overloaded = evaluate(instance, [1, 2]), evaluate(instance, [1, 1])
    assert inverted.exact > overloaded.exact
    assert inverted < overloaded
    assert overloaded >= inverted


def test_equal_scores_are_neither_better_nor_worse():
    instance = Instance(periods=2, demands=[1, 2])
    one, other = evaluate(instance, [1, 2]), evaluate(instance, [2, 1])
    assert (one < other, one > other, one <= other, one >= other) == (False, False, True, True)


def test_violations_are_listed_by_period_with_the_total_first():
    instance = Instance(periods=2, demands=[3, 4], products=[Product("A", 1)], capacity=2)
    expected = ((1, None, 4, 2), (1, "A", 4, 1), (2, None, 3, 2), (2, "A", 3, 1))
    assert evaluate(instance, [2, 1]).violations == expected


def test_one_inverted_pair_of_two_orders_is_all_pairs():
    assert evaluate(Instance(periods=2, demands=[1, 1], priorities=[1, 2]), [1, 2]).g3 == 1


def test_squares_are_exact_on_both_sides_of_64_bits():
    for bits in range(26, 38):
        instance = Instance(periods=2, demands=[2**bits - 1], objective=Objective("squared"))
        assert evaluate(instance, [1]).g1 == 1


def test_every_one_of_many_products_counts():
    products = [Product(f"P{t}") for t in range(70)]
    instance = Instance(periods=2, demands=range(1, 71), product_indices=range(70), products=products)
    assert evaluate(instance, [1] * 70).g2 == 1
