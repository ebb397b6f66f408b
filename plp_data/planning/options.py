"""The import's options for a real plant: which need which, and what they add to the instance."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from plp_data.model.errors import ParameterError
from plp_data.model.limits import check_sizes
from plp_data.model.numbers import Number
from plp_data.model.objective import DEFAULT_OBJECTIVE, Objective
from plp_data.planning.calendar.horizon import Horizon
from plp_data.planning.plant.capacities import Capacities
from plp_data.planning.plant.time_windows import Window

_DATES = "--from and --period, which give the periods their dates"
_NEEDS = {
    "--from": ("--period", "--period day, week or month"),
    "--period": ("--from", "--from, the first period's first day, as in --from 2027-01-04"),
    **dict.fromkeys(
        ("--workdays", "--closed", "--holidays", "--per-day", "--deadlines", "--release"), ("--from", _DATES)
    ),
    **dict.fromkeys(("--freeze", "--stability"), ("--previous", "--previous, the last plan")),
}


class Additions(NamedTuple):
    arguments: dict[str, Any]  # for `Instance`
    source: dict[str, Any]


def check_needs(options: Mapping[str, object]) -> None:
    """`options` has the value of each, by its name on the command line."""
    given = {name for name, value in options.items() if not (value is None or value is False or value == [])}
    for option, (needed, words) in _NEEDS.items():
        if option in given and needed not in given:
            raise ParameterError(f"{option} needs {words}")


def checked_objective(stability: Number | None) -> Objective:
    try:
        return DEFAULT_OBJECTIVE if stability is None else Objective(stability=stability)
    except ParameterError as error:
        raise ParameterError(f"--{error}") from None


def capacities_by_period(limits: Capacities, horizon: Horizon, *, per_day: bool) -> dict[str | None, Any]:
    """A list only where the periods differ. The total's 0 closes a period for all products."""
    if per_day and not limits:
        raise ParameterError("--per-day needs --capacity, --product-capacity or --capacities")
    shares, total = horizon.shares, limits.get(None)
    lists: dict[str | None, Sequence[Fraction | int | None]] = {None: [total if s else 0 for s in shares]}
    if per_day:
        check_sizes(periods=len(shares), products=len(limits) - (None in limits))
        for name, limit in limits.items():
            for_days = {share: limit * share for share in set(shares)}
            lists[name] = list(map(for_days.__getitem__, shares))
    return {**limits, **{name: each[0] if len(set(each)) == 1 else each for name, each in lists.items()}}


def dated_additions(horizon: Horizon | None, ids: Sequence[str], windows: Sequence[Window]) -> Additions:
    if horizon is None:
        return Additions({}, {})
    arguments: dict[str, Any] = {"labels": horizon.labels, "shares": horizon.shares}
    source: dict[str, Any] = {"calendar": horizon.record()}
    if windows:
        arguments |= {"earliest": [w.earliest for w in windows], "latest": [w.latest for w in windows]}
        if overdue := [order for order, window in zip(ids, windows, strict=True) if window.overdue]:
            source["overdue"] = overdue
    return Additions(arguments, source)
