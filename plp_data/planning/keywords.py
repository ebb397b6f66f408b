"""This module checks the keywords of `import_orders`, and groups them as the stages need them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from plp_data.model.arguments import checked_whole, optional_whole
from plp_data.model.errors import ParameterError, shown
from plp_data.model.limits import MAX_PERIODS
from plp_data.model.objective import Objective, checked_weight
from plp_data.model.option_names import option, setting
from plp_data.planning.calendar.horizon import checked_day, checked_horizon
from plp_data.planning.layout.columns import NONE
from plp_data.planning.options import REMEDIES, BookOptions, PlantOptions, ReplanOptions, amounts_by_product
from plp_data.planning.plant.lots import checked_max_lot
from plp_data.planning.rows.selection import conditions
from plp_data.planning.values.quantities import checked_mark
from plp_data.tables.reading import Layout

OF_A_REPLAN = ("freeze", "firm", "stability")
_CAPACITIES = ("capacity", "product_capacity", "capacities")


class Options(NamedTuple):
    book: BookOptions
    plant: PlantOptions
    replan: ReplanOptions | None


def checked_options(keywords: Mapping[str, Any]) -> Options:
    """Return the keywords in their groups, or raise a ParameterError. One that is absent counts as None."""
    given: dict[str, Any] = defaultdict(lambda: None, keywords)
    if given["periods"] is None:
        raise ParameterError(
            f"{option('periods')} is missing; say how many periods to plan, as in {setting('periods', 4)}, "
            f"or give a {option('plant')} file that does"
        )
    periods = checked_whole(option("periods"), given["periods"], 1, MAX_PERIODS)
    if given["release"] == NONE:
        given["release"] = None
    _check_needs(given)
    book = _book_options(given)
    return Options(book, _plant_options(given, periods, book.decimal_mark), _replan_options(given, periods))


def check_alone(keyword: str, value: object) -> None:
    """Refuse a value that is wrong whatever the other keywords are."""
    if keyword in ("freeze", "firm"):
        return
    # The value is checked beside stand-ins for the keywords that it may need. Their horizon lies where no
    # real closure covers it, and their decimal mark is the one that the value seems to use.
    start = "1910-01-03" if keyword == "closed" else "2027-01-04"
    others = {"periods": 14, "from_date": start, "period": "day", "capacity": 1, "previous": "-"}
    mark = "comma" if "," in str(value) and str(value).rfind(",") > str(value).rfind(".") else "point"
    checked_options(
        {"periods": value} if keyword == "periods" else others | {"decimal": mark, keyword: value}
    )


def _check_needs(keywords: Mapping[str, Any]) -> None:
    """Refuse a keyword that was given without another one that it needs."""
    given = {name for name, value in keywords.items() if not (value is None or value is False or value == [])}
    if keywords["demand"] == NONE:
        raise ParameterError(f"{option('demand')}: every order needs a quantity; name its column")
    for keyword in ("deadlines", "due_until"):
        if keyword in given and keywords["due"] == NONE:
            raise ParameterError(f"{option(keyword)} needs due dates; drop {setting('due', NONE)}")
    start, period, previous = map(option, ("from_date", "period", "previous"))
    example = setting("from_date", "2027-01-04")
    needs: list[tuple[Sequence[str], Sequence[str], str]] = [
        (["from_date"], ["period"], f"{period} day, week or month"),
        (["period"], ["from_date"], f"{start}, the first period's first day, as in {example}"),
        (
            ["workdays", "closed", "open", "holidays", "per_day", "deadlines", "release"],
            ["from_date"],
            f"{start} and {period}, which give the periods their dates",
        ),
        (OF_A_REPLAN, ["previous"], f"{previous}, the last plan"),
        (["per_day", "overload"], _CAPACITIES, "{}, {} or {}".format(*map(option, _CAPACITIES))),
    ]
    for dependants, needed, words in needs:
        for keyword in dependants:
            if keyword in given and given.isdisjoint(needed):
                raise ParameterError(f"{option(keyword)} needs {words}")


def _book_options(given: Mapping[str, Any]) -> BookOptions:
    columns = {role: _text(given[role]) for role in ("demand", "product", "priority", "due", "id")}
    if isinstance(given["id"], list | tuple):
        if not given["id"]:
            raise ParameterError(f"{option('id')}: the list is empty; name one column or more")
        columns["id"] = ",".join(map(str, given["id"]))
    words, until = given["priority_words"], given["due_until"]
    return BookOptions(
        file_form=Layout(given["encoding"], given["separator"], _text(given["sheet"])),
        header_row=given["header_row"],
        columns=columns,
        deadlines=bool(given["deadlines"]),
        release=_text(given["release"]),
        decimal_mark=checked_mark(given["decimal"]),
        decimals=optional_whole(option("round"), given["round"], 0, 12),
        where=conditions(given["where"]),
        due_until=None if until is None else checked_day(option("due_until"), until),
        day_first=given["day_first"],
        low_is_urgent=bool(given["low_is_urgent"]),
        priority_words=words.split(",") if isinstance(words, str) else words,
        skip_invalid=bool(given["skip_invalid"]),
        keep_columns=given["book_columns"] is None or bool(given["book_columns"]),
        strict=bool(given["strict"]),
    )


def _plant_options(given: Mapping[str, Any], periods: int, mark: str | None) -> PlantOptions:
    horizon = None
    if given["from_date"] is not None:
        calendar = ("from_date", "period", "workdays", "closed", "holidays", "open")
        horizon = checked_horizon(periods, *(given[keyword] for keyword in calendar))
    remedy = None if given["overload"] is None else str(given["overload"]).lower()
    if remedy not in (None, *REMEDIES):
        raise ParameterError(
            f"{option('overload')}: expected {' or '.join(REMEDIES)}, got {shown(given['overload'])}"
        )
    return PlantOptions(
        periods=periods,
        horizon=horizon,
        capacity=given["capacity"],
        product_capacity=amounts_by_product(given["product_capacity"]) or None,
        capacity_table=given["capacities"],
        per_day=bool(given["per_day"]),
        max_lot=None if given["max_lot"] is None else checked_max_lot(given["max_lot"], mark),
        overload=remedy,
    )


def _replan_options(given: Mapping[str, Any], periods: int) -> ReplanOptions | None:
    if given["previous"] is None:
        return None
    freeze, firm = (optional_whole(option(name), given[name], 0, periods) or 0 for name in ("freeze", "firm"))
    if freeze and firm and freeze != firm:
        raise ParameterError(
            f"{setting('firm', firm)} and {setting('freeze', freeze)} each say how many periods are frozen; "
            "drop one"
        )
    objective = None
    if given["stability"] is not None:
        objective = Objective(stability=checked_weight(given["stability"], option("stability")))
    return ReplanOptions(
        previous=given["previous"],
        objective=objective,
        freeze=firm or freeze,
        firm=bool(firm),
        day_first=given["day_first"],
    )


def _text(value: str | int | None) -> str | None:
    return None if value is None else str(value)
