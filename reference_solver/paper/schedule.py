"""Cooling schedules for the paper's annealing."""

import math

from plp_data.model.arguments import checked_between


def equivalent_moves_per_level(cooling: float, *, like: tuple[float, int] = (0.95, 252_533)) -> int:
    """The length of a level with which another cooling rate cools equally fast.

    The paper's formula is w1 / w2 = log(alpha1) / log(alpha2).

    Args:
        cooling: The factor from one temperature to the next, between 0 and 1.
        like: The cooling rate and moves a level to match; by default the paper's tuned ones.

    Returns:
        The moves a level, at least 1.

    Raises:
        ParameterError: If a cooling rate is not between 0 and 1.
    """
    rates = [checked_between("cooling", rate, 0, 1) for rate in (cooling, like[0])]
    return max(1, round(like[1] * math.log(rates[0]) / math.log(rates[1])))


def level_count(start: float, end: float, cooling: float) -> int:
    """The levels that it takes to cool from `start` to `end`, both included."""
    return 1 + max(0, math.ceil((math.log(end) - math.log(start)) / math.log(cooling)))
