import hashlib
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from plp_data import ParameterError, evaluate, generate_perfect, generate_planted, generate_random
from plp_data.evaluation.score import load_table
from plp_data.formats.instances import instance_chunks
from plp_data.formats.solutions import solution_chunks
from plp_data.generators.witness import largest_first

SEEDS = st.integers(0, 2**128 - 1)

# Released generators never change: a failure here is a fault in the code, not in the hash.
PINNED = [
    (generate_planted, {"k": 2000, "seed": 7}, "65204c6bfb86c4f8d1a140c66b253d2a"),
    (
        generate_planted,
        {"seed": 1, "sparse": 4, "patterns": 3, "band": 5},
        "76f581fe12b40023d19e0c680c5ec7f4",
    ),
    (
        generate_planted,
        {"k": 40, "n": 3, "sparse": 2, "seed": 2, "blind": True},
        "e8c86d6c2f5fde77b067b6a8f8e91115",
    ),
    (generate_perfect, {"k": 2000, "seed": 7}, "786caf82f3bbefff10ad939aad1bafae"),
    (generate_perfect, {"seed": 0}, "bc15b9fbbf8fb92a00499ab26a832cb4"),
    (
        generate_perfect,
        {"k": 30000, "n": 9, "m": 1, "avg_demand": 2, "seed": 1267650600228229401496703205376, "blind": True},
        "6166490b4fd8af5f659f76791ed4a3a1",
    ),
    (
        generate_perfect,
        {"k": 50, "avg_demand": 10000000000, "slack": "1/3", "seed": 1},
        "3872e8d6212d47d45f4d76a5f8c5159b",
    ),
    (generate_random, {"k": 2000, "seed": 7}, "4ec89a6888416d035c940a610b4c413d"),
    (generate_random, {"seed": 0, "slack": -0.05}, "0d90297c8bf73dee6c520db758f431a8"),
    (generate_random, {"k": 5, "n": 9, "seed": 3}, "16d45c6909d0dc56399701dcb28a6b84"),
]


@pytest.mark.parametrize(("generator", "arguments", "digest"), PINNED)
def test_seeds_do_not_drift(generator, arguments, digest):
    case = generator(**arguments)
    chunks = [*instance_chunks(case.instance), *(solution_chunks(case.solution) if case.solution else ())]
    assert hashlib.sha256(b"".join(chunks)).hexdigest()[:32] == digest


@given(SEEDS, st.none() | st.integers(1, 300), st.sampled_from([0, 0.1, "1/3"]))
def test_every_perfect_plan_scores_exactly_zero(seed, k, slack):
    case = generate_perfect(seed=seed, k=k, slack=slack)
    score = evaluate(case.instance, case.solution)
    assert (score.feasible, score.exact, case.optimum) == (True, 0, 0)
    assert case.instance.capacity == math.floor(case.instance.target * (1 + Fraction(str(slack))))
    assert case.instance.k == k or (k is None and 100 <= case.instance.k <= 4000)


@pytest.mark.parametrize("generator", [generate_perfect, generate_random])
@pytest.mark.parametrize("given_values", [{}, {"k": 3}, {"n": 500}, {"m": 150}, {"n": 90, "m": 60}, {"n": 1}])
def test_drawn_parameters_fit_the_given_ones_and_are_recorded(generator, given_values):
    for seed in range(4):
        instance = generator(seed=seed, **given_values).instance
        recorded = instance.source["parameters"]
        assert given_values.items() <= recorded.items()
        assert (recorded["k"], recorded["n"], recorded["m"]) == (instance.k, instance.n, instance.m)
        assert generator(seed=instance.source["seed"], **recorded).instance == instance


@pytest.mark.parametrize(
    ("arguments", "condition"),
    [
        ({"k": 10, "n": 5, "m": 3}, "k >= n·m"),
        ({"k": 1000, "n": 5, "m": 10, "avg_demand": 1}, "largest count"),
        ({"k": 2_000_001}, "limit of 2,000,000"),
        ({"n": 10_000, "m": 2001}, "limit of 20,000,000"),
        ({"avg_demand": 10**12}, "limit of 1,000,000,000,000"),
        ({"slack": "lots"}, "slack"),
        ({"k": 2.5}, "whole number"),
    ],
)
def test_impossible_parameters_are_refused_with_the_condition(arguments, condition):
    with pytest.raises(ParameterError, match=condition):
        generate_perfect(seed=1, **arguments)


def test_rows_do_not_betray_the_plan():
    case = generate_perfect(k=4000, n=20, m=5, seed=1)
    assert case.instance.ids == tuple(map(str, range(1, 4001)))
    periods = case.solution.periods
    for one, other in [(np.arange(4000), periods), (periods[1:], periods[:-1])]:
        assert abs(np.corrcoef(one, other)[0, 1]) < 0.05


@pytest.mark.parametrize("generator", [generate_perfect, generate_random])
def test_a_blind_instance_differs_only_by_leaving_out_the_seed(generator):
    seed = 987654321987654321
    blind = generator(k=100, seed=seed, blind=True).instance
    assert blind.sha256 == generator(k=100, seed=seed).instance.sha256
    assert b"seed" not in (text := b"".join(instance_chunks(blind)))
    assert str(seed).encode() not in text


def test_no_optimum_is_claimed_once_slack_makes_the_plan_infeasible():
    case = generate_perfect(k=100, seed=1, slack=-0.1)
    assert (case.solution, case.optimum) == (None, None)


@given(st.lists(st.tuples(st.integers(1, 4), st.integers(0, 2)), min_size=1, max_size=30), st.integers(1, 5))
def test_the_witness_follows_its_rule(orders, periods):
    loads, expected = np.zeros((3, periods), dtype=int), {}
    for j, (demand, product) in sorted(enumerate(orders), key=lambda entry: (-entry[1][0], entry[1][1])):
        expected[j] = np.lexsort((loads.sum(axis=0), loads[product]))[0]
        loads[product, expected[j]] += demand
    assert largest_first(*np.array(orders).T, periods).tolist() == [expected[j] for j in range(len(orders))]


def test_random_capacities_are_the_peaks_of_a_level_plan():
    instance = generate_random(k=300, n=10, m=1, seed=3, slack=0).instance
    slots = largest_first(instance.demands, instance.product_indices, instance.n)
    assert load_table(instance, slots).max() == instance.capacity == instance.products[0].capacity
