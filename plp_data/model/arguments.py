"""These functions check the numbers that functions and options are given."""

from numbers import Real

from plp_data.model.errors import ParameterError, shown
from plp_data.model.numbers import whole

MAX_SEED = 2**128 - 1


def checked_whole(name: str, value: object, low: int, high: int) -> int:
    number = whole(value)
    if number is None or number < low:
        raise ParameterError(f"{name}: expected a whole number of {low} or more, got {shown(value)}")
    if number > high:
        raise ParameterError(f"{name}: {shown(value)} is past the limit of {high:,}")
    return number


def optional_whole(name: str, value: object, low: int, high: int) -> int | None:
    return None if value is None else checked_whole(name, value, low, high)


def checked_seconds(seconds: float | None) -> float | None:
    if seconds is not None and (isinstance(seconds, bool | str) or not seconds >= 0):
        raise ParameterError(f"time limit: expected 0 or more seconds, got {shown(seconds)}")
    return None if seconds is None else float(seconds)


def checked_between(name: str, value: float, low: float, high: float, *, closed: bool = False) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or not (low <= value <= high if closed else low < value < high):
        span = f"from {low:g} to {high:g}" if closed else f"above {low:g} and below {high:g}"
        raise ParameterError(f"{name}: expected a number {span}, got {shown(value)}")
    return float(value)
