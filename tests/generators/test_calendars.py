"""The generator `dated` draws instances with calendar rules, each with a feasible plan."""

import hashlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plp_data import (
    ParameterError,
    evaluate,
)
from plp_data.formats.instances import instance_chunks
from plp_data.formats.solutions import solution_chunks
from plp_data.generators.dated import generate_dated

EVERYTHING = {"replan": True, "bottleneck": True, "rush": 2}


@pytest.mark.parametrize(
    ("arguments", "digest"),
    [
        ({"seed": 1}, "b18f10c7f27fbfd11b83ecde02c6f491"),
        ({"seed": 2, "period": "day", **EVERYTHING}, "a30f07ec3c371cf367a223befe48f3e1"),
        ({"seed": 3, "style": "industrial", "period": "day"}, "d126344e4f7a3af57b2206cb5983dfd2"),
        ({"seed": 4, "style": "industrial", **EVERYTHING}, "fbff4e5422e44820734b16bdcedbc571"),
    ],
)
def test_seeds_do_not_drift(arguments, digest):
    case = generate_dated(**arguments)
    chunks = [*instance_chunks(case.instance), *solution_chunks(case.solution)]
    assert hashlib.sha256(b"".join(chunks)).hexdigest()[:32] == digest


@settings(max_examples=40)
@given(
    st.sampled_from([("week", 6), ("week", 13), ("day", 14), ("day", 30)]),
    st.fixed_dictionaries(
        {
            "seed": st.integers(0, 10**6),
            "style": st.sampled_from(["planted", "industrial"]),
            "m": st.integers(1, 3),
            "replan": st.booleans(),
            "bottleneck": st.booleans(),
            "rush": st.integers(0, 2),
            "avg_demand": st.sampled_from([10, 10**9]),
        }
    ),
)
def test_every_instance_has_a_feasible_plan_and_its_parameters(calendar, arguments):
    case = generate_dated(period=calendar[0], n=calendar[1], slack=0, **arguments)
    score = evaluate(case.instance, case.solution)
    assert score.feasible
    assert case.optimum == (score.exact if arguments["style"] == "planted" else None)
    assert (
        generate_dated(seed=arguments["seed"], **case.instance.source["parameters"]).instance == case.instance
    )


@pytest.mark.parametrize(
    "arguments",
    [{"n": 5}, {"n": 13, "period": "day"}, {"k": 5}, {"style": "real"}, {"slack": -0.1}, {"rush": -1}],
)
def test_impossible_parameters_are_refused(arguments):
    with pytest.raises(ParameterError, match=next(iter(arguments))):
        generate_dated(seed=1, **arguments)


def test_the_command_writes_the_witness(run):
    outcome = run("generate", "dated", "--style", "industrial", "--replan", "--seed", 1, "-o", "x.json")
    assert "x.solution.json (feasible)" in outcome.out
    assert run("score", "x.json", "x.solution.json").code == 0
