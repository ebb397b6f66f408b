"""A new book, tied to the last plan."""

import csv
from datetime import date, timedelta
from pathlib import Path

import pytest

from plp_data import (
    InputError,
    Instance,
    export,
    import_orders,
    read_instance,
    write_instance,
)
from plp_data.model.source import source_in_brief
from plp_data.planning.findings import Findings
from plp_data.planning.options import PlantOptions, ReplanOptions
from plp_data.planning.replan.stage import replanned


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def days(first, step, count=3):
    return [str(date.fromisoformat(first) + timedelta(step * number)) for number in range(count)]


WEEKS = days("2027-01-11", 7)
MONTHS = ["2027-02-01", "2027-03-01", "2027-04-01"]


def book(ids, labels=WEEKS, **settings):
    periods = len(labels) if labels else 3
    return Instance(periods=periods, labels=labels, ids=ids, **{"demands": [5] * len(ids)} | settings)


def tied(instance, path, freeze=0):
    findings = Findings()
    replan = ReplanOptions(previous=path, freeze=freeze, firm=False, day_first=None, objective=None)
    plant = PlantOptions(
        periods=instance.n,
        horizon=None,
        capacity=None,
        product_capacity=None,
        capacity_table=None,
        per_day=False,
        max_lot=None,
        overload=None,
    )
    return findings.finish(replanned(instance, replan, plant, findings), 1, strict=False)


def replan(instance, plan, freeze=0):
    rows = [f"{order},A,5,0,{period}" for order, period in plan.items()]
    Path("old.csv").write_text("\n".join(["order,product,quantity,priority,period", *rows]))
    return tied(instance, "old.csv", freeze)


def column(name, file="new.csv"):
    return {row["order"]: row[name] for row in csv.DictReader(Path(file).read_text().splitlines())}


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_week_later(ending):
    if ending == "xlsx":
        pytest.importorskip("openpyxl")
    old = book(["done", "open", "=fixed", "free"], days("2027-01-04", 7))
    export(old, [1, 1, 2, 3], path=f"old.{ending}")
    new = book(["rush", "free", "=fixed", "open"], latest=[1, 3, 2, 1], source={"overdue": ["open"]})
    instance, _, choices, _, (warning,) = tied(new, f"old.{ending}", 1)
    assert instance.previous.tolist() == [0, 2, 1, 0]
    assert (instance.earliest.tolist(), instance.latest.tolist()) == ([1, 1, 1, 1], [1, 3, 1, 1])
    assert choices == {
        "previous": "3 orders matched, 1 new, 1 gone; periods by label",
        "frozen": "1 order, in period 2027-01-11",
    }
    assert '("open") in periods that this horizon lacks ("2027-01-04")' in warning
    assert source_in_brief(instance)["last_plan"] == {"gone": 1, "outside": 1, "frozen": 1}

    export(instance, path="new.json", book_columns=False)
    export(read_instance("new.json"), [1, 3, 1, 1], path="new.csv", book_columns=False)
    assert Path("new.csv").read_text().splitlines() == [
        "order,product,quantity,priority,period,deadline,late,frozen,previous,pin,note",
        "rush,A,5,0,2027-01-11,2027-01-11,,,,,",
        "'=fixed,A,5,0,2027-01-11,2027-01-18,,yes,2027-01-11,,",
        "open,A,5,0,2027-01-11,2027-01-11,overdue,,2027-01-04,,",
        "free,A,5,0,2027-01-25,2027-01-25,,,2027-01-18,,",
    ]
    assert Path("new.changes.csv").read_text().splitlines()[1:] == [
        "free,A,5,moved,2027-01-18,2027-01-25",
        "open,A,5,carried over,2027-01-04,2027-01-11",
        "rush,A,5,new,,2027-01-11",
        "done,A,5,gone,2027-01-04,",
    ]


def test_a_freeze_wins_over_windows_and_says_so():
    new = book("abc", earliest=[None, 3, None], latest=[1, None, None], capacity=[0, 20, 20])
    instance, *_, warnings = replan(new, {"a": WEEKS[1], "b": WEEKS[1], "c": WEEKS[0]}, 2)
    assert instance.earliest.tolist() == instance.latest.tolist() == [2, 2, 1]
    for warning, words in zip(warnings, ('"a") past the deadline', '"b") before', "now closed"), strict=True):
        assert words in warning
    assert export(instance, [2, 2, 3], path="new.csv")["late"] == 1
    assert column("late") == {"a": "late", "b": "early", "c": ""}
    assert column("frozen") == {"a": "yes", "b": "yes", "c": "yes, but moved"}


@pytest.mark.parametrize(
    ("labels", "cells", "previous"),
    [
        (WEEKS, ["1/4/2027", "1/11/2027", "1/18/2027"], [0, 1, 2]),
        (WEEKS, ["04.01.2027", "25.01.2027", "01.02.2027"], [0, 3, 0]),
        (MONTHS, ["1/1/2027", "2/1/2027", "3/1/2027"], [0, 1, 2]),
        (MONTHS, ["1/1/2027", "1/2/2027", "1/3/2027"], [0, 1, 2]),
        (["KW 2", "KW 3"], ["KW 1", "KW 2", "KW 3"], [0, 1, 2]),
        (["2", "3"], ["1", "2", "3"], [0, 1, 2]),
        (None, ["3", "1.0", "4"], [3, 1, 0]),
    ],
)
def test_the_horizon_rolls_on(labels, cells, previous):
    instance, *_, (warning,) = replan(book("abc", labels), dict(zip("abc", cells, strict=True)))
    assert instance.previous.tolist() == previous
    assert "horizon lacks" in warning


@pytest.mark.parametrize(
    ("labels", "cells", "fault"),
    [
        (WEEKS, ["1", "2"], "its periods are numbers"),
        (WEEKS, [WEEKS[0], "2"], "line 3.*a number is not enough"),
        (WEEKS, [WEEKS[0], ""], "line 3"),
        (WEEKS, [WEEKS[0], "2027-01-27"], "line 3.*no period's first day"),
        (None, WEEKS[:2], "its periods have labels"),
        (None, ["1", "0"], "line 3"),
        (days("2027-01-11", 1, 100), ["1/4/2027", "1/5/2027"], "may be 2027-04-01 or 2027-01-04"),
    ],
)
def test_periods_that_cannot_be_matched(labels, cells, fault):
    with pytest.raises(InputError, match=f"old.csv.*{fault}"):
        replan(book("ab", labels), dict(zip("ab", cells, strict=True)))


@pytest.mark.parametrize(
    ("instance", "plan", "words"),
    [
        (book("ab", days("2027-01-11", 1, 10)), {"a": WEEKS[0], "b": WEEKS[1]}, "another length"),
        (book("ab", days("2027-02-01", 7, 6)), {"a": MONTHS[0], "b": MONTHS[1]}, "another length"),
        (book("ab"), {"a": "2026-01-05", "b": "2026-01-12"}, "shares no period"),
        (book("ab"), {"x": WEEKS[0]}, "no order of the last plan"),
        (book(["Ж1", "2"]), {"?1": WEEKS[0], "2": WEEKS[0]}, "spoilt the ids"),
        (book(["row 2"]), {"row 2": WEEKS[0]}, "row numbers"),
        (book(["1", "1#2"], demands=[5, 7]), {"1": WEEKS[0], "1#2": WEEKS[0]}, '"1#2" was "5", is "7"'),
        (book(["1/1", "1/2", "2"]), {"1": WEEKS[0], "2": WEEKS[0]}, '"1/1" may be "1"'),
    ],
)
def test_doubts(instance, plan, words):
    assert any(words in warning for warning in replan(instance, plan).warnings)


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_an_orders_lines_keep_their_periods_when_earlier_ones_are_done(ending):
    lines = ["7,10,Bolt,5", "7,20,Nut,5", "7,30,Bolt,5", "7,40,Bolt,5", "8,10,Nut,2", "8,20,Nut,3"]
    for name, rows in (("a.csv", lines), ("b.csv", [*lines[1:4], lines[5], "8,30,Pin,1"])):
        Path(name).write_text("\n".join(["Order,Position,Material,Quantity", *rows]))
    old = import_orders("a.csv", 4, from_date="2027-01-04", period="week").instance
    export(old, [1, 2, 3, 4, 1, 3], path=f"old.{ending}")
    new = import_orders("b.csv", 4, from_date="2027-01-11", period="week", previous=f"old.{ending}", freeze=1)
    assert (new.instance.previous.tolist(), new.instance.latest.tolist()) == (
        [1, 2, 3, 2, 0],
        [1, 4, 4, 4, 4],
    )
    assert '"7" was "7#2"' in new.choices["renumbered"] and "1 new, 2 gone" in new.choices["previous"]
    assert not new.warnings


@pytest.mark.parametrize(
    ("before", "plan", "after", "max_lot", "previous"),
    [
        (["7,10,Bolt,11"], [1, 3, 2, 4], ["7,10,Bolt,8"], 3, [2, 1, 3]),
        (["7,10,Bolt,6"], [1, 2], ["7,10,Bolt,3"], 3, [1]),
        (["7,10,Bolt,9"], [4, 3, 2], ["7,10,Bolt,6"], 3, [2, 1]),  # cut by the customer
        (["7,10,Nut,3", "7,20,Bolt,6"], [1, 3, 1], ["7,20,Bolt,3"], 3, [2]),
        (["7,10,Bolt,6", "7,20,Bolt,6"], [1, 1, 1, 4], ["7,20,Bolt,3"], 3, [3]),
        (["7,10,Bolt,6"], [2, 3], ["7,10,Bolt,6"], 6, [1]),
    ],
)
def test_the_rest_of_a_split_order_keeps_its_periods(before, plan, after, max_lot, previous):
    for name, rows in (("a.csv", before), ("b.csv", after)):
        Path(name).write_text("\n".join(["Order,Position,Material,Quantity", *rows]))
    old = import_orders("a.csv", 4, from_date="2027-01-04", period="week", max_lot=3).instance
    export(old, plan, path="old.csv")
    new = import_orders("b.csv", 4, from_date=WEEKS[0], period="week", max_lot=max_lot, previous="old.csv")
    assert new.instance.previous.tolist() == previous
    assert bool(new.warnings) == (max_lot != 3)


def test_respelled_ids():
    instance, *_, warnings = replan(book(["007", "8", "08"]), {"7": WEEKS[1], "8": WEEKS[2]})
    assert (instance.previous.tolist(), warnings) == ([2, 3, 0], [])
    assert replan(book(["Job-100"]), {"Job-99": WEEKS[0], "Job-100": WEEKS[0]}).warnings == []
    for ids, plan, fault in (
        (["007", "07"], ["7"], "no sure match"),
        (["4006381333931"], ["4.00638E+12"], "a date or number of the id"),
        (["4712/1"], ["Jan-12"], "a date or number of the id"),
        (["4712/1"], ["01.01.4712"], "a date or number of the id"),
        (["a"], ["a", "a "], "repeated"),
    ):
        with pytest.raises(InputError, match=fault):
            replan(book(ids), dict.fromkeys(plan, WEEKS[0]))


@pytest.mark.parametrize("text", ['{"format": "plp-solution/1", "assignment": {"a": 1}}', "1\n"])
def test_a_plan_that_is_no_table(text):
    Path("old").write_text(text)
    with pytest.raises(InputError, match="plp-data export"):
        tied(book("a"), "old")


@pytest.mark.parametrize("record", [3, {"gone": "[[1,2,3,4]]", "outside": "{}", "frozen": "{}"}])
def test_a_damaged_record_costs_only_itself(record):
    write_instance(book("a", previous=[2], source={"last_plan": record}), "new.json")
    facts = export(read_instance("new.json"), [1], path="new.csv")
    assert (facts["moved"], "no longer fits" in facts["warnings"][0]) == (1, True)
    assert "gone" not in facts
