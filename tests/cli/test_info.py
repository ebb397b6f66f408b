import csv
import io
import statistics

import pytest

from plp_data import Instance, features, load, load_set, read_instance, write_instance
from plp_data.evaluation.features import FEATURES


def rows_of(outcome):
    assert outcome.code == 0
    rows = csv.DictReader(io.StringIO(outcome.out))
    assert rows.fieldnames == ["instance", *FEATURES]
    return {row.pop("instance"): {key: float(x) if x else None for key, x in row.items()} for row in rows}


def lines_of(outcome):
    return {cells[0]: cells[1:] for cells in map(str.split, outcome.out.splitlines()) if cells}


def test_a_set_has_a_row_of_features_for_each_instance(run):
    expected = {instance.name: features(instance) for instance in load_set("tiny")}
    assert rows_of(run("info", "tiny", "--csv")) == expected
    assert run("info", "tiny", "--json").json == [{"instance": name, **row} for name, row in expected.items()]


def test_one_instance_has_its_features_too(run, five):
    expected = features(read_instance(five))
    assert rows_of(run("info", five, "--csv")) == {"five": expected}
    assert run("info", five, "--json").json["features"] == expected
    assert rows_of(run("info", "tiny/1", "--csv")) == {"tiny/01": features(load("tiny/01"))}


def test_a_folder_leaves_plans_out_and_keeps_names_as_text(run, tmp_path):
    run("generate", "perfect", "--k", 20, "--seed", 1, "-o", "mine/a.json")
    write_instance(Instance(periods=2, demands=[3]), tmp_path / "mine" / "=1+1.json.gz")
    rows = rows_of(run("info", "mine", "--csv"))
    assert list(rows) == ["'=1+1", "a"]
    assert rows["'=1+1"]["utilisation"] is None


def test_a_few_instances_stand_side_by_side(run, five, tmp_path):
    write_instance(Instance(periods=2, demands=[12345]), tmp_path / "one.json")
    lines = lines_of(run("info", "."))
    assert list(lines) == ["feature", *FEATURES]
    assert lines["feature"] == ["five", "one"]
    assert (lines["utilisation"], lines["avg_demand"]) == (["0.8333", "-"], ["4", "12345"])


def test_many_instances_are_summed_up_over_those_that_have_the_feature(run, tmp_path):
    sizes = [1, 2, 3, 4, 5, 20]
    for k in sizes:
        write_instance(Instance(periods=2, demands=[1] * k), tmp_path / f"{k}.json")
    lines = lines_of(run("info", "."))
    assert lines["k"] == ["1", str(statistics.median(sizes)), "20", "6"]
    assert lines["priority_ties"] == ["1", "1", "1", "5"]
    assert lines["utilisation"] == ["-", "-", "-", "0"]


def test_a_broken_file_is_named_and_no_partial_table_is_printed(run, five, tmp_path):
    (tmp_path / "zero.json").write_text("{")
    outcome = run("info", ".", "--csv")
    assert (outcome.code, outcome.out) == (3, "")
    assert "zero.json" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["tiny", "--csv", "--json"], 2, "drop one"),
        (["tiny:nothing", "--csv"], 2, "parts are"),
        ([".", "--csv"], 3, "holds no instance files"),
    ],
)
def test_mistakes_get_a_message(run, arguments, code, words):
    outcome = run("info", *arguments)
    assert (outcome.code, outcome.out) == (code, "")
    assert words in outcome.err
