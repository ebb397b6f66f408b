import csv
import json
import subprocess
import sys
from datetime import date
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import plp_data
from plp_data import InputError, LimitError, ParameterError, import_orders, read_instance
from plp_data.model.instance import calendar_arguments
from plp_data.model.option_names import naming_flags
from plp_data.planning.shortfalls.stage import shortfall_reason

WEEKS = {"from_date": "2027-01-04", "period": "week"}
OPTIONS = ("import", "orders", "book.csv", "--periods", 4, "--force")
DATED = (*OPTIONS, "--from", "2027-01-04", "--period", "week")


@pytest.fixture
def book(tmp_path):
    def write(header, *rows):
        (tmp_path / "book.csv").write_text("\n".join([header, *rows]) + "\n", "utf-8")
        return tmp_path / "book.csv"

    return write


@pytest.fixture
def dues(book):
    return lambda name, *cells: book(
        f"order;item;qty;{name}", *(f"o{i};A;1;{c}" for i, c in enumerate(cells))
    )


def given_periods(imported, key):
    return calendar_arguments(imported.instance).get(key, [None] * imported.instance.k)


def test_capacities_follow_the_calendar(book):
    path = book("order;item;qty", "1;A;0,5", "2;B;1")
    keywords = WEEKS | {"closed": ["2027-01-11..2027-01-15"], "holidays": "DE-BY"}
    bare = import_orders(path, 3, **keywords).instance
    assert (bare.shares.tolist(), bare.capacity) == ([4, 0, 5], (None, 0, None))
    assert bare.labels == ("2027-01-04", "2027-01-11", "2027-01-18")
    assert bare.source["calendar"]["holidays"] == "DE-BY"
    keywords |= {"capacity": 2.25, "product_capacity": {"A": 1}}
    weekly = import_orders(path, 3, **keywords).instance
    assert (weekly.capacity, weekly.products) == ((22.5, 0, 22.5), (("A", 10), ("B", None)))
    daily = import_orders(path, 3, per_day=True, **keywords).instance
    assert (daily.capacity, daily.products) == ((90, 0, 112.5), (("A", (40, 0, 50)), ("B", None)))


def test_deadlines(dues):
    cells = [
        "2026-12-30",
        "2027-01-08",
        "2027-01-11",
        "2027-01-20",
        "2027-01-31",
        "2027-02-01",
        "",
        "9999-12-31",
    ]
    closed = ["2027-01-04..2027-01-08", "2027-01-18..2027-01-22"]
    imported = import_orders(dues("due", *cells), 4, deadlines=True, closed=closed, **WEEKS)
    assert given_periods(imported, "latest") == [2, 2, 2, 2, 4, None, None, None]
    assert imported.instance.source["overdue"] == ["o0", "o1"]
    assert [warning[:18] for warning in imported.warnings] == ["rows 2, 3: overdue"]
    assert imported.choices["deadlines"] == (
        'column 4, "due": 5 orders, 2 of them overdue; none for 1 after the horizon and 2 without a date'
    )


@pytest.mark.parametrize(
    ("name", "cells", "days"),
    [
        ("due", ["2027-01-10T23:30:00-05:00", "2027-01-11T00:30+02:00"], "01-10 01-11"),
        ("due", ["20.01.2027 00:30 CET", "21.01.2027 23:00 GMT-8", "22.01.2027 24:00"], "01-20 01-21 01-22"),
        ("due", ["/Date(1800486000000+0100)/", "/Date(1800489600000)/"], "01-21 01-21"),
        ("due", ["01/02/2027", "01/13/2027"], "01-02 01-13"),
        ("due", ["01.02.27"], "02-01"),
        ("due", ["02/01/2027", "12/31/9999"], "02-01 none"),
        ("due", ["20270121", "20270201"], "01-21 02-01"),
        ("due", ["27-01-31", "27-02-05", "27-03-01"], "01-31 02-05 03-01"),
        ("due", ["46408", "0", "46409.75"], "01-21 none 01-22"),
        ("due", ["2027-01-20", "46408", "KW 05/27", "2027-01-22"], "01-20 01-21 02-07 01-22"),
        ("due", ["28.12.", "21.01.", "01.03."], "late 01-21 03-01"),
        ("due", ["12/28", "1/21"], "late 01-21"),
        ("due", ["21-Jan", "3 févr."], "01-21 02-03"),
        ("due", ["Dec-28", "Jan-15"], "late 01-15"),
        ("due", ["Dec-26", "Jan-27", "Feb-27"], "late 01-31 02-28"),
        ("due", ["Dec", "Feb"], "late 02-28"),
        ("due", ["February 2027", "Q1 2027", "2027-W03", "2027-W03-2"], "02-28 03-31 01-24 01-19"),
        ("due", ["KW 52", "KW 53", "KW 1"], "late 01-03 01-10"),
        ("KW", ["52", "3"], "late 01-24"),
        ("due", ["03/2027", "13/2027"], "01-24 04-04"),
        ("due week", ["03/2027", "02/2027"], "01-24 01-17"),
        ("due month", ["03/2027", "02/2027"], "03-31 02-28"),
        ("due month", ["202703", "202702"], "03-31 02-28"),
        ("due", ["200127", "140227", "310327"], "01-20 02-14 03-31"),
        ("due", ["032027", "013127"], "03-20 01-31"),
        ("due", ["032027", "142027", "202027"], "01-24 04-11 none"),
        ("due week", ["2027-03", "2027-02"], "01-24 01-17"),
    ],
)
def test_the_day_of_a_deadline(dues, name, cells, days):
    keywords = {"from_date": date(2027, 1, 1), "period": "day", "workdays": "Mon-Sun", "due": name}
    imported = import_orders(dues(name, *cells), 120, deadlines=True, **keywords)
    instance, late = imported.instance, imported.instance.source.get("overdue", [])
    found = [
        "late" if order in late else instance.labels[period - 1][5:] if period else "none"
        for order, period in zip(instance.ids, given_periods(imported, "latest"), strict=True)
    ]
    assert found == days.split()


@pytest.mark.parametrize(
    ("name", "cells", "message"),
    [
        ("due", ["01/02/2027"], "day or the month first"),
        ("due", ["010227"], "day or the month first"),
        ("due", ["01/02/2027", "01/03/2027"], "day or the month first"),
        ("due", ["04.01.2027", "1/13/2027"], "row 2: .*seems to have the day first"),
        ("due", ["01/02"], "day or the month first|day_first"),
        ("due", ["27-01-15", "27-01-20"], "year first"),
        ("due", ["03/2027", "02/2027"], '"week" or "month"'),
        ("due", ["202703"], '"week" or "month"'),
        ("due", ["Jan-27"], "in full"),
        ("due", ["21.01.", "15.08."], "row 3: .*with its year"),
        ("due", ["3", "12"], "row 2: the due column must hold a date"),
        ("due", ["1.5", "2.5"], "row 2: the due column must hold a date"),
        ("due", ["12000", "13000"], "row 2: the due column must hold a date"),
        ("due in weeks", ["3", "4"], "row 2: the due column must hold a date"),
        ("due", ["2027-01-05", "2027-01-06", "soon"], "row 4: the due column must hold a date"),
    ],
)
def test_a_date_that_could_be_misread_is_refused(dues, name, cells, message):
    with pytest.raises(InputError, match=message):
        import_orders(dues(name, *cells), 12, deadlines=True, due=name, **WEEKS)


@pytest.mark.parametrize(
    ("cells", "doubted"),
    [
        (["2027-04-01", "13/01/2027", "2027-08-02"], True),
        (["2027-01-04", "13/01/2027", "2027-02-08"], False),
        (["2027-04-01", "13/01/2027", "2027-04-20"], False),
        (["01.04.2027", "01.13.2027"], False),
    ],
)
@pytest.mark.parametrize("options", [{"deadlines": True, **WEEKS}, {}])
def test_dates_that_a_spreadsheet_half_converted(dues, cells, doubted, options):
    warnings = import_orders(dues("due", *cells), 12, **options).warnings
    assert sum("may stand for 2027-01-04" in warning for warning in warnings) == doubted


@pytest.mark.parametrize(("options", "doubted"), [({}, True), ({"day_first": False}, False)])
def test_the_ranking_doubts_stops_beside_a_date_with_the_month_first(dues, options, doubted):
    warnings = import_orders(dues("due", "04.01.2027", "1/13/2027"), 2, **options).warnings
    assert sum("seems to have the day first" in warning for warning in warnings) == doubted


def test_a_horizon_of_a_year_leaves_a_year_open(dues):
    with pytest.raises(InputError, match="row 3: .*with its year"):
        import_orders(dues("due", "21.01.", "15.12."), 52, deadlines=True, **WEEKS)


def test_anchored_dates_rank_as_their_deadlines_do(dues):
    imported = import_orders(dues("due", "20.10.", "20.06."), 30, deadlines=True, **WEEKS)
    assert imported.instance.priorities.tolist() == [2, 1]


def test_a_due_week_ends_on_its_last_workday(dues):
    imported = import_orders(
        dues("due", "2027-W02"), 4, deadlines=True, from_date="2027-01-03", period="week"
    )
    assert given_periods(imported, "latest") == [2]


def test_deadlines_leave_the_priorities_alone(book):
    path = book(
        "order;item;qty;priority;due", "1;A;1;1;2027-01-05", "1;B;1;;", "2;A;1;1;2027-01-12", "3;A;1;7;"
    )
    imported = import_orders(path, 4, deadlines=True, **WEEKS)
    assert imported.instance.priorities.tolist() == [1, 1, 1, 7]
    assert given_periods(imported, "latest") == [1, 1, 2, None]


def test_which_column_holds_the_deadlines(book):
    with pytest.raises(InputError, match="no column of due dates.*with due"):
        import_orders(book("item;qty;order date", "A;1;2027-01-05"), 4, deadlines=True, **WEEKS)
    path = book("item;qty;due date;promised date", "A;1;2027-01-05;2027-01-12")
    (warning,) = import_orders(path, 4, deadlines=True, **WEEKS).warnings
    assert 'due="promised date"' in warning


def test_releases(dues):
    path = dues("ready", "2026-12-01", "2027-01-10", "2027-01-12", "", "Jan 2027", "2027-W04")
    imported = import_orders(path, 4, release="ready", closed="2027-01-11..2027-01-15", **WEEKS)
    assert given_periods(imported, "earliest") == [None, 3, 3, None, None, 4]
    assert (imported.warnings, given_periods(imported, "latest")) == ([], [None] * 6)


def test_a_release_that_cannot_be_kept_names_its_row(dues):
    cells = ["2027-01-19;2027-01-05", "2027-02-01;", "2027-01-12;2027-01-14", "2027-01-07;2027-01-05"]
    path = dues("ready;due", *cells)
    keywords = WEEKS | {"release": "ready", "deadlines": True, "closed": "2027-01-11..2027-01-15"}
    with pytest.raises(InputError, match=r"(?s)row 2: no open.*row 3: .*more periods.*row 4: no open"):
        import_orders(path, 4, **keywords)
    imported = import_orders(path, 4, skip_invalid=True, **keywords)
    assert (list(imported.skipped), imported.instance.ids) == ([2, 3, 4], ("o3",))
    assert imported.warnings[0].startswith("row 5: the release is after the due date")


@settings(max_examples=40)
@given(
    st.lists(st.integers(1, 3000), min_size=1, max_size=4), st.integers(5, 999), st.sampled_from([1, 10, 100])
)
def test_lots_are_the_fewest_and_near_equal(tmp_path_factory, tenths, size, unit):
    path = tmp_path_factory.getbasetemp() / "lots.csv"
    path.write_text("order,item,qty\n" + "".join(f"o{i},A,{n / 10}\n" for i, n in enumerate(tenths)))
    instance, scale, *_ = import_orders(path, 2, max_lot=size / unit)
    for index, quantity in enumerate(Fraction(n, 10) for n in tenths):
        lots = [order.demand for order in instance.orders if order.id.partition("/")[0] == f"o{index}"]
        assert sum(lots) == quantity * scale
        assert max(lots) - min(lots) <= 1
        assert Fraction(max(lots), scale) <= Fraction(size, unit)
        assert (len(lots) - 1) * Fraction(size, unit) < quantity


def test_lots_keep_their_order_s_cells(book, run, tmp_path):
    book("order;item;qty;prio;note", "7;A;1.000,0;2;x", "7/L1;B;5;1;y")
    assert run(*OPTIONS, "--max-lot", 400).code == 0
    assert json.loads((tmp_path / "book.json").read_text())["format"] == "plp-instance/1"
    instance = read_instance("book.json")
    assert instance.orders == (
        ("7/L2", 334, 2, "A"),
        ("7/L3", 333, 2, "A"),
        ("7/L4", 333, 2, "A"),
        ("7/L1", 5, 1, "B"),
    )
    plp_data.export(instance, [1, 2, 3, 4], path="plan.csv")
    text = (tmp_path / "plan.csv").read_text("utf-8-sig")
    assert [row["note"] for row in csv.DictReader(text.splitlines())] == list("xxxy")
    (tmp_path / "plan.csv").write_text(text.replace("1.000,0", "1000"))  # as a spreadsheet saves it
    outcome = run("score", "book.json", "plan.csv")
    assert (outcome.code, outcome.err) == (0, "")
    (tmp_path / "plan.csv").write_text(text.replace("334", "335"))
    assert '"quantity" is "335"' in run("score", "book.json", "plan.csv").err


def test_lots_share_the_window_and_are_overdue_together(book):
    path = book("order;item;qty;due", "a;A;5;2026-01-01", "b;A;4;2027-01-12")
    imported = import_orders(path, 4, max_lot=3, deadlines=True, **WEEKS)
    assert given_periods(imported, "latest") == [1, 1, 2, 2]
    assert imported.instance.source["overdue"] == ["a/L1", "a/L2"]


def test_too_many_lots_are_refused_before_they_are_made(book):
    with pytest.raises(LimitError, match="1,000,000,000,000 orders"):
        import_orders(book("item;qty", "A;1000000000000"), 2, max_lot=1)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"from_date": "2027-01-04"}, "from_date needs period"),
        ({"period": "week"}, "period needs from_date"),
        *(({key: "x"}, f"{key} needs from_date") for key in ("workdays", "closed", "holidays", "release")),
        ({"deadlines": True}, "deadlines needs from_date"),
        ({"per_day": True}, "per_day needs from_date"),
        (WEEKS | {"per_day": True}, "per_day needs capacity"),
        (WEEKS | {"deadlines": True, "due": "none"}, "deadlines needs due dates"),
        (WEEKS | {"release": "ready"}, "release: there is no column"),
        ({"freeze": 0}, "freeze needs previous"),
        ({"freeze": 3, "previous": "x"}, "freeze"),
        ({"stability": 0}, "stability needs previous"),
        ({"stability": "-1", "previous": "x"}, "stability: expected 0 or more"),
        *(({"max_lot": value}, "max_lot") for value in (0, -1, "x", "1.000", float("nan"))),
    ],
)
def test_usage_errors(book, keywords, message):
    with pytest.raises(ParameterError, match=message):
        import_orders(book("item;qty", "A;1"), 2, **keywords)


def test_a_week_later(book, run):
    book("order;item;qty", "12;A;4", "b;A;2", "c;A;2")
    assert run(*DATED, "--max-lot", 2).code == 0
    plp_data.export(read_instance("book.json"), [1, 2, 3, 4], path="plan.csv")
    book("order;item;qty", "12;A;4", "b;A;2", "new;A;2")
    later = (*OPTIONS, "--from", "2027-01-11", "--period", "week", "--max-lot", 2, "--previous", "plan.csv")
    result = run(*later, "--freeze", 1, "--stability", "1/2", "--json").json
    assert result["choices"]["previous"].startswith("3 orders matched, 1 new, 1 gone")
    assert "this horizon lacks" in result["warnings"][0]
    instance = read_instance("book.json")
    assert (instance.previous.tolist(), instance.latest.tolist()) == ([0, 1, 2, 0], [4, 1, 4, 4])
    assert instance.objective.stability == Fraction(1, 2)
    assert run(*later, "--strict").code == 3


def test_promises_that_cannot_be_kept_are_explained(book, run):
    book("order;item;qty;due", "a;A;3,5;2027-01-05", "b;A;3;2027-01-06")
    outcome = run(*DATED, "--deadlines", "--capacity", 1, "--per-day")
    with naming_flags():
        reason = shortfall_reason(read_instance("book.json"))
    assert "6.5" in reason
    whole, by_day = outcome.err.splitlines()
    assert whole == f"warning: no plan can keep the capacities: {reason}"
    assert by_day.startswith("warning: by 2027-01-")


def test_help_has_groups(run):
    text = run("import", "orders", "--help").out
    assert text.index("Calendar:") < text.index("--holidays") < text.index("releases and the last plan")


@pytest.mark.slow
def test_the_holidays_library_is_loaded_only_when_used(book):
    call = f"plp_data.import_orders({str(book('item;qty', 'A;1'))!r}, 2, **{WEEKS})"
    code = f"import sys, plp_data; {call}; assert 'holidays' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
