"""The stage that reads the values of the rows that are orders.

Each step works on a whole column, and reads each distinct text once. The sequence of the steps matters: a
row that one step refuses has no say in how the later ones read dates or scale the quantities.
"""

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import NamedTuple

from plp_data.formats.imported import whole_scale
from plp_data.model.errors import LimitError, ParameterError, shown
from plp_data.model.limits import MAX_DEMAND
from plp_data.model.option_names import option
from plp_data.planning.calendar.horizon import one_day_horizon
from plp_data.planning.findings import Findings, Reason
from plp_data.planning.options import BookOptions, PlantOptions
from plp_data.planning.orders.later_orders import (
    NO_LATER_ORDERS,
    LaterOrders,
    leave_out_later_orders,
    report_later_orders,
)
from plp_data.planning.orders.naming import read_names
from plp_data.planning.orders.time_windows import DatedColumns, TimeWindow
from plp_data.planning.rows.classify import OrderLines, refuse_misshapen, refuse_unusable
from plp_data.planning.values.quantities import read_quantities
from plp_data.planning.values.units import doubt_units
from plp_data.planning.values.urgency import read_urgency
from plp_data.tables.reading import TableFile
from plp_data.tables.sheets import named_rows


class Orders(NamedTuple):
    """The orders of a book, column by column."""

    ids: list[str]
    products: list[str]
    demands: list[int]
    scale: int  # the demands are the book's quantities times this
    priorities: list[int]
    negated: bool  # whether the priorities are the user's numbers, negated
    windows: list[TimeWindow]  # empty without deadlines and release dates
    header: list[str]  # the names of the book's own columns; empty if it has no header
    columns: list[list[str]]  # the book's own columns, each with a cell for each order
    positions: dict[str, int]  # by role, the place of its column among those
    later: LaterOrders = NO_LATER_ORDERS  # the rows that `due_until` left out


def read_orders(
    lines: OrderLines, table: TableFile, book: BookOptions, plant: PlantOptions, findings: Findings
) -> Orders:
    """Return the usable orders. An unusable row is an error, unless the options allow skipping it."""
    columns = lines.columns
    refuse_misshapen(lines, findings, is_delimited=table.is_delimited)
    # An order that is left out needs no usable quantity, so then the dates come first.
    dated = _dated_columns(lines, book, plant, findings) if book.due_until else None
    later = dated.due_after(book.due_until) if dated and book.due_until else set()
    quantities = _read_quantities(lines, book, findings)
    if book.due_until:
        horizon = plant.horizon if book.deadlines else None
        due = len(later - dated.due_after(horizon.last_day)) if dated and horizon else 0
        report_later_orders(lines, later, quantities, book.due_until, due, findings)
    elif book.deadlines or book.release:
        dated = _dated_columns(lines, book, plant, findings)
    priorities, negated = _read_priorities(lines, dated, book, findings)
    left_out = NO_LATER_ORDERS
    if later and book.due_until:
        # They go only now, because the whole column may be needed to tell how its dates are written.
        priorities = [p for number, p in zip(lines.numbers, priorities, strict=True) if number not in later]
        left_out = leave_out_later_orders(lines, later, book.due_until)

    numbers = lines.numbers
    refuse_unusable(dict(sorted(lines.invalid.items())), any_left=bool(numbers), allowed=book.skip_invalid)
    findings.skip(lines.invalid)

    _doubt_merged_quantities(table.merged.get(columns.positions["demand"], ()), numbers, findings)
    windows = dated.windows(findings) if dated and (book.deadlines or book.release) else []
    demands, scale = _whole_demands(lines, quantities)
    report_scale(scale, findings)
    own_columns = lines.filled_columns()
    ids, products = read_names(lines, own_columns, findings)
    if (book.low_is_urgent or book.priority_words) and "priority" not in columns.positions:
        raise ParameterError(
            f"{option('low_is_urgent')} and {option('priority_words')} need a priority column; "
            f"give {option('priority')}"
        )
    return Orders(
        ids=ids,
        products=products,
        demands=demands,
        scale=scale,
        priorities=priorities,
        negated=negated,
        windows=windows,
        header=columns.header.cells if columns.header else [],
        columns=own_columns,
        positions=columns.positions,
        later=left_out,
    )


def report_scale(scale: int, findings: Findings) -> None:
    if scale > 1:
        findings.choose("scale", f"quantities times {scale:,}, to make them whole")


def _dated_columns(
    lines: OrderLines, book: BookOptions, plant: PlantOptions, findings: Findings
) -> DatedColumns | None:
    horizon = plant.horizon
    if horizon is None and book.due_until:
        horizon = one_day_horizon(option("due_until"), book.due_until)
    if horizon is None:
        return None
    return DatedColumns(lines, horizon, book.day_first, findings, deadlines=book.deadlines)


def _read_quantities(lines: OrderLines, book: BookOptions, findings: Findings) -> dict[str, Fraction]:
    """Return the quantity for each of the lines' quantity keys, and refuse rows that have none above 0."""
    keys, numbers, header = lines.quantity_keys(), lines.numbers, lines.columns.header
    quantities = read_quantities(keys, numbers, book.decimal_mark, findings)
    if header and (unit := lines.columns.unit) is not None:
        doubt_units(lines.column(unit), numbers, findings, header.cells[unit])
    usable = {}
    for key, quantity in quantities.items():
        if quantity and book.decimals is not None:
            quantity = round(quantity, book.decimals)
        if quantity and quantity > 0:
            usable[key] = quantity
    if len(usable) < len(quantities):
        rows = zip(numbers, lines.cells("demand"), keys, strict=True)
        lines.refuse({number: _why_no_quantity(cell) for number, cell, key in rows if key not in usable})
    return usable


def _why_no_quantity(cell: str) -> str:
    return Reason("the quantity must be a number above 0", shown(cell)) if cell else "no quantity"


def _read_priorities(
    lines: OrderLines, dated: DatedColumns | None, book: BookOptions, findings: Findings
) -> tuple[list[int], bool]:
    """Refuse rows with an unusable priority or date, and return the priorities of the others.

    The second result says whether the priorities are the user's numbers, negated.
    """
    columns, numbers = lines.columns, lines.numbers
    cells: dict[str, list[str]] = {
        role: lines.cells(role) for role in ("priority", "due") if role in columns.positions
    }
    if dated and "due" in cells:
        cells["due"] = dated.for_ranking(cells["due"])
    ranking = read_urgency(
        cells,
        numbers,
        findings,
        words=book.priority_words,
        mark=book.decimal_mark,
        day_first=book.day_first,
        low_is_urgent=book.low_is_urgent,
        due_name=columns.describe("due") if "due" in cells else "",
    )
    meanings = {role: f"{columns.describe(role)}: {meaning}" for role, meaning in ranking.meanings.items()}
    findings.choose_all(meanings or {"priority": "equal for all"})
    unusable = ranking.unusable | (dated.unusable() if dated else {})
    if not unusable:
        return ranking.priorities, ranking.negated
    lines.refuse(unusable)
    ranked = zip(numbers, ranking.priorities, strict=True)
    return [priority for number, priority in ranked if number not in unusable], ranking.negated


def _doubt_merged_quantities(merged: Collection[int], numbers: list[int], findings: Findings) -> None:
    if merged and (rows := set(merged).intersection(numbers)):
        findings.warn(
            f"A merged quantity counts again for each further row ({named_rows(sorted(rows))}); "
            "if it is meant once, unmerge it and give each row its own."
        )


def _whole_demands(lines: OrderLines, quantities: Mapping[str, Fraction]) -> tuple[list[int], int]:
    """Return the orders' quantities as whole numbers, and the scale that makes them so."""
    keys = lines.quantity_keys()
    used = {key: quantities[key] for key in dict.fromkeys(keys)}
    scale = whole_scale(used.values())
    demands = {key: quantity.numerator * scale // quantity.denominator for key, quantity in used.items()}
    largest = max(demands, key=demands.__getitem__)
    if demands[largest] > MAX_DEMAND:
        cure = "; use a larger unit"
        if scale > 1:
            finest = lines.numbers[keys.index(max(used, key=lambda key: used[key].denominator))]
            decimals = len(str(scale)) - 1
            cure = f", once scaled for the {decimals} decimals in row {finest}; use {option('round')}"
        row = lines.numbers[keys.index(largest)]
        raise LimitError(f"row {row}: the quantity is past the limit of {MAX_DEMAND:,}{cure}")
    return list(map(demands.__getitem__, keys)), scale
