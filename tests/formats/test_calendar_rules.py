"""Calendar rules are stored and hashed in plp-instance/2, and refused by formats that cannot hold them."""

import hashlib
import struct
from fractions import Fraction

import pytest
from support import FIVE_ORDERS, ROOT, as_instance

from plp_data import InputError, Instance, Objective, ParameterError, Product, export, read_instance
from plp_data.formats.instances import instance_chunks, parse_instance
from reference_solver import solve

STORED = ROOT / "tests" / "fixtures" / "plp-instance-2.json"
PLAIN = Instance(periods=2, demands=[2, 1, 1], capacity=3)
RULES = {
    "shares": {"shares": [1, 2]},
    "capacity by period": {"capacity": [3, 4]},
    "windows": {"latest": [1, 2, 2]},
    "previous periods": {"previous": [1, None, None]},
}


def text_of(instance):
    return b"".join(instance_chunks(instance)).decode()


@pytest.mark.parametrize(
    "idle",
    [{"labels": ["a", "b", "c"]}, {"shares": [5, 5, 5]}, {"capacity": [8, 8.5, 8]}, {"latest": [3] * 5}],
    ids=str,
)
def test_a_member_that_changes_nothing_is_kept_and_leaves_hash_and_score(idle):
    plain = as_instance(FIVE_ORDERS)
    dated = plain.replace(**idle)
    assert '"plp-instance/2"' in text_of(dated) and dated != plain and dated.sha256 == plain.sha256
    assert solve(dated, "greedy").score == solve(plain, "greedy").score


def test_without_a_new_member_the_file_is_of_version_1():
    assert text_of(as_instance(FIVE_ORDERS | {"format": "plp-instance/2"})) == text_of(
        as_instance(FIVE_ORDERS)
    )


def test_the_hash_is_as_the_schema_says():
    most = 2**63 - 1
    first = [3, 3, 2, most, 5, 10, 4, 3, 7, 5, 4, 1, 0, 1, 0]
    second = [5, 4, 5, 6, most, 6, 5, 5, 5, 10, 8, 10, 1, 1, 2, 2, 3, 2, 1, 3, 0]
    packed = [struct.pack(f"<{len(numbers)}q", *numbers) for numbers in (first, second)]
    assert (
        read_instance(STORED).sha256 == hashlib.sha256(b"A\xffB\xff1\xff2\xff3\xff".join(packed)).hexdigest()
    )


def test_a_copy_takes_the_attributes_back():
    instance = read_instance(STORED)
    copy = instance.replace(previous=instance.previous, latest=instance.latest, shares=instance.shares)
    assert copy.sha256 == instance.sha256
    assert eval(repr(instance), {c.__name__: c for c in (Instance, Product, Objective, Fraction)}) == instance


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"earliest": 1', '"earliest": 3', r'orders\[0\] \(order "1"\): its window is empty'),
        ('"previous": 3', '"previous": 0', r'previous \(order "2"\): expected a period from 1 to 3, got 0'),
        ('"previous": 3', '"previous": "2027-01-18"', "expected a period from 1 to 3"),
        ('"previous": 3', '"lastest": 3', "unknown key .*latest"),
        ("[5, 4, 5]", "[0, 0, 0]", "all are 0"),
        ("[5, 4, 5]", "[5, 4.5, 5]", r"shares\[1\] \(period 2\)"),
        ("[6, null, 6]", "[6, 6]", r"products\[0\].capacity: expected 3, one for each period, got 2"),
        ("[6, null, 6]", "[6, -1, 6]", r"\(period 2\): expected a decimal number"),
        ("01-11", "01-04", "repeats"),
        ("0.2", "-1", "stability: expected 0 or more"),
        ("instance/2", "instance/1", 'has no earliest.*stability; write "format": "plp-instance/2"'),
        ("instance/2", "instance/3", "upgrade"),
    ],
)
def test_a_fault_is_named_with_its_place(old, new, message):
    assert old in STORED.read_text()
    with pytest.raises(InputError, match=message):
        parse_instance(STORED.read_text().replace(old, new))


def test_info_shows_the_calendar(run):
    assert "2027-01-11 4 4 8.5 11" in " ".join(run("info", STORED).out.split())
    assert run("info", STORED, "--json").json["calendar"]["frozen"] == 1


@pytest.mark.parametrize("name", ["x.txt", "x.dzn"])
@pytest.mark.parametrize("rule", RULES)
def test_a_rule_that_the_format_cannot_hold_is_refused_by_name(tmp_path, rule, name):
    with pytest.raises(ParameterError, match=rf"{rule}.*export it as \.json"):
        export(PLAIN.replace(**RULES[rule]), path=tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ending", ["txt", "dzn"])
def test_labels_and_equal_periods_are_no_rules(tmp_path, ending):
    export(PLAIN, path=tmp_path / f"a.{ending}")
    export(
        PLAIN.replace(labels=["May", "June"], shares=[5, 5], capacity=[3, 3]), path=tmp_path / f"b.{ending}"
    )
    assert (tmp_path / f"a.{ending}").read_bytes() == (tmp_path / f"b.{ending}").read_bytes()


@pytest.mark.parametrize(("key", "meant"), [("deadline", "latest"), ("release", "earliest")])
def test_a_planners_word_leads_to_the_right_end_of_the_window(tmp_path, key, meant):
    export(PLAIN.replace(latest=[1, None, None]), path=(path := tmp_path / "x.json"))
    path.write_text(path.read_text().replace('"latest"', f'"{key}"'))
    with pytest.raises(InputError, match=f'did you mean "{meant}"'):
        read_instance(path)
