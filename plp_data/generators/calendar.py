"""Draw a made-up plant calendar (version 1). No real holidays and no clock go into it."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from plp_data.generators.stream import Stream
from plp_data.model.numbers import Ints

FEWEST_PERIODS = {"week": 6, "day": 14}
_A_MONDAY = date(2027, 1, 4)
_HOURS_BY_WEEKDAY = (8, 8, 8, 8, 6, 0, 0)
_SHUTDOWN_DAYS = 2


class Calendar(NamedTuple):
    labels: list[str]
    shares: Ints  # a week's working days, or a day's working hours
    shutdown: int  # its first slot

    @property
    def open_slots(self) -> Ints:
        return np.flatnonzero(self.shares)

    @property
    def frozen(self) -> int:
        """Return how many of the open slots a replan freezes."""
        return 1 if len(self.open_slots) < 10 else 2

    def draw_bottleneck(self, stream: Stream) -> int:
        """Draw an open slot that comes after the frozen ones and those of the rush orders."""
        return int(self.open_slots[stream.integer(self.frozen + 2, len(self.open_slots) - 1)])


def draw_calendar(stream: Stream, periods: int, period: str) -> Calendar:
    """Draw a calendar that has at least one holiday, and a shutdown in its second half."""
    start, step = _A_MONDAY + timedelta(weeks=stream.integer(0, 51)), 7 if period == "week" else 1
    labels = [(start + timedelta(days=step * slot)).isoformat() for slot in range(periods)]
    shares = np.full(periods, 5) if period == "week" else np.resize(_HOURS_BY_WEEKDAY, periods)
    working, length = np.flatnonzero(shares), 1 if period == "week" else _SHUTDOWN_DAYS
    first = stream.integer(len(working) // 2, len(working) - length - 1)
    shares[working[first : first + length]] = 0
    left = np.flatnonzero(shares)
    holidays = left[stream.permutation(len(left))[: 1 + periods // (6 if period == "week" else 28)]]
    shares[holidays] = stream.integers(3, 4, len(holidays)) if period == "week" else 0
    return Calendar(labels, shares.astype(np.int64), int(working[first]))
