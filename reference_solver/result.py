"""What every solver returns."""

from fractions import Fraction
from typing import NamedTuple

import attrs

from plp_data.evaluation.score import Score
from plp_data.model.errors import counted
from plp_data.model.solution import Solution


class Improvement(NamedTuple):
    """The best plan's score at a moment of the run."""

    seconds: float
    violations: int
    objective: float


@attrs.frozen(kw_only=True)
class Result:
    """The best plan of a run, and what is proven about it.

    `status` is "optimal" or "infeasible" only with a proof, "feasible" for any other plan within the
    capacities, and else "unknown". The plan is there even if it breaks capacities.
    """

    solution: Solution
    score: Score
    status: str
    lower_bound: Fraction
    seconds: float
    iterations: int
    trace: tuple[Improvement, ...] = attrs.field(repr=False)
    notes: tuple[str, ...]
    interrupted: bool

    @property
    def gap(self) -> float | None:
        """1 - lower bound / objective: the most that any plan could gain. None without a feasible plan."""
        if not self.score.feasible:
            return None
        return float(1 - self.lower_bound / self.score.exact) if self.score.exact else 0.0

    def __str__(self) -> str:
        if self.gap is None:
            quality = counted(self.score.violation_count, "violation")
        else:
            quality = f"lower bound {float(self.lower_bound):.9g}, gap {self.gap:.2%}"
        return f"{self.status}: objective {self.score.objective:.9g}, {quality}, {self.seconds:.2f} s"
