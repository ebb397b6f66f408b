import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plp_data import ParameterError, evaluate, generate_planted
from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.testing import solve_exactly


@st.composite
def planted_cases(draw, most_periods, most_level, most_extra):
    n = draw(st.integers(1, most_periods))
    sparse = draw(st.sampled_from([0, *range(2, min(n, 6) + 1)]))
    m = sparse + draw(st.integers(1, most_level))
    return generate_planted(
        k=2 * n * m + draw(st.integers(0, most_extra)),
        n=n,
        m=m,
        sparse=sparse,
        band=draw(st.integers(2, 6)),
        patterns=draw(st.integers(0, 3)),
        avg_demand=draw(st.sampled_from([2, 3, 50, 10**10])),
        seed=draw(st.integers(0, 2**64)),
        slack=0,
    )


@settings(max_examples=200)
@given(planted_cases(15, 4, 200))
def test_the_planted_plan_is_feasible_and_meets_the_bound(case):
    score, recorded = evaluate(case.instance, case.solution), case.instance.source["parameters"]
    assert score.feasible
    assert score.exact == case.optimum == closed_form_bound(case.instance).value
    assert (case.optimum > 0) == (recorded["sparse"] > 0)
    assert (case.instance.k, case.instance.m) == (recorded["k"], recorded["m"])


@settings(max_examples=15)
@given(planted_cases(2, 1, 0))
def test_the_exact_solver_agrees(case):
    assert solve_exactly(case.instance).optimum == case.optimum


@pytest.mark.parametrize("band", [2, 5])
def test_a_priority_spans_its_band(band):
    case = generate_planted(k=2000, n=21, m=5, band=band, seed=1)
    spans = [
        len(set(case.solution.periods[case.instance.priorities == p])) for p in set(case.instance.priorities)
    ]
    assert np.median(spans) == max(spans) == band


def test_patterns_repeat_demand_values():
    instance = generate_planted(k=800, n=40, m=5, patterns=2, avg_demand=10**6, seed=1).instance
    assert len(set(instance.demands)) == 5 * 2 * 4


@pytest.mark.parametrize("given_values", [{}, {"k": 2000}, {"k": 50_000}, {"sparse": 3}, {"n": 100}])
def test_drawn_sizes_are_recorded(given_values):
    instance = generate_planted(seed=7, **given_values).instance
    assert generate_planted(seed=7, **instance.source["parameters"]).instance == instance
    assert instance.k <= 6 * instance.n * instance.m or instance.k == 50_000


@pytest.mark.parametrize(
    "arguments", [{"sparse": 1}, {"sparse": 3, "m": 3}, {"k": 30, "n": 4, "m": 4}, {"band": 1}]
)
def test_impossible_parameters_are_refused(arguments):
    with pytest.raises(ParameterError):
        generate_planted(seed=1, **arguments)
