"""The steps from an order book's bytes to its orders.

They are: cells (`tables`), the table's shape (`shape`), the roles of columns (`columns`), the kinds of row
(`order_lines`) and the values (`quantities`, `urgency`, `windows`, `names`). Each works on whole columns,
and reads each distinct text once.
"""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from plp_data.model.errors import (
    InputError,
    LimitError,
    counted,
    shown,
)
from plp_data.model.limits import MAX_DEMAND
from plp_data.planning.calendar.horizon import Horizon
from plp_data.planning.findings import Findings
from plp_data.planning.layout.columns import ROLES, find_columns, header_fit
from plp_data.planning.layout.header import Body, with_joined_header
from plp_data.planning.plant.time_windows import DatedColumns, Window
from plp_data.planning.rows.classify import OrderLines, order_lines, refuse_misshapen, refuse_unusable
from plp_data.planning.rows.selection import Condition
from plp_data.planning.values.name_checks import doubt_codes, doubt_copies, doubt_products, doubt_spellings
from plp_data.planning.values.names import plain_names, unique_ids
from plp_data.planning.values.quantities import read_quantities, whole_scale
from plp_data.planning.values.units import doubt_units
from plp_data.planning.values.urgency import read_urgency
from plp_data.tables.delimited import Row
from plp_data.tables.reading import Layout, read_table
from plp_data.tables.sheets import named_rows


class Reading(NamedTuple):
    """How to read an order book. None leaves a thing to be found."""

    layout: Layout
    header_row: int | None
    decimal: str | None
    decimals: int | None
    day_first: bool | None
    low_is_urgent: bool
    priority_words: Sequence[str] | None
    where: list[Condition]
    skip_invalid: bool
    horizon: Horizon | None = None
    deadlines: bool = False
    release: str | None = None  # a column


class OrderBook(NamedTuple):
    """The orders as columns, and the account of their reading."""

    header: Row | None
    columns: list[list[str]]  # the book's own, with a cell for each order
    positions: dict[str, int]  # the columns, by role
    ids: list[str]
    demands: list[int]
    priorities: list[int]
    products: list[str]
    windows: list[Window]  # empty without deadlines and release dates
    scale: int  # demands are the quantities times this
    negated: bool  # priorities are the user's numbers, negated


def read_order_book(
    data: bytes,
    given: Mapping[str, object],
    reading: Reading,
    progress: Callable[[float], None],
    findings: Findings,
) -> OrderBook:
    wanted = {role: None if given[role] is None else str(given[role]) for role in ROLES}

    def fit(row: Row) -> float:
        return header_fit(row, wanted)

    table = read_table(
        data, lambda head: max(map(fit, head)), reading.layout, lambda done: progress(done / 2)
    )
    if not table.rows:
        raise InputError("the table is empty")
    findings.choose_all(table.choices)
    findings.warn_all(table.doubts)
    choices = findings.choices

    rows, upper = with_joined_header(table.rows, fit, reading.header_row, findings)
    columns = find_columns(
        rows, wanted, reading.header_row, findings, deadlines=reading.deadlines, release=reading.release
    )
    last = columns.header.number if columns.header else 0
    body = Body(rows[bisect_right(rows, last, key=lambda row: row.number) :])
    above = table.rows[: bisect_right(table.rows, last, key=lambda row: row.number)]
    choices["header"] = f"rows {upper} and {last}" if upper == last - 1 else f"row {last}" if last else "none"
    if titles := [row.number for row in above if row.number not in (upper, last)]:
        choices["header"] += f", below {counted(len(titles), 'row')} of titles"
    choices |= {
        role: columns.describe(role) for role in ("id", "product", "demand") if role in columns.positions
    }
    progress(0.6)

    orders, left_out = order_lines(body, columns, above, reading.decimal, reading.where, findings)
    progress(0.75)

    refuse_misshapen(orders, findings, is_delimited="separator" in table.choices)
    quantities = _quantities(orders, reading, findings)
    dated = None
    if reading.horizon and (reading.deadlines or reading.release):
        dated = DatedColumns(orders, reading.horizon, reading.day_first, findings)
    priorities, negated = _priorities(orders, reading, dated, findings)
    numbers = orders.numbers
    refuse_unusable(
        dict(sorted(orders.invalid.items())), any_left=bool(numbers), allowed=reading.skip_invalid
    )
    if spanned := set(table.merged.get(columns.positions["demand"], ())).intersection(numbers):
        findings.warn(
            f"A merged quantity counts again for each further row ({named_rows(sorted(spanned))}); "
            "if it is meant once, unmerge it and give each row its own."
        )
    windows = dated.windows(findings) if dated else []
    demands, scale = _demands(orders, quantities)
    if scale > 1:
        choices["scale"] = f"quantities times {scale:,}, to make them whole"
    products = (
        plain_names(orders.cells("product")) if "product" in columns.positions else ["all"] * len(numbers)
    )
    names = plain_names(orders.cells("id"))
    doubt_codes("id", names, numbers, findings)
    doubt_codes("product", products, numbers, findings)
    doubt_products(products, numbers, findings)
    doubt_spellings(products, numbers, findings)
    own_columns = orders.filled_columns()
    doubt_copies(names, own_columns, numbers, findings)
    ids = unique_ids(names, numbers, findings)
    findings.skip(table.left_out | left_out | orders.invalid)
    progress(0.9)
    return OrderBook(
        columns.header,
        own_columns,
        columns.positions,
        ids,
        demands,
        priorities,
        products,
        windows,
        scale,
        negated,
    )


def _quantities(orders: OrderLines, reading: Reading, findings: Findings) -> dict[str, Fraction]:
    """By their keys. Rows without a quantity above 0 are refused."""
    cells, numbers, header = orders.cells("demand"), orders.numbers, orders.columns.header
    keys = orders.quantity_keys()
    read = read_quantities(keys, numbers, reading.decimal, findings)
    if header and (unit := orders.columns.unit) is not None:
        doubt_units(orders.column(unit), numbers, findings, header.cells[unit])
    usable = {}
    for key, quantity in read.items():
        if (
            quantity
            and (rounded := quantity if reading.decimals is None else round(quantity, reading.decimals)) > 0
        ):
            usable[key] = rounded
    if len(usable) < len(read):
        fault = "the quantity must be a number above 0, got "
        unusable = (
            row for row, key in zip(zip(numbers, cells, strict=True), keys, strict=True) if key not in usable
        )
        orders.refuse({number: fault + shown(cell) if cell else "no quantity" for number, cell in unusable})
    return usable


def _priorities(
    orders: OrderLines,
    reading: Reading,
    dated: DatedColumns | None,
    findings: Findings,
) -> tuple[list[int], bool]:
    """One for each order that is left, and whether they are the user's numbers negated."""
    columns, numbers = orders.columns, orders.numbers
    cells: dict[str, list[str]] = {
        role: orders.cells(role) for role in ("priority", "due") if role in columns.positions
    }
    if dated and "due" in cells:
        cells["due"] = dated.for_ranking(cells["due"])
    ranking = read_urgency(
        cells,
        numbers,
        findings,
        words=reading.priority_words,
        mark=reading.decimal,
        day_first=reading.day_first,
        low_is_urgent=reading.low_is_urgent,
        due_name=columns.describe("due") if "due" in columns.positions else "",
    )
    meanings = {role: f"{columns.describe(role)}: {meaning}" for role, meaning in ranking.meanings.items()}
    findings.choices |= meanings or {"priority": "equal for all"}
    unusable = ranking.unusable | (dated.unusable() if dated else {})
    if not unusable:
        return ranking.priorities, ranking.negated
    orders.refuse(unusable)
    ranked = zip(numbers, ranking.priorities, strict=True)
    return [priority for number, priority in ranked if number not in unusable], ranking.negated


def _demands(orders: OrderLines, quantities: Mapping[str, Fraction]) -> tuple[list[int], int]:
    """The orders' quantities made whole, and by what scale."""
    keys = orders.quantity_keys()
    left = {key: quantities[key] for key in dict.fromkeys(keys)}
    scale = whole_scale(left.values())
    whole = {key: quantity.numerator * scale // quantity.denominator for key, quantity in left.items()}
    if whole[largest := max(whole, key=whole.__getitem__)] > MAX_DEMAND:
        finest = orders.numbers[keys.index(max(left, key=lambda key: left[key].denominator))]
        cure = "; use a larger unit"
        if scale > 1:
            cure = f", once scaled for the {len(str(scale)) - 1} decimals in row {finest}; use --round"
        row = orders.numbers[keys.index(largest)]
        raise LimitError(f"row {row}: the quantity is past the limit of {MAX_DEMAND:,}{cure}")
    return list(map(whole.__getitem__, keys)), scale
