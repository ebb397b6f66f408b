"""This module reads and writes sets of weekdays, in which Monday is 0."""

from collections.abc import Sequence

from plp_data.model.errors import ParameterError, shown
from plp_data.model.option_names import option

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
WHOLE_WEEK, MONDAY_TO_FRIDAY = frozenset(range(7)), frozenset(range(5))


def weekdays_text(weekdays: frozenset[int]) -> str:
    """Return the weekdays as a user would give them, such as "Mon-Fri"."""
    firsts = [day for day in sorted(weekdays) if (day - 1) % 7 not in weekdays] or [0]
    if len(firsts) > 1 or len(weekdays) == 1:
        return ",".join(WEEKDAYS[day][:3] for day in sorted(weekdays))
    return f"{WEEKDAYS[firsts[0]][:3]}-{WEEKDAYS[(firsts[0] + len(weekdays) - 1) % 7][:3]}"


def checked_weekdays(workdays: str | Sequence[str]) -> frozenset[int]:
    text = ",".join(map(str, workdays)) if isinstance(workdays, list | tuple) else str(workdays)
    number_of = {name[:end].lower(): day for day, name in enumerate(WEEKDAYS) for end in (2, 3, None)}
    weekdays: set[int] = set()
    for part in text.split(","):
        ends = [number_of.get(name.strip().lower(), -1) for name in part.split("-")]
        if -1 in ends or len(ends) > 2:
            raise ParameterError(
                f"{option('workdays')}: expected English days, as in Mon-Fri, Sun-Thu or Mon,Wed,Fri, "
                f"got {shown(text)}"
            )
        weekdays.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return frozenset(weekdays)
