"""Each order's first and last period, from its release date and its due date."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from itertools import compress
from typing import NamedTuple

from plp_data.model.errors import counted, shown
from plp_data.model.option_names import option
from plp_data.planning.calendar.horizon import DAY, Horizon
from plp_data.planning.findings import Findings, Reason
from plp_data.planning.rows.classify import OrderLines
from plp_data.planning.values.due_dates import Days, read_days
from plp_data.tables.cells.dates import split_time
from plp_data.tables.sheets import named_rows


class TimeWindow(NamedTuple):
    """The first and the last period in which an order may be planned. None sets no limit."""

    earliest: int | None
    latest: int | None
    overdue: bool
    due: date | None


class DatedColumns:
    """Reads the columns with the roles "deadline" and "release", of which the book may have either.

    Without `deadlines`, the due dates are read but set no limit.
    """

    def __init__(
        self,
        orders: OrderLines,
        horizon: Horizon,
        day_first: bool | None,
        findings: Findings,
        *,
        deadlines: bool,
    ) -> None:
        self._orders, self._horizon, self._deadlines = orders, horizon, deadlines
        self._days: dict[str, Days] = {}
        for role in (role for role in ("deadline", "release") if role in orders.columns.positions):
            cells, trial = orders.cells(role), Findings()
            first_rows = dict(zip(reversed(cells), reversed(orders.numbers), strict=True))
            texts = {cell: f"row {first_rows[cell]}" for cell in dict.fromkeys(cells) if cell}
            self._days[role] = read_days(texts, day_first, horizon, trial, orders.columns.describe(role))
            # The ranking warns about the due column, so its warnings would appear twice.
            if orders.columns.positions[role] != orders.columns.positions.get("due"):
                findings.adopt_warnings(trial)
        due, release = (self._days[r].spans if r in self._days else {} for r in ("deadline", "release"))
        self._due = {text: self._last_workday(*span) for text, span in due.items()}
        self._release = {text: span.first for text, span in release.items()}

    def _last_workday(self, first: date, last: date) -> date:
        """Return a span's last weekday that is worked.

        A week's idle Sunday may belong to the next period, whose work would come too late.
        """
        while last > first and not self._horizon.is_usual(last):
            last -= DAY
        return last

    def due_after(self, day: date) -> set[int]:
        """Return the numbers of the rows that are due after a day."""
        later = {text for text, due in self._due.items() if due > day}
        return set(compress(self._orders.numbers, map(later.__contains__, self._orders.cells("deadline"))))

    def for_ranking(self, cells: list[str]) -> list[str]:
        """Return the due cells with open dates written in full, so that ranking and deadlines agree."""
        days = self._days.get("deadline")
        if not (days and days.anchored):
            return cells
        full = dict.fromkeys(days.faults, "")  # their rows are refused
        for text in days.anchored:
            midnight = datetime.fromordinal(days.spans[text].first.toordinal())
            full[text] = (midnight + (split_time(text).utc or timedelta())).isoformat()
        return [full.get(cell, cell) for cell in cells]

    def _pairs(self) -> list[tuple[str, str]]:
        return list(zip(self._orders.cells("release"), self._orders.cells("deadline"), strict=True))

    def _window(self, release: str, due: str) -> TimeWindow | str:
        """Return the time window for a release cell and a due cell, or the reason why there is none."""
        for role, word, cell in (("deadline", "due", due), ("release", "release", release)):
            if cell and (expected := self._days[role].faults.get(cell)):
                return Reason(f"the {word} column must hold {expected}", shown(cell))
        horizon, earliest, latest, overdue = self._horizon, None, None, False
        due_day = self._due.get(due) if self._deadlines else None
        if due_day and due_day <= horizon.last_day:
            worked = horizon.worked_until(due_day)
            latest, overdue = horizon.period_of(worked or horizon.working_days[0]), worked is None
        if (day := self._release.get(release)) and day >= horizon.first_day:
            if (worked := horizon.worked_from(day)) is None:
                cause = f"the release is after the last working day (give more {option('periods')})"
                return Reason(cause, shown(release))
            earliest = horizon.period_of(worked)
            if latest and earliest > latest:
                cause = "no open period lies between the release and the deadline (move one of them)"
                return Reason(cause, f"{shown(release)} and {shown(due)}")
        return TimeWindow(earliest, latest, overdue, due_day)

    def unusable(self) -> dict[int, str]:
        """Return the reason for each row whose dates allow no time window, by the row's number."""
        pairs = self._pairs()
        reasons = {pair: found for pair in set(pairs) if isinstance(found := self._window(*pair), str)}
        rows = zip(self._orders.numbers, pairs, strict=True)
        return {number: reasons[pair] for number, pair in rows if pair in reasons} if reasons else {}

    def windows(self, findings: Findings) -> list[TimeWindow]:
        """Return each order's time window. The unusable rows must have been refused before."""
        pairs, numbers = self._pairs(), self._orders.numbers
        found = {pair: window for pair in set(pairs) if isinstance(window := self._window(*pair), TimeWindow)}
        windows = list(map(found.__getitem__, pairs))
        if overdue := [number for number, window in zip(numbers, windows, strict=True) if window.overdue]:
            first = self._horizon.working_days[0]
            findings.warn(
                f"{named_rows(overdue)}: overdue, as the due date is before the first working day, {first}; "
                "its period becomes the deadline, so agree on a new date if it can wait"
            )
        crossed = {
            (release, due)
            for (release, due), window in found.items()
            if window.earliest
            and window.due
            and not window.overdue
            and (self._horizon.worked_from(self._release[release]) or date.max) > window.due
        }
        if crossed:
            rows = [number for number, pair in zip(numbers, pairs, strict=True) if pair in crossed]
            findings.warn(
                f"{named_rows(rows)}: the release is after the due date, or no working day lies between "
                "them, though one period holds both; move one of them"
            )
        if self._deadlines:
            findings.choose("deadlines", self._account("deadline", self._due, "after", len(overdue)))
        if "release" in self._days:
            findings.choose("release", self._account("release", self._release, "before", 0))
        return windows

    def _account(self, role: str, day_of: Mapping[str, date], free_side: str, overdue: int) -> str:
        """Return the line of the report for one column. Dates on `free_side` of the horizon set no limit."""
        days, uses = self._days[role], Counter(self._orders.cells(role))
        dated = {text: day_of[text] for text in uses if text in day_of}
        first, last = self._horizon.first_day, self._horizon.last_day
        free = sum(
            uses[t] for t, day in dated.items() if (day > last if free_side == "after" else day < first)
        )
        blank = uses.total() - sum(map(uses.__getitem__, dated))
        parts = [counted(uses.total() - blank - free, "order")]
        parts += _nonzero([(overdue, "of them overdue")])
        account = f"{self._orders.columns.describe(role)}: {', '.join(parts)}"
        if without := _nonzero([(free, f"{free_side} the horizon"), (blank, "without a date")]):
            account += f"; none for {' and '.join(without)}"
        if days.form and dated:
            account += f"; read as {days.form}, from {min(dated.values())} to {max(dated.values())}"
        if any(days.spans[text].first != days.spans[text].last for text in dated):
            account += f"; a week, month or quarter means its {'end' if role == 'deadline' else 'beginning'}"
        return account


def _nonzero(counts: Sequence[tuple[int, str]]) -> list[str]:
    return [f"{count:,} {words}" for count, words in counts if count]
