"""One run of a solver: its limits, its best plan and its proofs."""

import math
import threading
from collections.abc import Callable
from fractions import Fraction

from plp_data.evaluation.bounds.closed_form import Bound
from plp_data.evaluation.score import Score, evaluate
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from reference_solver.clock import Clock, WallClock
from reference_solver.result import Improvement

Progress = Callable[[float, Score], None]


class Run:
    """All that a solver sees. Its instance has no name, source or ids; its slots are periods from 0."""

    def __init__(
        self,
        instance: Instance,
        *,
        time_limit: float | None = None,
        iteration_limit: int | None = None,
        seed: int = 0,
        progress: Progress | None = None,
        on_plan: Callable[[Ints], None] | None = None,
        counts_startup: bool = False,
    ) -> None:
        self.clock = (WallClock if counts_startup else Clock)(math.inf if time_limit is None else time_limit)
        self.instance = instance.replace(name="", source=None, ids=None)
        self.time_limit = None if time_limit == math.inf else time_limit
        self.iteration_limit = iteration_limit
        self.seed = seed
        self.iterations = 0
        self.start: Ints | None = None
        self.best_slots: Ints | None = None
        self.best_score: Score | None = None
        self.lower_bound = Fraction(0)
        self.proven_infeasible = False
        self.interrupted = False
        self.searched = False
        self.trace: list[Improvement] = []
        self.notes: list[str] = []
        self.crash: str | None = None
        self.scoring_seconds = 0.0
        self._progress, self._on_plan = progress, on_plan
        self._next_sample = 0.0
        self._lock, self._owner = threading.Lock(), threading.get_ident()

    def elapsed(self) -> float:
        return self.clock.elapsed()

    def remaining(self) -> float:
        """Seconds left for searching, with time kept back to score the last plan."""
        return self.clock.limit - self.elapsed() - 2 * self.scoring_seconds

    def clock_for(self, fraction: float, most_seconds: float = math.inf) -> Clock:
        """For a step that may take this part of the time that is left."""
        return Clock(fraction * max(min(self.remaining(), most_seconds), 0), self.should_stop)

    def interrupt(self) -> None:
        self.interrupted = True

    def record_crash(self, what: str) -> None:
        """A part of the solver crashed, and the run ends with the best plan that it has."""
        self.notes.append(what)
        self.crash = self.crash or what

    @property
    def solved(self) -> bool:
        score = self.best_score
        return score is not None and score.feasible and score.exact <= self.lower_bound

    def should_stop(self) -> bool:
        return self.interrupted or self.solved or self.remaining() <= 0

    def offer(self, slots: Ints) -> Score:
        """Score a plan exactly, and keep a copy if it is no worse than the best."""
        before = self.elapsed()
        score = evaluate(self.instance, slots + 1)
        with self._lock:
            self._keep(slots, score, self.elapsed() - before)
        self.show_progress()
        return score

    def _keep(self, slots: Ints, score: Score, scoring_seconds: float) -> None:
        now, self.scoring_seconds = self.elapsed(), scoring_seconds
        self._next_sample = now + max(30 * self.scoring_seconds, min(now / 20, 0.2))
        if self.best_score is None or score < self.best_score:
            self.trace.append(Improvement(now, score.violation_count, score.objective))
            if self._on_plan:
                self._on_plan(slots + 1)
        # The last of equal plans wins, so that the moments at which a search is sampled do not matter.
        if self.best_score is None or score <= self.best_score:
            self.best_slots, self.best_score = slots.copy(), score

    def show_progress(self) -> None:
        if self._progress and self.best_score and threading.get_ident() == self._owner:
            self._progress(self.elapsed(), self.best_score)

    def sample_is_due(self) -> bool:
        return self.elapsed() >= self._next_sample

    def sample(self, slots: Ints) -> None:
        """Offer a search's best plan now and then, at a small share of the time."""
        if self.sample_is_due():
            self.offer(slots)

    def record(self, bound: Bound) -> None:
        self.prove_bound(bound.value)
        if bound.infeasible:
            self.prove_infeasible(bound.infeasible)

    def prove_bound(self, bound: Fraction) -> None:
        """No feasible plan scores below `bound`."""
        self.lower_bound = max(self.lower_bound, bound)

    def prove_infeasible(self, reason: str) -> None:
        if not self.proven_infeasible:
            self.notes.append(f"no feasible plan exists: {reason}")
        self.proven_infeasible = True
