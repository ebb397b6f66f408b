from datetime import date, datetime

import holidays
import pytest

from plp_data import ParameterError
from plp_data.planning.calendar.horizon import checked_horizon
from plp_data.planning.calendar.public_holidays import public_holidays


@pytest.mark.parametrize(
    ("arguments", "labels", "shares"),
    [
        (("2027-01-08", "day"), "01-08 01-09 01-10 01-11", [1, 0, 0, 1]),
        ((date(2027, 1, 8), "day", "Sun-Thu"), "01-08 01-09 01-10 01-11", [0, 0, 1, 1]),
        ((datetime(2027, 1, 6, 23), "Week", "mon, Wed,FRIDAY"), "01-06 01-13 01-20", [3, 3, 3]),
        (
            ("2027-01-04", "week", ["Mon-Tue", "Sat"], "2027-01-09..2027-01-17"),
            "01-04 01-11 01-18",
            [2, 0, 3],
        ),
        (("2027-01-04", "week", None, [("2026-01-01", date(2027, 1, 5)), "2027-01-05"]), "01-04", [3]),
        (("2027-01-01", "month"), "01-01 02-01 03-01", [21, 20, 23]),
        (("2027-01-31", "month", "Mon-Sun"), "01-31 02-28 03-31 04-30", [28, 31, 30, 31]),
        (("2027-01-04", "week", None, None, "de-by"), "01-04 01-11", [4, 5]),
        (("2027-01-04", "week", None, None, "DE"), "01-04 01-11", [5, 5]),
        (("2027-12-20", "week", None, None, "US"), "12-20 12-27", [4, 4]),  # both observed on a Friday
    ],
)
def test_labels_and_shares(arguments, labels, shares):
    horizon = checked_horizon(len(shares), *arguments)
    assert horizon.labels == [f"2027-{label}" for label in labels.split()]
    assert horizon.shares == shares


def test_the_account_names_each_cause():
    closed = ["2026-12-28..2026-12-31", "2027-08-02"]
    horizon = checked_horizon(3, "2026-12-21", "week", None, closed, "DE-BY")
    choices = horizon.choices()
    assert choices["horizon"] == "3 weeks, from 2026-12-21 to 2027-01-10; 8 working days (Mon-Fri)"
    assert choices["short"].splitlines() == [
        "2026-12-21 has 4 of 5 days (Christmas Day on 2026-12-25)",
        "2027-01-04 has 4 of 5 days (Epiphany on 2027-01-06)",
    ]
    assert choices["closed"] == "2026-12-28 (closed 2026-12-28..2026-12-31, New Year's Day on 2027-01-01)"
    assert choices["unused"] == "closed 2027-08-02: outside the horizon"
    assert horizon.record()["holidays_version"] == holidays.__version__
    assert "each from Wednesday to Tuesday" in checked_horizon(2, "2027-01-06", "week").choices()["horizon"]


@pytest.mark.parametrize("workdays", ["Sun-Thu", "Mon,Wed,Fri", "Mon-Sun", "Sat", "Sat-Sun"])
def test_workdays_are_recorded_as_the_option_takes_them(workdays):
    assert checked_horizon(1, "2027-01-04", "week", workdays).record()["workdays"] == workdays


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("01/02/2027", "day"), "from_date: expected a date as year-month-day"),
        (("2027-02-30", "day"), "from_date: expected a date"),
        (("9999-12-31", "month"), "from_date: expected a year"),
        (("2027-01-04", "year"), "period: expected day, week or month"),
        (("2027-01-04", "day", ""), "workdays"),
        (("2027-01-04", "day", "Mon-Wed-Fri"), "workdays"),
        (("2027-01-04", "day", 5), "workdays"),
        (("2027-01-04", "day", None, "2027-W02"), "closed: expected a date"),
        (("2027-01-04", "day", None, "2027-01-04.."), "closed: expected a date"),
        (("2027-01-04", "day", None, "2027-01-05..2027-01-04"), "ends before it begins"),
        (("2027-01-09", "day"), "no day from 2027-01-09 to 2027-01-10 is a working day"),
        (("2027-01-04", "day", None, None, "Bavaria"), "unknown country.* DE DJ DK"),
        (("2027-01-04", "day", None, None, "NYSE"), "unknown country"),
        (("2027-01-04", "day", None, None, "DE-XX"), "use one of DE, DE-BB, DE-BE"),
        (("2100-12-31", "day", None, None, "DE"), "to 2100, not in 2101"),
        (("1950-01-04", "day", None, None, "DE"), "not in 1950"),
        (("2090-01-04", "day", None, None, "IN"), "IN.* 2090"),
    ],
)
def test_bad_options(arguments, message):
    with pytest.raises(ParameterError, match=message):
        checked_horizon(2, *arguments)


@pytest.mark.parametrize("code", ["DE-BY", "AT-Wien", "UA", "GB-SCT"])
def test_holidays_ignore_the_locale(code, monkeypatch):
    found = []
    for language in ("de", "uk", "th", "C"):
        monkeypatch.setenv("LANGUAGE", language)
        found.append(public_holidays(code, range(2021, 2022)))
    assert found == found[:1] * 4
    assert found[0].names[date(2021, 1, 1)] == "New Year's Day"
