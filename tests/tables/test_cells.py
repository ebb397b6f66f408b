"""Order books and plans read a cell alike."""

from datetime import datetime
from fractions import Fraction

import pytest

from plp_data.formats.period_labels import Labels
from plp_data.planning.sheets import edits
from plp_data.tables.cells import words
from plp_data.tables.cells.dates import DateForm, Unit, date_readings, read_date, read_serial, short_readings
from plp_data.tables.cells.numbers import number_text, read_decimal, read_number
from plp_data.tables.delimited import NumberCell

MONDAYS = ["2027-01-04", "2027-01-11", "2027-01-18"]


def named(labels, cell):
    return Labels(labels).read([cell], str, guarded=False)[cell]


@pytest.mark.parametrize(
    ("cell", "moment"),
    [
        ("1/4/75", "1975-04-01"),
        ("1/4/69", "2069-04-01"),
        ("4 mei 2027", "2027-05-04"),
        ("4 mrt 2027", "2027-03-04"),
        ("4 out 2027", "2027-10-04"),
        ("4 maj 2027", "2027-05-04"),
        ("segunda-feira, 4 de janeiro de 2027", "2027-01-04"),
        ("ma 4-1-2027", "2027-01-04"),
        ("4/1-2027", "2027-01-04"),
        ("27年1月4日", "2027-01-04"),
        ("04012027", "2027-01-04"),
        ("2027年1月4日T08:00", "2027-01-04 08:00"),
        ("04.01.2027 13:00 PM", "2027-01-04 13:00"),
        ("04.01.2027 8 Uhr", "2027-01-04 08:00"),
        ("4 Marketing 2027", None),
        ("4 Jan Feb 2027", None),
        ("4 Jan 2027 or later", None),
        ("04.01.2027 9:75", None),
        ("04.01.2027 13:00 AM", None),
        ("30.02.2027", None),
    ],
)
def test_books_and_plans_agree_on_a_day(cell, moment):
    expected = moment and datetime.fromisoformat(moment)
    assert read_date(cell, day_first=True) == date_readings(cell)[0] == expected


@pytest.mark.parametrize(
    "cell",
    ["11.01.2027 00:30 CET", "2027-01-11T00:00+01:00", "2027-W02", "KW 2/27", "46398,5", "mån 11/1/2027"],
)
def test_a_plan_names_the_day_that_is_written(cell):
    assert named(MONDAYS, cell) == 2


def test_a_week_or_month_names_only_a_period_that_is_as_long():
    assert named(["2027-01-04", "2027-01-05", "2027-01-06"], "2027-W01") is None
    assert named(["2027-02-01", "2027-02-08", "2027-02-15"], "Feb 2027") is None
    assert named(["2027-01", "2027-02", "2027-03"], "March 2027") == 3
    assert named(MONDAYS, "02/2027") is None


def test_a_book_does_not_pass_over_an_unknown_word():
    assert read_date("after 04.01.2027", day_first=True) is None


def test_a_serial_number_has_either_decimal_mark():
    assert read_serial("46391,5") == read_serial("46391.5") == datetime(2027, 1, 4, 12)


def test_a_short_date_has_typed_readings():
    readings = {reading.form: reading for reading in short_readings("Mar-27")}
    assert [(form.unit, form.has_year) for form in readings] == [(Unit.DAY, False), (Unit.MONTH, True)]
    assert [day.day for day in readings[DateForm.NAME_AND_YEAR].span(2027)] == [1, 31]


@pytest.mark.parametrize(
    ("cell", "with_point", "with_comma"),
    [
        ("1,250", 1250, Fraction(5, 4)),
        ("0,125", None, Fraction(1, 8)),
        ("12,34,567", 1234567, None),
        ("1,23,456,789", None, None),
        ("−1 250", -1250, -1250),
        (NumberCell("1.250"), Fraction(5, 4), Fraction(5, 4)),
    ],
)
def test_numbers(cell, with_point, with_comma):
    assert [read_number(cell, mark) for mark in ".,"] == [with_point, with_comma]


def test_a_number_keeps_its_decimals_and_loses_its_unit():
    assert str(read_decimal(number_text("** 1.250,50 kg"), ",")) == "1250.50"


def test_each_language_has_twelve_months_and_no_name_means_two():
    for language in words._languages().values():
        if months := language.get("dates", {}).get("months"):
            assert len(months.split(",")) == 12
            for number, names in enumerate(months.split(","), 1):
                assert {words.month_numbers()[name] for name in words.unaccented(names).split()} == {number}
    assert words.date_fillers().isdisjoint(words.month_numbers())


def test_ranks_come_before_languages():
    names = words.words("headers.demand.usual")
    assert names.index("quantity") < names.index("Menge") < names.index("units sold")


def test_an_edited_plan_reads_numbers_and_months_as_a_book_does():
    assert edits._changed_quantities(["0,125"], ["125"], [Fraction(125)]) == [0]
    assert edits._changed_products(["01. Mrz", "7"], ["1-3", "+7"]) == []
