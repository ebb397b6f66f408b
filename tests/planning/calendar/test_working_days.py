from datetime import date
from pathlib import Path

import pytest

from plp_data import InputError, ParameterError, import_orders
from plp_data.model.instance import calendar_arguments

CASES = Path(__file__).parents[2] / "fixtures" / "weeks"
WEEKS = {"from_date": "2027-04-05", "period": "week"}


@pytest.fixture
def book(tmp_path):
    def write(*rows, header="order,item,qty,due"):
        (tmp_path / "book.csv").write_text("\n".join([header, *rows]) + "\n")
        return tmp_path / "book.csv"

    return write


def test_an_order_due_while_closed_is_made_the_week_before():
    options = {"closed": "2027-04-12..2027-04-14", "capacity": 100, "per_day": True, "deadlines": True}
    imported = import_orders(CASES / "due-while-closed/book.csv", 2, **WEEKS, **options)
    assert (imported.instance.latest.tolist(), imported.warnings) == ([1, 1], [])


def test_an_order_due_before_the_first_working_day_is_overdue(book):
    path = book("a,A,1,2027-04-06", "b,A,1,2027-04-07")
    imported = import_orders(path, 2, **WEEKS, closed="2027-04-05..2027-04-06", deadlines=True)
    assert imported.instance.source["overdue"] == ["a"]
    assert "first working day, 2027-04-07" in imported.warnings[0]


def test_a_release_waits_for_a_working_day(book):
    path = book("a,A,1,2027-04-09", "b,A,1,2027-04-10", header="order,item,qty,ready")
    assert import_orders(path, 2, **WEEKS, release="ready").instance.earliest.tolist() == [1, 2]
    opened = import_orders(path, 2, **WEEKS, release="ready", open="2027-04-10")
    assert opened.instance.earliest.tolist() == [1, 1]
    with pytest.raises(InputError, match="row 3: the release is after the last working day"):
        import_orders(path, 1, **WEEKS, release="ready")


def test_a_window_of_closed_days_is_doubted(book):
    path = book("a,A,1,2027-04-07,2027-04-06", header="order,item,qty,due,ready")
    imported = import_orders(
        path, 1, **WEEKS, release="ready", deadlines=True, closed="2027-04-06..2027-04-07"
    )
    assert "no working day lies between" in imported.warnings[0]


def test_an_open_saturday_has_a_share_and_a_capacity_and_meets_a_due_date(book):
    options = {"capacity": 10, "per_day": True, "deadlines": True, "open": [date(2027, 4, 10), "2028-01-01"]}
    weekly = import_orders(book("a,A,1,2027-04-11"), 2, **WEEKS, **options)
    assert (weekly.instance.shares.tolist(), weekly.instance.capacity) == ([6, 5], (60, 50))
    assert weekly.instance.source["calendar"]["open"] == ["2027-04-10", "2028-01-01"]
    assert weekly.choices["open"] == "2027-04-10 (Saturday)"
    assert weekly.choices["unused"] == "open 2028-01-01: outside the horizon"
    daily = import_orders(book("a,A,1,2027-W14"), 8, **WEEKS | {"period": "day"}, **options)
    assert daily.instance.latest.tolist() == [6]


def test_open_wins_over_a_holiday_and_closed_over_open(book):
    path, may = book("a,A,1,"), {"from_date": "2027-05-03", "period": "week", "holidays": "DE-BY"}
    assert import_orders(path, 1, **may).instance.shares.tolist() == [4]
    assert import_orders(path, 1, **may, open="2027-05-06").instance.shares.tolist() == [5]
    both = import_orders(path, 1, **may, open="2027-05-08", closed="2027-05-07..2027-05-09")
    assert both.instance.shares.tolist() == [3]
    assert any("open 2027-05-08 has no effect" in warning for warning in both.warnings)
    with pytest.raises(ParameterError, match="open: 2027-05-09..2027-05-08 ends before"):
        import_orders(path, 1, **may, open="2027-05-09..2027-05-08")


@pytest.mark.parametrize(
    ("code", "workdays", "words"),
    [
        ("SA", None, 'workdays="Sun-Thu"'),
        ("SA", "Mon-Fri", 'workdays="Sun-Thu"'),
        ("DE", "Sun-Thu", 'workdays="Mon-Fri"'),
        ("AU", None, "AU-NSW"),
        ("gb", None, "GB-ENG"),
        *((code, None, None) for code in ("DE", "FR", "US", "DE-BY", "AU-NSW", "GB-SCT", "PL")),
        *(("SA", workdays, None) for workdays in ("Sun-Thu", "Sat-Thu", "Mon-Sun")),
        ("DE", "Tue-Sat", None),
    ],
)
def test_a_country_that_needs_more_options_names_them(book, code, workdays, words):
    warnings = import_orders(book("a,A,1,2027-04-06"), 2, **WEEKS, holidays=code, workdays=workdays).warnings
    assert [words in warning for warning in warnings] == ([True] if words else [])


@pytest.mark.parametrize("calendar", [{}, WEEKS])
def test_later_orders_are_counted_and_no_deadlines_are_set(book, calendar):
    path = book("a,A,1,2027-04-09", "b,A,2.5,2027-04-10", "c,A,3,", "d,B,4,2027-09-01", "e,B,?,2027-09-01")
    imported = import_orders(path, 2, **calendar, due_until="2027-04-09")
    assert (list(imported.instance.ids), imported.scale, imported.skipped) == (["a", "c"], 1, {})
    assert imported.choices["due later"].startswith("3 orders left out, total quantity 6.5 ")
    assert "latest" not in calendar_arguments(imported.instance)


def test_the_later_orders_still_tell_how_dates_are_written(book):
    path = book("a,A,1,05/04/2027", "b,A,1,04/05/2027", "c,A,1,30/09/2027")
    instance = import_orders(path, 5, **WEEKS, deadlines=True, due_until="2027-05-09").instance
    assert instance.latest.tolist() == [1, 5]
    assert instance.priorities[0] > instance.priorities[1]


def test_a_later_order_may_be_released_after_the_horizon(book):
    rows = "a,A,1,2027-04-06,2027-04-13", "b,A,1,2027-09-30,2027-09-01"
    path = book(*rows, header="order,item,qty,due,ready")
    instance = import_orders(path, 3, **WEEKS, release="ready", due_until="2027-04-30").instance
    assert (instance.earliest.tolist(), instance.latest.tolist()) == ([2], [3])


def test_due_until_refuses_unreadable_dates_and_an_empty_result(book):
    path = book(
        "a,A,1,2027-04-09,1", "b,A,1,soon,2", "c,A,1,2027-04-12,1", header="order,item,qty,due,priority"
    )
    with pytest.raises(InputError, match='row 3: the due column must hold a date, got "soon"'):
        import_orders(path, 2, due_until="2027-04-10")
    assert list(import_orders(path, 2, due_until="2027-04-10", skip_invalid=True).skipped) == [3]
    with pytest.raises(InputError, match="leaves no order"):
        import_orders(book("a,A,1,2027-04-09"), 2, due_until="2027-04-08")
