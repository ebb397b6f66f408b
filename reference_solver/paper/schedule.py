"""Cooling schedules for the paper's annealing."""

import math

from plp_data.model.arguments import checked_between


def equivalent_moves_per_level(cooling: float, *, like: tuple[float, int] = (0.95, 252_533)) -> int:
    """The moves a level with which `cooling` cools as fast as the schedule `like`: (cooling, moves a level).

    The paper's formula is w1 / w2 = log(alpha1) / log(alpha2).
    """
    rates = [checked_between("cooling", rate, 0, 1) for rate in (cooling, like[0])]
    return max(1, round(like[1] * math.log(rates[0]) / math.log(rates[1])))


def level_count(start: float, end: float, cooling: float) -> int:
    """The levels that it takes to cool from `start` to `end`, both included."""
    return 1 + max(0, math.ceil((math.log(end) - math.log(start)) / math.log(cooling)))
