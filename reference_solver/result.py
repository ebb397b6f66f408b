"""What every solver returns."""

from fractions import Fraction
from typing import NamedTuple

import attrs

from plp_data.evaluation.score import Score
from plp_data.model.errors import counted
from plp_data.model.numbers import bound_text, certified_gap, gap_text
from plp_data.model.solution import Solution


class Improvement(NamedTuple):
    """The best plan's score at a moment of the run."""

    seconds: float
    violations: int
    objective: float


@attrs.frozen(kw_only=True)
class Result:
    """The best plan of a run, and what is proven about it.

    Attributes:
        solution: The plan with its claims. It is there even if it breaks capacities.
        score: Its exact score.
        status: "optimal" or "infeasible" only with a proof, "feasible" for any other plan within the
            capacities, and else "unknown".
        lower_bound: No feasible plan scores less.
        seconds: The time that the limit counts.
        startup_seconds: The time for loading and compiling code, which it does not count.
        iterations: The solver's own steps.
        trace: The seconds, violations and objective of each new best plan.
        notes: What the user should know, such as that the run ended before it had searched.
        interrupted: Whether Ctrl-C or SIGTERM ended the run.
        crash: What went wrong, if a part of the solver crashed, such as the MIP's process. The plan is then
            the best one from before the crash. It is None for any other run.
    """

    solution: Solution
    score: Score
    status: str
    lower_bound: Fraction
    seconds: float
    startup_seconds: float = 0.0
    iterations: int
    trace: tuple[Improvement, ...] = attrs.field(repr=False)
    notes: tuple[str, ...]
    interrupted: bool
    crash: str | None = None

    @property
    def gap(self) -> float | None:
        """1 - lower bound / objective: the most that any plan could gain. None without a feasible plan."""
        if not self.score.feasible:
            return None
        return certified_gap(self.score.exact, self.lower_bound)

    def __str__(self) -> str:
        if self.gap is None:
            quality = counted(self.score.violation_count, "violation")
        else:
            quality = f"lower bound {bound_text(self.lower_bound)}, gap {gap_text(self.gap)}"
        return f"{self.status}: objective {self.score.objective:.9g}, {quality}, {self.seconds:.2f} s"
