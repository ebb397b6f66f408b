import pickle
import subprocess
import sys

import pytest

from plp_data import InputError, Instance, Solution, generate_random, write_instance, write_solution
from plp_data.model.records import stored_record
from plp_data.model.source import GoneOrder, LastPlan, source_in_brief, source_of, without_book_columns
from plp_data.planning.sheets.book_columns import book_source

LAST = LastPlan([GoneOrder("9", "A", "5", "1")], {"1": "3"}, {"2": (0, 2)})
COLUMNS = book_source(["1", "2"], ["Customer"], [["Ada", "Bo"]], {})


def with_source(source):
    return Instance(periods=2, demands=[4, 3], source=source)


def test_a_generators_record_is_read():
    source = source_of(generate_random(k=9, n=2, m=1, seed=5).instance)
    assert (source.generator, source.version, source.seed, source.parameters["k"]) == ("random", 1, 5, 9)


def test_an_imports_record_is_read():
    record = {"importer": "orders", "scale": 100, "low_is_urgent": True, "calendar": {"period": "week"}}
    source = source_of(with_source(record | COLUMNS | {"overdue": ["2"], "last_plan": stored_record(LAST)}))
    assert (source.importer, source.scale, source.low_is_urgent) == ("orders", 100, True)
    assert (source.calendar, source.overdue, source.last_plan) == ({"period": "week"}, {"2"}, LAST)
    assert [(column.name, column.cells) for column in source.book_columns()] == [("Customer", ["Ada", "Bo"])]


@pytest.mark.parametrize("value", [None, "10", 10.0, 25, 0, -10, 10**100, [[1]], {"a": 1}])
def test_values_of_the_wrong_kind_count_as_absent(value):
    source = source_of(with_source(dict.fromkeys(("importer", "scale", "low_is_urgent", "overdue"), value)))
    assert (source.scale, source.low_is_urgent, source.overdue) == (1, False, set())


@pytest.mark.parametrize("value", ["x", 0, [], {}, {"columns": [1], "gone": "[", "outside": 1}])
def test_damaged_tables_are_reported(value):
    instance = with_source({"book_columns": value, "last_plan": value})
    with pytest.raises(InputError, match="own columns"):
        source_of(instance).book_columns()
    assert source_in_brief(instance)["last_plan"] == "damaged"


def test_the_view_is_kept_but_neither_changed_nor_stored():
    instance = with_source(COLUMNS | {"note": 1})
    stored = pickle.dumps(instance)
    assert source_of(instance) is source_of(instance)
    assert without_book_columns(instance).source == {"note": 1}
    assert source_in_brief(instance) == {"book_columns": 1, "note": 1}
    assert source_of(instance).book_columns()[0].name == "Customer"
    assert pickle.dumps(instance) == stored


@pytest.mark.parametrize(
    ("command", "loads_planning"),
    [("score i.json p.json", False), ("info i.json", False), ("export i.json -o o.json", False)]
    + [("export i.json p.json -o o.csv", True)],
)
def test_only_tables_need_the_planning_package(tmp_path, command, loads_planning):
    write_instance(with_source(COLUMNS | {"last_plan": stored_record(LAST)}), tmp_path / "i.json")
    write_solution(Solution([1, 2]), tmp_path / "p.json")
    words = [sys.executable, "-X", "importtime", "-m", "plp_data", *command.split()]
    log = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    assert ("plp_data.planning" in log) == loads_planning
