"""The LP that mixes known patterns. It only suggests prices: no proof rests on its arithmetic."""

from typing import Any, NamedTuple

import numpy as np

from plp_data.model.numbers import Ints
from reference_solver.bounds.costs import UNIT, Floats
from reference_solver.clock import Clock

# Makes HiGHS's tolerance of 1e-7 less than one unit of cost, and keeps usual costs moderate.
_SCALE = 2**12 / UNIT


class Suggestion(NamedTuple):
    prices: Floats
    period_price: float
    value: float
    boxed_in: bool  # the box held some price back, so `value` is not that of a mix of patterns


class Master:
    """Rows: each count is used up, and there are n periods. Slack columns keep the prices in a box."""

    def __init__(self, counts: Ints, periods: int) -> None:
        import highspy

        self._optimal = highspy.HighsModelStatus.kOptimal
        self._failed = highspy.HighsStatus.kError
        self._highs: Any = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "presolve": "off", "simplex_strategy": 4}
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        self._rows = rows = len(counts)
        self._known: set[bytes] = set()
        sides, nothing = np.append(counts, periods).astype(float), np.zeros(0, dtype=np.int32)
        self._highs.addRows(rows + 1, sides, sides, 0, nothing, nothing, np.zeros(0))
        self._slacks = np.arange(2 * rows, dtype=np.int32)
        self._add_columns(np.zeros(2 * rows), self._slacks, self._slacks % rows, np.repeat([1.0, -1.0], rows))

    def add(self, patterns: Ints, costs: Floats) -> int:
        """Returns how many of them are new."""
        new = []
        for index, pattern in enumerate(patterns):
            if (key := pattern.astype(np.int32).tobytes()) not in self._known:
                self._known.add(key)
                new.append(index)
        if new:
            columns = np.column_stack((patterns[new], np.ones(len(new))))
            column, row = np.nonzero(columns)
            self._add_columns(
                costs[new] * _SCALE, column.searchsorted(np.arange(len(new))), row, columns[column, row]
            )
        return len(new)

    def solve(self, low: Floats, high: Floats, clock: Clock) -> Suggestion | None:
        """The best prices within these limits; None if HiGHS gives up."""
        highs = self._highs
        highs.changeColsCost(len(self._slacks), self._slacks, np.concatenate((high, -low)) * _SCALE)
        while True:
            clock.check()
            # In slices, so that a request to stop is heard. HiGHS counts the time of all runs together.
            highs.setOptionValue("time_limit", highs.getRunTime() + min(clock.remaining(), 0.5))
            if highs.run() == self._failed:
                # HiGHS refuses a thread count other than the one that this process first used.
                highs.setOptionValue("threads", 0)
                highs.run()
            if highs.getModelStatus().name != "kTimeLimit":
                break
        if highs.getModelStatus() != self._optimal:
            return None
        solution = highs.getSolution()
        duals = np.array(solution.row_dual) / _SCALE
        if not np.isfinite(duals).all():
            return None
        boxed_in = max(solution.col_value[: len(self._slacks)]) > 1e-7
        return Suggestion(duals[:-1], duals[-1], highs.getObjectiveValue() / _SCALE, boxed_in)

    def _add_columns(self, costs: Floats, starts: Any, rows: Any, entries: Any) -> None:
        count = len(costs)
        self._highs.addCols(
            *(count, costs, np.zeros(count), np.full(count, np.inf)),
            *(len(entries), starts.astype(np.int32), rows.astype(np.int32), entries),
        )
