"""Profiles: what they hide, how large they get, and how a damaged one is refused."""

import copy
import json
import re
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator
from support import ROOT, instances_with_plans, schema

from plp_data import InputError, Instance, Product, evaluate, generate_like
from plp_data.formats.profiles import profile_bytes, profile_from_document
from plp_data.generators.profiling import profile_of
from plp_data.generators.stream import Stream

STORED = ROOT / "tests" / "fixtures" / "plp-profile-1.json"
(EXAMPLE,) = schema("profile")["examples"]
VALIDATOR = Draft202012Validator(schema("profile"))


def wide_book(k, m, largest=10**6):
    stream = Stream("wide", k, m)
    return Instance(
        periods=20,
        demands=stream.integers(1, largest, k) // stream.integers(1, 50, k) + 1,
        priorities=-20270101 - stream.integers(0, 900, k),
        product_indices=stream.integers(0, m - 1, k),
        products=[Product(f"item {t}", 10**9) for t in range(m)],
    )


def digits(number):
    return len(str(number).rstrip("0"))


def test_names_ids_dates_and_the_sequence_of_orders_leave_no_trace():
    plain = wide_book(400, 9)
    rows = Stream("rows").permutation(plain.k)
    other = plain.replace(
        name="Acme, March",
        source={"importer": "orders", "file": "acme.xlsx", "book_columns": {"columns": ["customer"]}},
        ids=[f"SO-{row}" for row in rows],
        labels=[f"2027-03-{day:02}" for day in range(1, 21)],
        products=[Product(f"secret {t}", 10**9) for t in range(9)],
        demands=plain.demands[rows],
        priorities=np.unique(plain.priorities, return_inverse=True)[1][rows] ** 2,
        product_indices=8 - plain.product_indices[rows],
        latest=[3] * plain.k,
        previous=[2] * plain.k,
    )
    assert profile_bytes(profile_of(other)) == profile_bytes(profile_of(plain))
    assert generate_like(other, seed=1).instance == generate_like(plain, seed=1).instance


@settings(max_examples=100, deadline=None)
@given(
    st.builds(wide_book, st.integers(1, 300), st.integers(1, 60)) | instances_with_plans().map(lambda p: p[0])
)
def test_small_products_are_pooled_and_rare_demands_are_rounded(instance):
    orders_with = Counter(instance.demands.tolist())
    for group in profile_of(instance).groups:
        assert group.k >= min(5, instance.k) and (group.k >= 5 or group.lot == 1)
        assert all(orders_with[lots * group.lot] >= orders >= 3 for lots, orders in group.common)
        assert len(group.bands) <= max(group.k // 3, 1)
        for orders, _, low, high, total in group.bands:
            assert digits(low) <= 2 and (digits(high) <= 2 or high == 10**12 // group.lot)
            assert digits(total) <= (3 if orders >= 3 else 2) or total in (orders * low, orders * high)


@pytest.mark.parametrize(
    ("k", "m", "largest"), [(3000, 1348, 100), (60_000, 40, 10**12 - 1), (60_000, 5000, 10**5)]
)
def test_a_profile_is_small_however_large_the_book(k, m, largest):
    assert len(profile_bytes(profile_of(wide_book(k, m, largest)))) < 50_000


def test_the_stored_profile_is_valid_and_is_written_back_as_it_was():
    document = json.loads(STORED.read_text())
    VALIDATOR.validate(document)
    assert profile_bytes(profile_from_document(document)) == STORED.read_bytes()


def places(value, path=()):
    members = (
        value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    )
    for key, member in members:
        yield (*path, key)
        yield from places(member, (*path, key))


def changed(path, value):
    document = parent = copy.deepcopy(EXAMPLE)
    for step in path[:-1]:
        parent = parent[step]
    if value is ...:
        del parent[path[-1]]
    else:
        parent[path[-1]] = value
    return document


@pytest.mark.parametrize("value", [..., None, True, 0, 1, -1, 2.5, 100, 10**12, 2**70, "7", [], [[1]], {}])
def test_any_one_change_is_refused_or_gives_a_feasible_twin(value):
    for path in places(EXAMPLE):
        document = changed(path, value)
        try:
            case = generate_like(document, seed=1)
        except InputError as error:
            assert re.match(
                r'(format|periods|objective|utilisation|levels|groups|"\w+" is missing)', error.faults[0]
            )
        else:
            VALIDATOR.validate(document)
            assert evaluate(case.instance, case.solution).feasible


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("groups", 0, "bands", 0, 2), 13, "groups[0].bands[0]: expected a low of at most its high, 12"),
        (("groups", 0, "bands", 0, 4), 61, "groups[0].bands[0]: expected a total from 15 to 60"),
        (("groups", 0, "common", 1, 1), "six", "groups[0].common[1], orders: expected a whole number"),
        (("groups", 0, "tiers", 0), 15, "groups[0].tiers: expected 20 orders in all"),
        (("groups", 0, "lots"), 1, 'groups[0]: unknown key "lots" (did you mean "lot"?)'),
        (("levels", 1), [7, 6], "levels[1]: expected an order for each of the 7 levels, got 6"),
        (("format",), "plp-profile/2", "upgrade plp-data"),
        (("format",), ..., '"format": "plp-profile/1"'),
    ],
)
def test_a_damaged_file_is_refused_with_its_name_and_the_place(run, tmp_path, path, value, message):
    (tmp_path / "p.json").write_text(json.dumps(changed(path, value)))
    result = run("generate", "like", "p.json")
    assert result.code == 3 and "p.json: " in result.err and message in result.err
