from datetime import date
from pathlib import Path

import openpyxl
import pytest
from support import ROOT

from plp_data import import_orders
from plp_data.model.errors import InputError
from plp_data.model.source import source_of

WEEKS = {"from_date": "2027-04-05", "period": "week"}
BOOK = "Order,Product,Quantity,Due\nA,Bolt,40,2027-04-16\nB,Nut,40,2027-04-30\nC,Nut,40,2027-04-09\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("book.csv").write_text(BOOK)

    def call(table, calendar=WEEKS, **keywords):
        Path("caps.csv").write_text(table.replace("|", "\n"), "utf-8")
        return import_orders("book.csv", 4, capacities="caps.csv", **calendar | keywords)

    return call


def bolts(imported):
    return imported.instance.products[0].capacity


def test_capacity_of_one_week():
    case = ROOT / "tests/fixtures/weeks/capacity-of-one-week"
    imported = import_orders(case / "book.csv", 4, capacities=case / "caps.csv", strict=True, **WEEKS)
    assert bolts(imported) == (None, 50, None, None)


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("Week", "2027-04-12"),
        ("Datum", "12.04.2027"),
        ("Week starting", "12 Apr 2027"),
        ("Date", "46489"),
        ("Period", "2027-W15"),
        ("Period", "2"),
        ("KW", "15"),
        ("Calendar week", "CW 15"),
        ("Year;Week", "2027;15"),
        ("Semaine", "S15"),
        ("Dates", "2027-04-12..2027-04-16"),
        ("Date", "2027-04-10 to 2027-04-18"),
        ("From;To", "2027-04-12;2027-04-18"),
    ],
)
def test_ways_to_name_a_period(load, name, cell):
    blank = ";" * name.count(";")
    imported = load(f"Product;{name};Capacity|Bolt;{cell};50|Bolt;{blank};90", strict=True)
    assert bolts(imported) == (90, 50, 90, 90)


def test_ranges_and_open_ends(load):
    assert bolts(load("Product,Week,Capacity|Bolt,15-16,50")) == (None, 50, 50, None)
    assert bolts(load("Product,Week,Capacity|Bolt,15..52,50")) == (None, 50, 50, 50)
    assert bolts(load("Product,Year,Week,Capacity|Bolt,2028,15,50")) is None
    assert bolts(load("Product,From,To,Capacity|Bolt,2027-04-26,9999-12-31,50")) == (None, None, None, 50)
    assert (
        bolts(load("Product,Period,Capacity|Bolt,2027-05,50", from_date="2027-04-01", period="month"))[1]
        == 50
    )
    assert bolts(load("Product,Valid from,Capacity|Bolt,2027-04-19,50")) == (None, None, 50, 50)
    assert bolts(load("Product,Week,Capacity|Bolt,2..3,50", {})) == (None, 50, 50, None)


def test_a_workbook_with_typed_dates(load):
    book = openpyxl.Workbook()
    for row in [["Capacity plan"], ["Product", "Week", "Capacity"], ["Bolt", date(2027, 4, 12), 50.5]]:
        book.active.append(row)
    book.save("caps.xlsx")
    assert bolts(import_orders("book.csv", 4, capacities="caps.xlsx", **WEEKS)) == (None, 50.5, None, None)


def test_an_option_does_not_wipe_out_an_exception(load):
    table = "Product,Week,Capacity|total,,500|total,15,80|Bolt,16,0"
    imported = load(table, capacity=100, product_capacity={"Bolt": 60})
    assert (imported.instance.capacity, bolts(imported)) == ((100, 80, 100, 100), (60, 60, 0, 60))
    assert "overrules the table's total 500" in imported.choices["capacities"]


def test_per_day_counts_the_working_days_of_a_row(load):
    table = "Date,Capacity|,20|2027-04-12,10|2027-04-21..2027-04-22,5"
    instance = load(table, per_day=True, closed="2027-04-13", strict=True).instance
    assert instance.capacity == (100, 40, 70, 100)
    assert instance.shares.tolist() == [50, 20, 35, 50]


def test_a_table_serves_all_year(load):
    weeks = "|".join(f"Bolt,{week},{100 + week}" for week in range(1, 54))
    imported = load(f"Product,Week,Capacity|{weeks}|Washer,,5|Washer,15,0|Blot,40,0", strict=True)
    assert bolts(imported) == (114, 115, 116, 117)
    assert '"Washer"' in imported.choices["capacities"]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Product,Week,Capacity|Bolt,,90|Blot,15,0", 'did you mean "Bolt"'),
        ("Product,Capacity|Nut,90|BOLT,90", 'did you mean "Bolt"'),
        ("Product,Capacity|4711,90", "no order has any of its products"),
        ("Product,Date,Capacity|Bolt,2027-04-14,50", "whole week from 2027-04-12"),
        ("Product,Period,Capacity|Bolt,15,50", "there is no period 15"),
        ("Product,Week,Capacity|Bolt,2,50", "weeks of the year"),
        ("Product,Capacity|Nut,90|Gesamt,90", 'write "total"'),
        ("Product,Weekday,Capacity|Bolt,Friday,50", '"Weekday" is not read'),
        ("Product,Vecka,Capacity|Bolt,15,50", '"Vecka" is not read'),
    ],
)
def test_doubts(load, table, words):
    (warning,) = [text for text in load(table).warnings if "leaves no limit" not in text]
    assert "caps.csv" in warning and words in warning


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Product,When,Capacity|Bolt,2027-04-12,50", '"When" holds dates'),
        ("Product,Capacity,2027-04-12|Bolt,90,50", "named after a period"),
        ("Product,Week,Date,Capacity|Bolt,15,2027-04-12,50", "keep one"),
        ("Product,Week,Capacity|Bolt,soon,50", "row 2: expected a date"),
        ("Product,Week,Capacity|Bolt,54,50", "row 2: expected a date"),
        ("Product,Week,Capacity|Bolt,15,50|Bolt,2027-W15,60", "row 3: a second capacity"),
        ("Product,Date,Capacity|Bolt,2027-04-12..2027-04-13,50", "only 2 of the 5 working days"),
        ("Product,Date,Capacity|Bolt,2027-04-19..2027-04-12,50", "ends before it begins"),
        ("Product,Date,Capacity|Bolt,04/12/2027,50", "day or the month first"),
        ("Product,Week,Capacity|Bolt,,90|,15,50", "row 3: expected a product"),
        ("Product,Week 15|Bolt,50", "named after a period"),
        ("Product,Capacity week 15|Bolt,50", "named after a period"),
        ("2027-04-12,50", "expected a product"),
    ],
)
def test_refusals(load, table, words):
    with pytest.raises(InputError, match=f"(?s)caps.csv.*{words}"):
        load(table)


def test_dates_need_a_calendar(load):
    with pytest.raises(InputError, match="row 2.*give from_date and period"):
        load("Product,Week,Capacity|Bolt,2027-04-12,50", {})


@pytest.mark.parametrize(
    ("table", "keywords", "shares"),
    [
        ("total,15,0", {}, [5, 0, 5, 5]),
        ("total,15,40", {"capacity": 100}, [5, 2, 5, 5]),
        ("total,15,150", {"capacity": 100}, [5, 5, 5, 5]),
        ("total,15,80", {"capacity": 100, "closed": "2027-04-12"}, [5, 4, 5, 5]),
        ("total,15,20", {}, [5, 3, 5, 5]),  # The target of that week is then 20 of the 120.
        ("Bolt,15,0", {}, [5, 5, 5, 5]),
        ("Bolt,15,0|Nut,15,0", {}, [5, 0, 5, 5]),
        ("total,1..53,0", {}, [5, 5, 5, 5]),
        ("total,2,50", {"calendar": {}, "capacity": 100}, [10, 5, 10, 10]),
    ],
)
def test_the_share_falls_with_the_capacity(load, table, keywords, shares):
    assert load(f"Product,Week,Capacity|{table}", **keywords).instance.shares.tolist() == shares


def test_a_deadline_leaves_a_period_without_capacity(load):
    imported = load("Product,Week,Capacity|Bolt,15,0", deadlines=True, strict=True)
    assert imported.instance.latest.tolist() == [1, 4, 1]
    assert '"A"' in imported.choices["earlier"]
    imported = load("Product,Week,Capacity|total,14,0", deadlines=True)
    assert imported.instance.latest.tolist() == [2, 4, 2]
    assert source_of(imported.instance).overdue == {"C"}
    assert 'no capacity for "C"' in imported.warnings[0]


def test_a_date_of_bookkeeping_never_loses_a_limit_in_silence(load):
    updated = load("Product,Capacity,Updated|Bolt,50,2026-11-02")
    assert bolts(updated) == 50 and '"Updated" is not read' in updated.warnings[0]
    assert "leaves no limit" in load("Product,Capacity,Date|Bolt,50,2026-11-02").warnings[0]
    assert not load("Product,Capacity,Date|Bolt,0,2026-11-02|total,50,2026-11-02", capacity=100).warnings
