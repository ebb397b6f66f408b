"""Twins: what they keep, how they scale, and that their bytes never change."""

import hashlib
import json
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator
from support import ROOT, instances_with_plans, schema, with_dated_rules

from plp_data import (
    Instance,
    Objective,
    ParameterError,
    Product,
    evaluate,
    features,
    generate_like,
    load,
    read_instance,
    read_solution,
    write_instance,
)
from plp_data.catalog.recipes import GENERATORS
from plp_data.formats.instances import instance_chunks
from plp_data.formats.profiles import profile_bytes
from plp_data.generators.profiling import least_peaks, profile_of
from plp_data.generators.stream import Stream

STORED = ROOT / "tests" / "fixtures" / "plp-profile-1.json"


def as_bytes(case):
    return b"".join(instance_chunks(case.instance))


def book(k=3000, m=6, **changes):
    """Products of falling size with lots of their own, a heavy tail, and priorities that go with both."""
    stream = Stream("book", k, m)
    products = np.append(np.arange(m), stream.integers(0, 999, k - m) ** 3 * m // 10**9)
    lots = 3000 // stream.integers(10, 1000, k)
    priorities = products % 3 + (lots > 8) + stream.integers(0, 1, k)
    demands = lots * (products % 7 + 1) * 5
    columns = {"demands": demands, "priorities": priorities, "product_indices": products}
    settings = {"periods": 10, "capacity": int(demands.sum()) // 9, **columns, **changes}
    return Instance(products=[Product(f"item-{t}") for t in range(m)], **settings)


def by_size(instance):
    """Each product's demands, from the product with the most orders down."""
    parts = [instance.demands[instance.product_indices == t] for t in np.unique(instance.product_indices)]
    return sorted(parts, key=len, reverse=True)


def level_sizes(instance):
    return np.unique(instance.priorities, return_counts=True)[1].tolist()


@pytest.mark.parametrize(
    ("original", "sizes", "digest"),
    [
        (STORED, {}, "c2f3da06e8e6403d"),
        (STORED, {"k": 1000, "n": 7, "m": 90}, "a19ac723175372dd"),
        (STORED, {"k": 25, "m": 3, "blind": True}, "fe41e29e9ff111a9"),
        ("random/0001", {}, "65636a6a276fff91"),
        ("dated/01", {}, "b4ef6f53d2461f14"),
        (book(4000, 300), {}, "bc7a751887206f9a"),
        (book(60, 4, capacity=1), {"n": 20}, "56a99f734641d3e6"),
    ],
)
def test_the_bytes_never_change(original, sizes, digest):
    assert hashlib.sha256(as_bytes(generate_like(original, seed=1, **sizes))).hexdigest()[:16] == digest


@settings(max_examples=100, deadline=None)
@given(st.data())
def test_every_instance_has_a_valid_profile_and_feasible_twins_of_any_size(data):
    original = data.draw(instances_with_plans())[0]
    original = data.draw(st.just(original) | with_dated_rules(original))
    k = data.draw(st.none() | st.integers(original.m, 80))
    n, m = data.draw(st.none() | st.integers(1, 30)), data.draw(st.none() | st.integers(1, k or original.k))
    arguments = {"k": k, "n": n, "m": m, "seed": data.draw(st.integers(0, 2**128 - 1))}
    case, profile = generate_like(original, **arguments), json.loads(profile_bytes(profile_of(original)))
    twin, document = case.instance, json.loads(as_bytes(case))
    Draft202012Validator(schema("profile")).validate(profile)
    Draft202012Validator(schema("instance")).validate(document)
    assert document["format"] == "plp-instance/1"
    assert (twin.k, twin.n, twin.m) == (k or original.k, n or original.n, m or original.m)
    assert twin.objective == Objective(original.objective.kind, original.objective.weights)
    assert evaluate(twin, case.solution).feasible and case.optimum is None
    assert as_bytes(generate_like(profile, **arguments)) == as_bytes(case)
    if k is None:
        assert level_sizes(twin) == level_sizes(original)
    if k is None and m is None:
        assert list(map(len, by_size(twin))) == list(map(len, by_size(original)))


@settings(max_examples=100, deadline=None)
@given(instances_with_plans())
def test_no_plan_stays_below_the_least_peaks(pair):
    instance, plan = pair
    loads = np.zeros((len(instance.products), instance.n + 1), dtype=np.int64)
    np.add.at(loads, (instance.product_indices, plan), instance.demands)
    peaks = least_peaks(instance.demands, instance.product_indices, instance.n)
    assert (loads.max(axis=1)[: len(peaks)] >= peaks).all()


def test_each_product_keeps_its_lot_its_mean_its_tail_and_its_repeats():
    original = book()
    for theirs, ours in zip(
        by_size(original), by_size(generate_like(original, seed=1).instance), strict=True
    ):
        assert np.gcd.reduce(ours) == np.gcd.reduce(theirs)
        assert ours.mean() == pytest.approx(theirs.mean(), rel=0.02)
        assert ours.std() == pytest.approx(theirs.std(), rel=0.05)
        assert len(set(ours)) == pytest.approx(len(set(theirs)), rel=0.1)
        assert Counter(ours).most_common(1) == Counter(theirs).most_common(1)


@pytest.mark.parametrize("sizes", [{}, {"k": 9000}, {"k": 1000, "n": 4}, {"m": 600, "k": 6000}])
def test_features_are_kept_with_pooled_products_and_at_other_sizes(sizes):
    original = book(3000, 300)
    theirs, ours = features(original), features(generate_like(original, seed=2, **sizes).instance)
    assert ours["priority_levels"] == theirs["priority_levels"]
    assert ours["utilisation"] == pytest.approx(theirs["utilisation"], abs=0.001)
    assert ours["avg_demand"] == pytest.approx(theirs["avg_demand"], rel=0.1)
    for key in ("priority_ties", "priority_by_demand", "priority_by_product", "demand_tail"):
        assert ours[key] == pytest.approx(theirs[key], abs=0.1), key


@pytest.mark.parametrize("sign", [1, -1])
def test_a_strict_link_to_demand_stays_strict(sign):
    demands = Stream("demands").integers(1, 10**6, 500)
    twin = generate_like(Instance(periods=5, demands=demands, priorities=sign * demands), seed=1).instance
    assert features(twin)["priority_by_demand"] == pytest.approx(sign, abs=0.001)


def test_products_with_priorities_of_their_own_keep_them():
    original = book(priorities=book().product_indices)
    twin = generate_like(original, seed=1).instance
    assert len(set(zip(twin.product_indices.tolist(), twin.priorities.tolist(), strict=True))) == twin.m


def test_capacities_are_as_tight_or_as_absent():
    original = book(capacity=None)
    total = int(original.product_demands[0])
    original = original.replace(products=[Product("first", total // 8), *original.products[1:]])
    twin = generate_like(original, k=5000, n=16, seed=1).instance
    (limited,) = [t for t, product in enumerate(twin.products) if product.capacity is not None]
    assert twin.capacity is None and np.bincount(twin.product_indices).argmax() == limited
    assert features(twin)["product_utilisation"] == pytest.approx(0.8, abs=0.001)


def test_an_overloaded_original_gives_a_full_twin():
    case = generate_like(book(capacity=100), seed=1)
    assert evaluate(case.instance, case.solution).feasible
    assert 0.999 < features(case.instance)["utilisation"] <= 1


def test_a_recipe_holds_the_profile_as_plain_json():
    arguments = {"original": json.loads(STORED.read_text()), "k": 200, "seed": 3}
    made = GENERATORS["like"](**arguments).instance
    assert made.sha256 == generate_like(STORED, k=200, seed=3).instance.sha256
    assert made.sha256 != generate_like(STORED, k=200, seed=4).instance.sha256


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": 5}, "raise k to 6, or lower m to 5"),
        ({"m": 3001}, "raise k to 3,001, or lower m to 3,000"),
        ({"n": 10_000, "m": 2500}, "lower m to 2,000"),
        ({"k": 0}, "k: expected a whole number of 1 or more"),
        ({"version": 2}, "version 1 only"),
    ],
)
def test_impossible_sizes_are_refused_with_the_nearest_that_work(arguments, message):
    with pytest.raises(ParameterError, match=message):
        generate_like(book(), **arguments)


def test_the_command_makes_the_same_twin_from_the_instance_and_from_its_profile(run, tmp_path):
    write_instance(book(objective=Objective("squared", (1, 2, Fraction(1, 7)))), "plant.json")
    first = run("generate", "like", "plant.json", "--save-profile", "p.json", "--seed", "1", "-o", "a.json")
    assert (first.code, first.err) == (0, "") and "wrote p.json" in first.out
    assert run("generate", "like", "p.json", "--seed", "1", "-o", "b.json").code == 0
    assert (tmp_path / "a.json").read_bytes() == (tmp_path / "b.json").read_bytes()
    twin = read_instance("b.json")
    assert evaluate(twin, read_solution("b.solution.json")).feasible
    assert twin.objective == read_instance("plant.json").objective
    assert twin.source["profile_sha256"] == hashlib.sha256((tmp_path / "p.json").read_bytes()).hexdigest()


def test_the_command_makes_a_series_from_a_bundled_name_and_notes_what_it_leaves_out(run):
    result = run("generate", "like", "dated/01", "--count", "2", "--seed", "5", "-o", "twins", "--json")
    assert result.err.count("note:") == 1 and "windows" in result.err
    expected = [generate_like(load("dated/01"), seed=seed).instance.sha256 for seed in (5, 6)]
    assert [record["instance_sha256"] for record in result.json] == expected


@pytest.mark.parametrize(
    "options",
    [("--save-profile", "plant.json"), ("-o", "plant.json"), ("-o", "x.json", "--save-profile", "x.json")],
)
def test_the_command_overwrites_neither_the_original_nor_the_profile(run, tmp_path, options):
    write_instance(book(50), "plant.json")
    assert run("generate", "like", "plant.json", "--force", *options).code == 2
    assert read_instance("plant.json") == book(50)
    assert [path.name for path in tmp_path.glob("*.json")] == ["plant.json"]
