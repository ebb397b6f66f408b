import hashlib
import json
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator
from support import schema

from plp_data import ParameterError, evaluate, features, generate_custom
from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.formats.instances import instance_chunks
from plp_data.formats.solutions import solution_chunks
from plp_data.generators.custom_controls import UnmetError
from plp_data.generators.custom_demands import SHAPES
from plp_data.testing import solve_exactly
from reference_solver.construction import cut_each_product, sort_and_cut

USUAL = {"k": 600, "n": 20, "m": 6, "seed": 1}

# Released generators never change: a failure here is a fault in the code, not in the hash.
PINNED = [
    ({}, "f25ab053005f7011f2249e94d57a603c"),
    ({"k": None, "n": None, "m": None, "blind": True}, "bd7dde78a393aa5e6db0686cdbfa1314"),
    (
        {"demand": "uniform", "product_skew": 1.3, "priority_by_product": 1},
        "973f32a275f84199c9efc0f2a66cdcda",
    ),
    (
        {"demand": "pareto", "demand_cv": 2, "priority_by_product": 0.4, "priority_by_demand": -0.5},
        "be502d9214f5c9cc0d70ee632788225f",
    ),
    (
        {"demand": "lots", "k": 61, "utilisation": 1, "product_utilisation": 0.9},
        "0603bd74ee85ab26d6788470a42438f4",
    ),
    (
        {"k": 1200, "product_skew": 2, "utilisation": 1, "product_utilisation": 1},
        "7ff27a287ed39c060ac377cd07294f80",
    ),
    (
        {"k": 60, "demand_cv": 2, "avg_demand": 10**9, "utilisation": "2/3"},
        "4b4c14ad287e38a5fae35e04b78fda24",
    ),
    ({"planted": True, "demand_cv": 1.2}, "abff5984de622ececdcb03de234897bd"),
    (
        {"planted": True, "m": 30, "product_skew": 1.5, "demand": "lots", "priority_levels": 5},
        "5db439adbdffd6edfedb65b1795d74e7",
    ),
]


def made(**options):
    return generate_custom(**USUAL | options)


def digest(case):
    chunks = [*instance_chunks(case.instance), *solution_chunks(case.solution)]
    return hashlib.sha256(b"".join(chunks)).hexdigest()[:32]


@pytest.mark.parametrize(("options", "pinned"), PINNED)
def test_seeds_do_not_drift(options, pinned):
    assert digest(made(**options)) == pinned


def hundredths(low, high):
    return st.sampled_from([low, high]) | st.integers(int(low * 100), high * 100).map(lambda x: x / 100)


@st.composite
def any_options(draw):
    k, planted = draw(st.integers(1, 150)), draw(st.booleans())
    return {
        "k": k,
        "n": draw(st.integers(1, 12)),
        "m": draw(st.integers(1, min(k, 8))),
        "seed": draw(st.integers(0, 2**128 - 1)),
        "demand": draw(st.sampled_from(SHAPES)),
        "demand_cv": draw(st.none() | hundredths(0, 10)),
        "avg_demand": draw(st.sampled_from([500, 1, 2, 13, 10**9])),
        "product_skew": draw(hundredths(0, 10)),
        "priority_levels": draw(st.none() | st.integers(1, k)),
        "priority_by_product": 0 if planted else draw(hundredths(0, 1)),
        "priority_by_demand": 0 if planted else draw(hundredths(-1, 1)),
        "utilisation": draw(hundredths(0.01, 1)),
        "product_utilisation": draw(st.none() | hundredths(0.01, 1)),
        "planted": planted,
    }


def following_advice(options):
    """Take each value that an error names. No option may be refused twice in a row."""
    last = None
    for _ in range(15):
        try:
            return generate_custom(**options)
        except UnmetError as error:
            refusal = error
        except ParameterError:
            assert options["planted"]
            return None
        assert refusal.keyword != last
        last, options[refusal.keyword] = refusal.keyword, refusal.nearest
    raise AssertionError("the advice goes round in circles")


@settings(max_examples=40, deadline=None)
@given(any_options())
def test_any_options_give_a_feasible_instance_or_advice_that_works(options):
    if not (case := following_advice(options)):
        return
    instance, found = case.instance, features(case.instance)
    Draft202012Validator(schema("instance")).validate(json.loads(b"".join(instance_chunks(instance))))
    score, recorded = evaluate(instance, case.solution), instance.source["parameters"]
    assert score.feasible
    assert [found[size] for size in "knm"] == [options[size] for size in "knm"]
    assert found["utilisation"] == pytest.approx(float(options["utilisation"]), rel=1e-5)
    assert (found["product_utilisation"] or 0) <= (options["product_utilisation"] or 0) + 1e-9
    assert found["priority_levels"] == (options["priority_levels"] or recorded["priority_levels"])
    if options["demand"] == "lots":
        assert not (instance.demands % (options["avg_demand"] // 5)).any()
    if options["planted"]:
        assert score.exact == case.optimum == closed_form_bound(instance).value
    else:
        assert (case.optimum, case.solution.status) == (None, "feasible")
    assert generate_custom(seed=options["seed"], **recorded).instance == instance


@settings(max_examples=40, deadline=None)
@given(st.sampled_from(SHAPES), st.integers(2, 20), hundredths(0, 1), st.integers(0, 6), st.integers(-6, 6))
def test_the_controls_hold_together(shape, tenths, skew, by_product, by_demand):
    cv = min(tenths, 6) / 10 if shape == "uniform" else tenths / 10
    links = {"priority_by_product": by_product / 10, "priority_by_demand": by_demand / 10}
    found = features(made(demand=shape, demand_cv=cv, product_skew=skew, seed=tenths, **links).instance)
    assert found["demand_cv"] == pytest.approx(cv, rel=0.02)
    assert found["avg_demand"] == 500
    for name, value in (links | {"product_skew": skew}).items():
        assert found[name] == pytest.approx(value, abs=0.05 if not value else 0.02)


@pytest.mark.parametrize("seed", range(5))
def test_the_controls_hold_in_a_small_instance(seed):
    found = features(made(k=30, n=4, m=3, priority_by_demand=0.5, seed=seed).instance)
    assert found["demand_cv"] == pytest.approx(0.6, abs=0.005)
    assert found["priority_by_demand"] == pytest.approx(0.5, abs=0.025)


def test_the_shapes_are_those_named():
    middles = (np.arange(5000) + 0.5) / 5000
    normal = np.array([NormalDist().inv_cdf(u) for u in middles])
    for shape, scale, expected in (
        ("uniform", np.array, middles),
        ("lognormal", np.log, normal),
        ("pareto", np.log, -np.log(1 - middles)),
    ):
        demands = np.sort(made(k=5000, m=1, demand=shape, demand_cv=0.5).instance.demands)
        assert np.corrcoef(scale(demands), expected)[0, 1] > 0.9995


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("products", [1, 3])
def test_three_orders_a_period_fill_it(shape, products):
    case = made(k=60, m=products, demand=shape, utilisation=1, product_utilisation=1)
    assert evaluate(case.instance, case.solution).feasible
    assert case.instance.total_demand == 20 * case.instance.capacity


def test_each_product_has_its_utilisation():
    instance = made(product_utilisation=0.95, utilisation=1).instance
    assert [float(product.capacity) for product in instance.products] == pytest.approx([2631.58] * 6)


def test_each_product_can_have_a_range_of_its_own():
    instance = made(product_skew=2, priority_by_product=1).instance
    own = sorted(sorted(instance.priorities[instance.product_indices == t].tolist()) for t in range(6))
    assert all(own[t][-1] < own[t + 1][0] for t in range(5))


@pytest.mark.parametrize(
    ("change", "changed"),
    [
        ({"utilisation": 0.99}, set()),
        ({"product_utilisation": 0.8}, set()),
        ({"priority_by_product": 0.7}, {"priorities"}),
        ({"priority_by_demand": -0.7}, {"priorities"}),
        ({"demand": "pareto", "demand_cv": 1}, {"demands"}),
        ({"avg_demand": 77}, {"demands"}),
    ],
)
def test_a_control_changes_nothing_else(change, changed):
    one, other = made().instance, made(**change).instance
    columns = ("demands", "priorities", "product_indices")
    assert {name for name in columns if (getattr(one, name) != getattr(other, name)).any()} == changed
    assert sorted(one.priorities) == sorted(other.priorities)


@pytest.mark.parametrize(
    "options", [{}, {"demand_cv": 1.2, "product_skew": 1}, {"demand": "lots"}, {"m": 30, "product_skew": 1.5}]
)
def test_a_planted_optimum_is_hidden(options):
    case = made(planted=True, utilisation=1, **options)
    instance = case.instance
    assert features(instance)["demand_cv"] == pytest.approx(options.get("demand_cv", 0.6), rel=0.07)
    for cut in (sort_and_cut, cut_each_product):
        assert evaluate(instance, cut(instance) + 1).exact > case.optimum
    assert abs(np.corrcoef(np.arange(600), case.solution.periods)[0, 1]) < 0.15


def test_the_exact_solver_agrees_with_a_planted_optimum():
    case = made(k=9, n=3, m=4, planted=True)
    assert solve_exactly(case.instance).optimum == case.optimum > 0


def test_a_blind_instance_has_no_seed():
    text = b"".join(instance_chunks(made(seed=987654321987, blind=True).instance))
    assert b"seed" not in text
    assert b"987654321987" not in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"demand": "normal"}, "expected one of uniform"),
        ({"demand": "uniform", "demand_cv": 1}, "works is 0.6$"),
        ({"demand_cv": float("nan")}, "demand_cv: expected a number"),
        ({"utilisation": 1.2}, "works is 1$"),
        ({"k": 10}, "cannot fill .* works is 0.5$"),
        ({"k": 5}, "each product needs an order.* works is 5$"),
        ({"priority_levels": 601}, "works is 600$"),
        ({"priority_levels": 2, "priority_by_demand": 1}, "works is 0.87$"),
        ({"priority_levels": 2, "priority_by_product": 1}, "works is 6$"),
        ({"planted": True, "priority_by_demand": 0.5}, "works is 0$"),
        ({"planted": True, "demand_cv": 0}, "sorting and cutting finds"),
    ],
)
def test_impossible_options_are_refused(options, message):
    with pytest.raises(ParameterError, match=message):
        made(**options)
