"""How much of a run's time or iterations one search has used."""

import math

from reference_solver.run import Run

_ASSUMED_STEPS_A_SECOND = 600_000


class Budget:
    """Counts in shares of what was left when it was made. Under an iteration limit it is repeatable."""

    def __init__(self, run: Run, most_seconds: float) -> None:
        self.steps = 0
        self._run = run
        self._seconds = max(min(run.remaining(), most_seconds), 1e-9)
        self._end = run.elapsed() + most_seconds
        self._limit = run.iteration_limit

    @property
    def repeatable(self) -> bool:
        return self._limit is not None

    def _time_used(self) -> float:
        left = min(self._run.remaining(), self._end - self._run.elapsed())
        return 0 if self._seconds == math.inf else 1 - left / self._seconds

    def used(self) -> float:
        if self._limit is None:
            return self._time_used()
        # The clock steps in only once it is far ahead.
        return max(self.steps / self._limit if self._limit else 1, 2 * self._time_used() - 1)

    def steps_until(self, share: float) -> int | None:
        return None if self._limit is None else max(math.ceil(share * self._limit) - self.steps, 1)

    def seconds_until(self, share: float) -> float:
        return (share - self._time_used()) * self._seconds

    def expected_steps(self) -> float:
        """In the whole budget."""
        if self._limit is not None:
            return self._limit
        if self.steps and self._time_used() > 0:
            return self.steps / self._time_used()
        return self._seconds * _ASSUMED_STEPS_A_SECOND
