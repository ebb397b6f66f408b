import gzip
import io
import sys
from fractions import Fraction

import pytest
from hypothesis import given, settings
from support import ROOT

from plp_data import InputError, Instance, LimitError, Objective, Product, export, read_instance
from plp_data.catalog.members import members_of
from plp_data.execution.answers import Fault
from plp_data.execution.command import Command
from plp_data.formats.instances import parse_instance
from plp_data.formats.plain_instances import looks_like_plain_instance, plain_instance_chunks
from plp_data.strategies import instances

STORED = ROOT / "tests" / "fixtures" / "plain-instance-1.txt"
TEXT = STORED.read_text()
INSTANCE = Instance(
    periods=3,
    capacity=8,
    products=[Product("P1", 5), Product("P2"), Product("P3", 0)],
    demands=[4, 3, 2, 6, 5],
    priorities=[5, 4, 3, -2, 1],
    product_indices=[0, 1, 0, 1, 0],
    objective=Objective("squared", (1, 2.5, "1/3")),
)


def written(instance):
    return b"".join(plain_instance_chunks(instance)).decode()


def test_the_stored_file_is_read_and_written_as_ever(tmp_path):
    assert read_instance(STORED) == INSTANCE
    export(INSTANCE, path=tmp_path / "x.txt.gz")
    assert gzip.decompress((tmp_path / "x.txt.gz").read_bytes()).decode() == TEXT
    assert read_instance(tmp_path / "x.txt.gz") == INSTANCE


@settings(max_examples=40)
@given(instances(huge_priorities=True))
def test_the_numbers_come_back(instance):
    text = written(instance)
    read = parse_instance(text)
    assert looks_like_plain_instance(text)
    assert read.objective == instance.objective
    names = [product._replace(name=f"P{row}") for row, product in enumerate(instance.products, 1)]
    assert read.sha256 == instance.replace(ids=None, products=names).sha256


def test_capacities_are_written_as_integers_and_weights_exactly():
    objective = Objective("absolute", (0, Fraction(10**59 + 1, 10**59), 0.1))
    odd = Instance(periods=1, demands=[1], capacity=8.9, products=[Product("A", 10**30)], objective=objective)
    assert written(odd).splitlines()[2:4] == ["8", "-1"]
    assert parse_instance(written(odd)).objective == objective
    assert parse_instance(TEXT.replace("\n8\n", "\n8.5\n")).capacity == Fraction(17, 2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\r\n", "\r", " \n\n"])
def test_other_encodings_and_line_ends_on_standard_input(run, monkeypatch, encoding, end):
    data = TEXT.replace(" ", "\t").replace("\n", end).encode(encoding)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert read_instance("-") == INSTANCE
    sys.stdin.buffer.seek(0)
    assert "valid instance" in run("validate", "-").out


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("5 3 3", "5 3", "line 1: expected 3 numbers"),
        ("5 3 3", "5 0 3", "line 1: periods: expected a whole number from 1"),
        ("5 3 3", "6 3 3", "line 9: the file ends after 5, but line 1 announces 6 orders"),
        ("5 3 3", "4 3 3", "line 9: the file goes on"),
        ("2 1 1 5 2", "3 1 1 5 2", "line 2: the exponent"),
        ("2 1 1 5 2", "2 1 1 5 0", "line 2: the denominator of a2"),
        ("\n8\n", "\n-2\n", "line 3: capacity: .* or -1 for no limit"),
        ("5 -1 0", "5 -1", "line 4: expected 3 numbers"),
        ("3 4 2", "3.5 4 2", "line 6: demand"),
        ("3 4 2", "3 high 2", "line 6: priority"),
        ("3 4 2", "3 4 0", "line 6: product: expected a whole number from 1 to 3"),
    ],
)
def test_errors_name_the_line(run, tmp_path, old, new, message):
    (tmp_path / "x.txt").write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=f"x.txt: {message}"):
        read_instance(tmp_path / "x.txt")
    assert run("validate", "x.txt").code == 3


@pytest.mark.parametrize(("old", "new"), [("5 3 3", "5 10001 3"), ("3 4 2", f"{10**12 + 1} 4 2")])
def test_limits_hold(old, new):
    with pytest.raises(LimitError, match="line"):
        parse_instance(TEXT.replace(old, new))


@pytest.mark.parametrize(
    "text", ["1 2 3", "1\n2\n3\n1\n2\n", "1 2 3\n" * 6, "4\n10\n5\n2\n3\n4\n", "1\n7\n10 3 1\n5\n2\n3\n"]
)
def test_plans_and_bin_packing_files_are_no_instances(text):
    assert not looks_like_plain_instance(text)
    with pytest.raises(InputError, match="line"):
        parse_instance(text)


def test_an_instance_is_no_plan_and_no_bin_packing_file(run):
    assert "an instance as plain numbers, not a plan" in run("score", STORED, STORED).err
    assert run("import", "binpacking", STORED, "--bins", 2).code == 3


def test_a_folder_has_its_plain_instances_once(five, tmp_path):
    for name, text in {"a.txt": TEXT, "five.txt": TEXT, "plan.txt": "1 2 3", "notes.txt": "hello"}.items():
        (tmp_path / name).write_text(text)
    assert [member.name for member in members_of(str(tmp_path))] == ["a", "five"]


def test_a_command_gets_the_file_and_may_not_change_it():
    script = "import sys; assert not sys.stdin.read(); print(*[1] * int(open(sys.argv[1]).read().split()[0]))"
    answer = Command((sys.executable, "-c", script, "{instance_txt}"), 30)(INSTANCE)
    assert answer.assignment == dict.fromkeys("12345", 1)
    with pytest.raises(Fault, match="changed"):
        Command((sys.executable, "-c", "import sys; open(sys.argv[1], 'w')", "{instance_txt}"), 30)(INSTANCE)


@pytest.mark.parametrize("taken", [False, True])
def test_a_failed_check_leaves_the_file_that_its_run_line_names(run, five, tmp_path, taken):
    if taken:
        (tmp_path / "five.txt").write_text("mine")
    report = run(
        "check", "--command", f'"{sys.executable}" -c pass {{instance_txt}}', "--instance", five, "--json"
    )
    named = tmp_path / report.json["run"].split()[-1]
    assert named.read_text() == written(read_instance(five))
    assert ((tmp_path / "five.txt").read_text() == "mine") == taken
