"""How good a run was over time: its incumbents, primal integral and time to a target."""

import math
from collections.abc import Iterable, Sequence

Point = tuple[float, int, float]  # seconds, violations and objective

# Without it the gap to an optimum of 0 is 1 for every other plan, however near.
GAP_SHIFT = 0.01


def incumbents(points: Iterable[Point]) -> list[Point]:
    """The points that are better than all earlier ones, in the order of time."""
    kept: list[Point] = []
    for point in sorted(points):
        if not kept or point[1:] < kept[-1][1:]:
            kept.append(point)
    return kept


def primal_gap(objective: float, reference: float) -> float:
    """Berthold's primal gap with a shifted denominator: 0 at the reference or better, and always below 1."""
    return (
        0.0
        if objective <= reference
        else (objective - reference) / (objective - min(reference, 0) + GAP_SHIFT)
    )


def primal_integral(points: Iterable[Point], *, reference: float, time_limit: float) -> float:
    """The incumbent's primal gap, 1 until it is feasible, integrated from 0 to the limit. In seconds.

    `points` are a run's trace and its final plan, in any order. `reference` is the best known objective, or
    the lower bound where none is known, so that the figure does not depend on the campaign's other runs.
    """
    total, since, gap = 0.0, 0.0, 1.0
    for seconds, violations, objective in incumbents(points):
        if violations == 0 and seconds < time_limit:
            now = max(seconds, 0.0)
            total += gap * (now - since)
            since, gap = now, primal_gap(objective, reference)
    return total + gap * (time_limit - since)


def time_to_target(points: Sequence[Point], *, reference: float, gap: float, time_limit: float) -> float:
    """When a feasible plan first had at most this primal gap; infinite if none did within the limit."""
    times = (
        max(seconds, 0.0)
        for seconds, violations, objective in points
        if violations == 0 and seconds <= time_limit and primal_gap(objective, reference) <= gap + 1e-9
    )
    return min(times, default=math.inf)
