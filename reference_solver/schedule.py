"""Cooling schedules for the paper's annealing."""

import math
from numbers import Real

from plp_data.model.errors import ParameterError, shown


def checked_between(name: str, value: float, low: float, high: float, *, closed: bool = False) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or not (low <= value <= high if closed else low < value < high):
        span = f"from {low:g} to {high:g}" if closed else f"above {low:g} and below {high:g}"
        raise ParameterError(f"{name}: expected a number {span}, got {shown(value)}")
    return float(value)


def equivalent_moves_per_level(cooling: float, *, like: tuple[float, int] = (0.95, 252_533)) -> int:
    """The moves a level with which `cooling` cools as fast as the schedule `like`: (cooling, moves a level).

    The paper's formula is w1 / w2 = log(alpha1) / log(alpha2).
    """
    rates = [checked_between("cooling", rate, 0, 1) for rate in (cooling, like[0])]
    return max(1, round(like[1] * math.log(rates[0]) / math.log(rates[1])))


def level_count(start: float, end: float, cooling: float) -> int:
    """The levels that it takes to cool from `start` to `end`, both included."""
    return 1 + max(0, math.ceil((math.log(end) - math.log(start)) / math.log(cooling)))
