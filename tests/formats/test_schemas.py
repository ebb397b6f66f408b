import copy
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator
from support import FIVE_ORDERS, FIVE_PLAN, as_instance, schema

from plp_data import InputError
from plp_data.formats.solutions import solution_from_bytes

VALUES = [None, True, 0, 1, -1, 2.0, 2.5, 10_001, 10**12 + 1, 2**63, "", "1/3", "1/0", "squared", "unknown"]
VALUES += [[], [1], [1, 2, 3], {}, {"name": "Z"}, {"kind": "squared"}, "f" * 64, [0, 0, 0], "plp-instance/1"]
INSTANCE = FIVE_ORDERS | {"objective": {"kind": "absolute", "weights": [1, 0.5, "1/3"]}, "source": {"a": 1}}
SOLUTION = {
    "format": "plp-solution/1",
    "instance": "five-orders",
    "instance_sha256": "0" * 64,
    "status": "feasible",
    "objective": "23/30",
    "lower_bound": 0.5,
    "scored_with": {"kind": "absolute", "weights": [1, 1, 1]},
    "solver": {"name": "x"},
}


def places(value, path=()):
    members = (
        value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    )
    for key, member in members:
        yield (*path, key)
        yield from places(member, (*path, key))


@st.composite
def mutated(draw, original):
    document = copy.deepcopy(original)
    for _ in range(draw(st.integers(1, 2))):
        *path, key = draw(st.sampled_from(list(places(document))))
        parent = document
        for step in path:
            parent = parent[step]
        action = draw(st.sampled_from(["set", "set", "set", "delete", "add"]))
        if action == "delete":
            del parent[key]
        else:
            key = "extra" if action == "add" and isinstance(parent, dict) else key
            parent[key] = copy.deepcopy(draw(st.sampled_from(VALUES)))
    return document


def accepts(read, document):
    try:
        read(document)
    except InputError:
        return False
    return True


def references_hold(document):
    """The rules that a JSON Schema cannot state."""
    names, ids = [p["name"] for p in document["products"]], [order["id"] for order in document["orders"]]
    distinct = len(set(names)) == len(names) and len(set(ids)) == len(ids)
    n, orders = document["periods"], document["orders"]
    lists = [document.get(key) for key in ("shares", "labels", "capacity")]
    lists += [product.get("capacity") for product in document["products"]]
    return (
        distinct
        and all(order["product"] in names for order in orders)
        and all(len(entries) == n for entries in lists if isinstance(entries, list))
        and all((order.get("earliest") or 1) <= (order.get("latest") or n) <= n for order in orders)
        and all((order.get("previous") or 1) <= n for order in orders)
    )


def read_solution_document(document):
    return solution_from_bytes(json.dumps(document).encode(), None)


@pytest.mark.parametrize("name", ["instance", "solution", "score", "registry"])
def test_schemas_and_their_examples_are_valid(name):
    Draft202012Validator.check_schema(schema(name))
    for example in schema(name)["examples"]:
        Draft202012Validator(schema(name)).validate(example)


@settings(max_examples=700)
@given(mutated(INSTANCE) | mutated(schema("instance")["examples"][-1]))
@pytest.mark.slow
def test_reader_and_schema_agree_on_instances(document):
    valid = Draft202012Validator(schema("instance")).is_valid(document) and references_hold(document)
    assert accepts(as_instance, document) == valid


@settings(max_examples=700)
@given(mutated(SOLUTION | {"assignment": FIVE_PLAN}) | mutated(SOLUTION | {"assignment": {"a": 1, "b": 2}}))
@pytest.mark.slow
def test_reader_and_schema_agree_on_solutions(document):
    assert accepts(read_solution_document, document) == Draft202012Validator(schema("solution")).is_valid(
        document
    )


@pytest.mark.parametrize("claims", [{"assignment": FIVE_PLAN, "objective": 1}, {"status": "unknown"}])
def test_score_reports_follow_their_schema(run, five, tmp_path, claims):
    (tmp_path / "plan.json").write_text(json.dumps({"format": "plp-solution/1", **claims}))
    Draft202012Validator(schema("score")).validate(run("score", five, "plan.json", "--json").json)
