import json
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FIVE_ORDERS, as_instance

from plp_data import InputError, Instance, Objective, ParameterError, Product, read_instance, write_instance
from plp_data.formats.instances import instance_chunks, parse_instance

TEXT = json.dumps(FIVE_ORDERS)


@given(st.lists(st.text(min_size=1), min_size=1, max_size=4, unique=True), st.text())
def test_any_text_survives_a_round_trip(names, title):
    instance = Instance(
        name=title,
        periods=2,
        ids=names,
        demands=[1] * len(names),
        products=[Product(name, Fraction(9, 2)) for name in names],
        objective=Objective("squared", ("0.1000000000000000000001", 0.1, "5/7")),
        source={title: [0.1, title]},
    )
    assert parse_instance(b"".join(instance_chunks(instance)).decode()) == instance


@pytest.mark.parametrize("name", ["x.json", "x.json.gz"])
def test_a_file_is_replaced_only_on_request(tmp_path, name):
    instance, path = as_instance(FIVE_ORDERS), tmp_path / name
    write_instance(instance, path)
    write_instance(instance, path, overwrite=False)
    with pytest.raises(ParameterError, match="--force"):
        write_instance(instance.replace(periods=4), path, overwrite=False)
    assert read_instance(path) == instance
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"capacity": 8', '"capcity": 8', 'did you mean "capacity"'),
        ('"demand": 3', '"demand": 3, "demand": 4', r'orders\[1\]: the key "demand" is repeated'),
        ('"demand": 3', '"demand": NaN', r"orders\[1\].demand: .* got NaN"),
        ('"demand": 3', '"demand": 1e999999999', r"orders\[1\].demand"),
        ('"demand": 3', '"demand": ' + "9" * 5000, "digits"),
        ('"id": "2"', '"id": "1"', r'orders\[1\].id: "1" repeats orders\[0\].id'),
        ('"id": "2"', '"id": "\\ud800"', "surrogate"),
        ('"product": "B"', '"product": "C"', 'unknown product "C"'),
        ("instance/1", "instance/3", "newer version"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_place(old, new, message):
    with pytest.raises(InputError, match=message):
        parse_instance(TEXT.replace(old, new, 1))


@pytest.mark.parametrize("text", [TEXT, json.dumps(FIVE_ORDERS, indent=1)], ids=["compact", "indented"])
def test_every_truncation_is_called_one(text):
    for length in range(1, len(text)):
        with pytest.raises(InputError, match="truncated"):
            parse_instance(text[:length])
