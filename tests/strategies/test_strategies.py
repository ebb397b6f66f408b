from contextlib import suppress

import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument, NoSuchExample

from plp_data import Instance, evaluate, strategies
from plp_data.evaluation.score import load_table
from plp_data.testing import solve_exactly

CORNERS = {
    "one order": lambda i: i.k == 1,
    "one period": lambda i: i.n == 1,
    "more periods than orders": lambda i: i.n > i.k,
    "equal priorities": lambda i: i.k > 2 and len(set(i.priorities)) == 1,
    "identical orders": lambda i: len({order[1:] for order in i.orders}) < i.k,
    "an unused product": lambda i: i.m < len(i.products),
    "a fractional target": lambda i: i.target.denominator > 1,
    "huge demands": lambda i: i.demands.max() > 2**32,
    "the squared form": lambda i: i.objective.kind == "squared",
}


def test_every_awkward_corner_is_reached():
    reached = set()

    def reaches_the_last(instance):
        reached.update(name for name, applies in CORNERS.items() if applies(instance))
        return reached == set(CORNERS)

    with suppress(NoSuchExample):
        find(
            strategies.instances(),
            reaches_the_last,
            settings=settings(max_examples=400, phases=[Phase.generate]),
        )
    assert reached == set(CORNERS)


def test_instances_shrink_to_the_simplest():
    quick = settings(phases=[Phase.generate, Phase.shrink])
    assert find(strategies.instances(), lambda i: i.k >= 2, settings=quick) == Instance(
        periods=1, demands=[1, 1]
    )


@given(strategies.perfect_cases(tightness="tight"))
def test_tight_perfect_cases_score_zero_with_every_load_at_capacity(case):
    score = evaluate(case.instance, case.solution)
    assert (score.feasible, score.exact, case.optimum) == (True, 0, 0)
    assert (load_table(case.instance, case.solution.periods - 1)[-1] == case.instance.capacity).all()


@given(st.data(), strategies.tiny_cases())
def test_no_plan_beats_the_optimum_of_a_tiny_case(data, case):
    optimal = evaluate(case.instance, case.solution)
    assert (optimal.feasible, optimal.exact) == (True, case.optimum)
    assert optimal <= evaluate(case.instance, data.draw(strategies.plans(case.instance)))


@given(strategies.infeasible_instances(max_orders=7))
def test_infeasible_instances_are(instance):
    assert solve_exactly(instance).optimum is None


@pytest.mark.parametrize(
    "name", ["instances", "perfect_cases", "tiny_cases", "infeasible_instances", "feasible_cases"]
)
@settings(max_examples=25)
@given(data=st.data())
def test_arguments_are_kept(name, data):
    sizes = {"min_orders": 5, "max_orders": 7, "min_periods": 2, "max_periods": 3, "max_products": 2}
    drawn = data.draw(getattr(strategies, name)(**sizes, max_demand=9, kind="squared", weights=(1, 2, 3)))
    instance = getattr(drawn, "instance", drawn)
    assert 5 <= instance.k <= 7 and 2 <= instance.n <= 3 and instance.m <= 2 and instance.demands.max() <= 9
    assert (instance.objective.kind, instance.objective.weights) == ("squared", (1, 2, 3))


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("instances", {"min_orders": 5, "max_orders": 4}),
        ("instances", {"tightness": "snug"}),
        ("instances", {"kind": "cubed"}),
        ("instances", {"max_order": 4}),
        ("tiny_cases", {"max_orders": 15}),
        ("perfect_cases", {"min_periods": 4, "max_orders": 3}),
    ],
)
def test_contradictions_are_refused(name, arguments):
    with pytest.raises(InvalidArgument):
        getattr(strategies, name)(**arguments)
