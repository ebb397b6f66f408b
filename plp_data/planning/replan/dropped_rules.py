"""This module warns of the rules that the last plan shows, and that the new import was not given."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from fractions import Fraction
from itertools import pairwise

from plp_data.formats.period_labels import Labels
from plp_data.model.errors import shown_some
from plp_data.model.instance import Instance, calendar_arguments, period_name
from plp_data.model.option_names import option
from plp_data.model.problem import problem_data
from plp_data.model.source import source_of
from plp_data.planning.findings import Findings
from plp_data.planning.options import PlantOptions
from plp_data.planning.replan.matching import Match
from plp_data.planning.replan.plan_cells import LOT, Columns, PlanColumns, period_starts
from plp_data.tables.cells.numbers import read_ungrouped

_MONDAY_TO_FRIDAY = frozenset(range(5))

# For each period that both horizons have, its row in the sheet Loads.
Shared = Mapping[int, int]


def warn_of_dropped_rules(
    match: Match,
    columns: PlanColumns,
    loads: Columns | None,
    instance: Instance,
    plant: PlantOptions,
    findings: Findings,
) -> None:
    dropped = list(_order_rules(match, columns, instance, plant, findings))
    if loads and (shared := _shared_periods(loads, instance)):
        dropped += [*_capacities(loads, shared, instance, plant), *_calendar(loads, shared, instance, plant)]
    findings.warn_all(f"the last plan {change}; if that still holds, give {cure}" for change, cure in dropped)


def _order_rules(
    match: Match, columns: PlanColumns, instance: Instance, plant: PlantOptions, findings: Findings
) -> Iterator[tuple[str, str]]:
    given = calendar_arguments(instance)
    for column, keyword, key, words in (
        ("deadline", "deadlines", "latest", "deadlines"),
        ("release", "release", "earliest", "release dates"),
    ):
        in_force = keyword in findings.choices or any(given.get(key, ()))
        if not in_force and columns.is_exported(column) and any(columns.cells(column)):
            yield f"had {words}, and this import has none", option(keyword)
    lots = [] if plant.max_lot else list(filter(LOT.search, match.table.ids))
    if lots and not any(map(LOT.search, instance.ids)):  # the book's own numbers may look like lots
        yield f"had lots ({shown_some(lots, 3)}), and this import splits no order", option("max_lot")


def _shared_periods(loads: Columns, instance: Instance) -> dict[int, int]:
    """Return the periods that both horizons have. There are none if their lengths differ."""
    cells = loads.named("period")
    starts = period_starts(cells, instance, guarded=loads.guarded)
    current = Labels(instance.labels).dates if instance.labels else range(1, instance.n + 1)
    period_of = {start: period for period, start in enumerate(current, 1)}
    shared = {period_of[starts[cell]]: row for row, cell in enumerate(cells) if starts.get(cell) in period_of}
    if any(b[0] - a[0] != b[1] - a[1] for a, b in pairwise(sorted(shared.items()))):
        return {}
    if instance.labels and len(shared) == 1 and len(starts) > 1 and instance.n > 1:
        ((period, row),) = shared.items()
        if (period, row) not in ((1, len(cells) - 1), (instance.n, 0)):
            return {}
    return shared


def _number(cell: str) -> Fraction | None:
    number = read_ungrouped(cell)
    return None if number is None or abs(number.adjusted()) > 30 else Fraction(number)


def _old_capacities(loads: Columns, product: str | None) -> list[str]:
    """Return the cells of one capacity. Without a calendar, the sheet has one row for all periods."""
    if "capacity" in (periods := loads.named("period")):
        return [loads.named(product or "total")[periods.index("capacity")]] * len(periods)
    return loads.named("capacity" if product is None else f"{product} capacity")


def _periods(periods: list[int], instance: Instance) -> str:
    return shown_some([period_name(instance, period) for period in sorted(set(periods))], 3)


def _capacities(
    loads: Columns, shared: Shared, instance: Instance, plant: PlantOptions
) -> Iterator[tuple[str, str]]:
    data, scale, shares = problem_data(instance), source_of(instance).scale, loads.named("share")
    lifted: dict[str | None, list[int]] = {}
    stopped, daily = [], []
    for row, product in enumerate([None, *(product.name for product in instance.products)], -1):
        cells = _old_capacities(loads, product)
        for period, at in shared.items() if any(cells) else ():
            days, new = _number(shares[at]), data.capacity(row, period - 1)
            if not cells[at] or days == 0 or data.limits[-1, period - 1] == 0:
                continue
            if (old := _number(cells[at])) == 0 and new != 0:
                stopped.append(period)
            elif new is None:
                lifted.setdefault(product, []).append(period)
            elif old and days and days > 1:
                daily.append(old * scale == new * days)
    table = option("capacities")
    if periods := lifted.pop(None, None):
        change = f"had a total capacity in {_periods(periods, instance)}, and this import has none there"
        yield change, f"{option('capacity')} or {table}"
    if lifted:
        where = _periods([period for periods in lifted.values() for period in periods], instance)
        change = (
            f"had a capacity for {shown_some(list(lifted), 3)} in {where}, and this import has none there"
        )
        yield change, f"{option('product_capacity')} or {table}"
    if stopped:
        yield f"had a capacity of 0 in {_periods(stopped, instance)}, and this import does not", table
    if daily and all(daily) and not plant.per_day:
        yield "had these capacities for each working day, and not for a whole period", option("per_day")


def _calendar(
    loads: Columns, shared: Shared, instance: Instance, plant: PlantOptions
) -> Iterator[tuple[str, str]]:
    if (horizon := plant.horizon) is None:
        return
    shares = loads.named("share")
    old = {period: days for period, at in shared.items() if (days := _number(shares[at])) is not None}

    def count(period: int, weekdays: frozenset[int]) -> int:
        return sum(day.weekday() in weekdays for day in _days(*horizon.edges[period - 1 : period + 1]))

    # A share that was lowered with a capacity, or scaled to stay whole, is no count of working days.
    if any(days > count(period, frozenset(range(7))) for period, days in old.items()):
        return
    old = {p: days for p, days in old.items() if instance.shares[p - 1] == horizon.shares[p - 1]}
    usual = {period: count(period, horizon.weekdays) for period in old}
    longer = [period for period, days in old.items() if days > count(period, _MONDAY_TO_FRIDAY)]
    reopened = [
        period
        for period, days in old.items()
        if days < min(horizon.shares[period - 1], usual[period])
        # A closure that is still given has merely changed.
        and not (horizon.closures and horizon.shares[period - 1] < usual[period])
        # So has a working week that was Monday to Friday.
        and (longer or days != count(period, _MONDAY_TO_FRIDAY))
    ]
    if reopened:
        change = (
            f"had days without work in {_periods(reopened, instance)}, which this import counts as worked"
        )
        yield change, f"{option('closed')}, {option('holidays')} or {option('workdays')}"
    if horizon.weekdays == _MONDAY_TO_FRIDAY and (
        lost := [period for period in longer if horizon.shares[period - 1] == usual[period]]
    ):
        change = f"had work at the weekend in {_periods(lost, instance)}, and this import has none there"
        yield change, f"{option('workdays')} or {option('open')}"


def _days(first: date, end: date) -> Iterator[date]:
    return (first + timedelta(days) for days in range((end - first).days))
