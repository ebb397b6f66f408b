"""This module looks for a single move that any working search would have made."""

from fractions import Fraction
from typing import NamedTuple

from plp_data.evaluation.score import Score, evaluate
from plp_data.model.instance import Instance

# A smaller gain, as a share of the largest weight, is one that a sound annealer may leave behind.
LEAST_GAIN = Fraction(3, 1000)


class Move(NamedTuple):
    order: int  # a position from 0
    origin: int
    period: int
    before: Score
    after: Score

    @property
    def repairs(self) -> bool:
        """Return whether the move mends a broken window or capacity."""
        return _breaches(self.after) < _breaches(self.before)


def improving_moves(instance: Instance, plan: list[int]) -> list[Move]:
    """Return the moves that plainly improve the plan, the best first."""
    before, moves = evaluate(instance, plan), []
    least_gain = LEAST_GAIN * max(instance.objective.weights)
    for order, origin in enumerate(plan):
        for period in range(instance.earliest[order], instance.latest[order] + 1):
            if period != origin:
                after = evaluate(instance, [*plan[:order], period, *plan[order + 1 :]])
                move = Move(order, origin, period, before, after)
                if (move.repairs or before.exact - after.exact > least_gain) and _is_safe(move):
                    moves.append(move)
    return sorted(moves, key=lambda move: move.after)


def _breaches(score: Score) -> tuple[int, int]:
    return score.outside_window, score.violation_count


def _is_safe(move: Move) -> bool:
    """Return whether searches agree on the move, whether they count overloads or add them up."""
    if move.after.outside_window < move.before.outside_window:
        return True
    overloads = {(period, product): load for period, product, load, _ in move.before.violations}
    return all(
        load <= overloads.get((period, product), 0) for period, product, load, _ in move.after.violations
    )
