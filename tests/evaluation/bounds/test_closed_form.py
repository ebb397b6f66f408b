"""The closed form at the edges, where a slip would give a false bound or a false proof of infeasibility."""

from fractions import Fraction

import pytest

from plp_data import Instance, Objective, Product, evaluate
from plp_data.evaluation.bounds.closed_form import Bound, closed_form_bound


def test_the_float_of_a_bound_is_not_above_it():
    assert Fraction(Bound(Fraction(1, 10), "").json_fields()["lower_bound"]) < Fraction(1, 10)


def test_a_product_without_orders_does_not_weaken_the_bound():
    instance = Instance(periods=2, demands=[2, 1], product_indices=[0, 0], products=map(Product, "AB"))
    assert closed_form_bound(instance).value == Fraction(2, 3)


def test_squares_are_exact_on_both_sides_of_64_bits():
    for bits in range(26, 38):
        instance = Instance(periods=2, demands=[2**bits - 1], objective=Objective("squared"))
        assert closed_form_bound(instance).value == 2


@pytest.mark.parametrize(
    ("demands", "plan"),
    [([10], [1]), ([5, 5, 5], [1, 1, 2]), ([7, 3, 7, 3], [1, 1, 2, 2]), ([8, 6, 4], [1, 2, 2])],
)
def test_an_exact_fit_is_not_called_infeasible(demands, plan):
    instance = Instance(periods=2, demands=demands, capacity=10)
    assert evaluate(instance, plan).feasible
    assert closed_form_bound(instance).infeasible is None
