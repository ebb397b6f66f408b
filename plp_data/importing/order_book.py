"""An order book's rows to orders, with an account of every choice and every row left out."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from plp_data.evaluation.bounds import closed_form_bound
from plp_data.formats.files import FilePath, display_name, read_bytes
from plp_data.importing import urgency
from plp_data.importing.capacities import Amount, ProductAmounts, from_options, from_table
from plp_data.importing.columns import NONE, USUAL_NAMES, Columns, find_columns, header_fit
from plp_data.importing.imported import Imported, name_after
from plp_data.importing.quantities import checked_mark, decimal_mark, read_number, whole_scale
from plp_data.model.arguments import checked_whole, optional_whole
from plp_data.model.errors import (
    SHOWN_FAULTS,
    InputError,
    LimitError,
    ParameterError,
    counted,
    in_file,
    shown,
)
from plp_data.model.instance import Instance, Order, Product
from plp_data.model.limits import MAX_DEMAND, MAX_PERIODS
from plp_data.model.numbers import decimal_text
from plp_data.tables.delimited import Row
from plp_data.tables.reading import Layout, read_table
from plp_data.tables.writing import unguarded

_TOTAL = re.compile(r"\b((grand |sub)?totals?|sum|summe|gesamt|(gesamt)?ergebnis)\b:?", re.IGNORECASE)
_RULER = re.compile(r"[-=_+|]{5,}")
_NO_DATE = re.compile(r"00[-/.0]{6,8}")
_PLACEHOLDERS = {"#n/a", "#ref!", "#value!", "#name?", "null", "nan"}
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def import_orders(
    path: FilePath,
    periods: int,
    *,
    id: str | int | None = None,
    product: str | int | None = None,
    demand: str | int | None = None,
    priority: str | int | None = None,
    due: str | int | None = None,
    low_is_urgent: bool = False,
    priority_words: str | Sequence[str] | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    round: int | None = None,
    capacity: Amount | None = None,
    product_capacity: ProductAmounts | None = None,
    capacities: FilePath | None = None,
    skip_invalid: bool = False,
    sheet: str | int | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
) -> Imported:
    """Make an instance from an order book, as `plp-data import orders` does. What you leave out is found.

    A column is given by its name or by its number from 1. Errors name the keywords as the command's options.

    Args:
        path: A CSV, TSV or XLSX file; "-" is standard input.
        periods: How many periods to plan.
        id: The column of the orders' ids; "none" for the row number.
        product: The column of the products; "none" if there is only one.
        demand: The column of the quantities.
        priority: The column with a number or word for urgency; "none" for equal urgency.
        due: A column of due dates, in place of `priority`. Earlier is more urgent.
        low_is_urgent: Priority 1 is the most urgent.
        priority_words: The words of the priority column, the most urgent first.
        day_first: Whether 01/02/2026 is in February.
        decimal: "point" or "comma": how to read 1.234.
        round: Round quantities to so many decimals.
        capacity: The most for one period, in the book's units.
        product_capacity: The same by product, as a mapping or as texts "PRODUCT=NUMBER".
        capacities: A table file of products and capacities. The two keywords above win over it.
        skip_invalid: Leave out rows that cannot be used, and list them in the result.
        sheet: A workbook's sheet, by name or number.
        header_row: The header's row; 0 for none.
        encoding: Such as "utf-8", "cp1252" or "mac_roman".
        separator: One character, or "tab".

    Returns:
        The `instance`; the `scale` by which quantities were multiplied to make them whole; the `choices`
        made in reading, in words; the reason for each `skipped` row, by its number; and `warnings`.

    Raises:
        InputError: The file is unreadable or ambiguous, or has rows that cannot be used.
        ParameterError: A keyword is impossible, or does not fit the file.

    Example:
        >>> import pathlib, plp_data
        >>> _ = pathlib.Path("book.csv").write_text("order,item,qty\\n1,Bolt,2.5\\n2,Nut,4\\n")
        >>> book = plp_data.import_orders("book.csv", periods=2, capacity=5)
        >>> book.instance.demands.tolist(), book.scale, book.warnings
        ([25, 40], 10, [])
    """
    periods = checked_whole("--periods", periods, 1, MAX_PERIODS)
    if priority not in (None, NONE) and due not in (None, NONE):
        raise ParameterError("--priority and --due each set the urgency; drop one")
    if demand == NONE:
        raise ParameterError("--demand: every order needs a quantity; name its column")
    columns = {"id": id, "product": product, "demand": demand, "priority": priority, "due": due}
    words = priority_words.split(",") if isinstance(priority_words, str) else priority_words
    mark, decimals = checked_mark(decimal), optional_whole("--round", round, 0, 12)
    layout = Layout(encoding, separator, None if sheet is None else str(sheet))
    reading = Reading(layout, header_row, mark, decimals, day_first, low_is_urgent, words, skip_invalid)
    with in_file(display_name(path)):
        orders, scale, negated, choices, skipped = _read_order_book(read_bytes(path), columns, reading)
        if (low_is_urgent or words) and not choices.get("priority", "").startswith("column"):
            raise ParameterError(
                "--low-is-urgent and --priority-words need a priority column; give --priority"
            )
        products = dict.fromkeys(order.product for order in orders)
        limits = {} if capacities is None else from_table(str(capacities), products, mark)
        limits |= from_options(capacity, product_capacity, products, mark)
        scaled = {name: limit * scale for name, limit in limits.items()}
        instance = Instance.from_orders(
            orders,
            products=[Product(name, scaled.get(name)) for name in products],
            name=name_after(path),
            periods=periods,
            capacity=scaled.get(None),
            source={"importer": "orders", "scale": scale, "low_is_urgent": negated},
        )
    listed = [f"{name or 'total'} {decimal_text(limit)}" for name, limit in limits.items()]
    choices["capacities"] = ", ".join(listed[:8]) + ", ..." * (len(listed) > 8) or "none"
    obstacle, units = closed_form_bound(instance).infeasible, f" (quantities times {scale:,})" * (scale > 1)
    warnings = [f"no plan can keep the capacities: {obstacle}{units}"] if obstacle else []
    return Imported(instance, scale, choices, skipped, warnings)


class Reading(NamedTuple):
    """How to read an order book. None leaves a thing to be found."""

    layout: Layout
    header_row: int | None
    decimal: str | None
    decimals: int | None
    day_first: bool | None
    low_is_urgent: bool
    priority_words: Sequence[str] | None
    skip_invalid: bool


class OrderBook(NamedTuple):
    orders: list[Order]
    scale: int  # demands are the quantities times this
    negated: bool  # priorities are the user's numbers, negated
    choices: dict[str, str]
    skipped: dict[int, str]  # by row number, the reason


def _read_order_book(data: bytes, given: Mapping[str, object], reading: Reading) -> OrderBook:
    wanted = {role: None if given[role] is None else str(given[role]) for role in USUAL_NAMES}
    table = read_table(data, lambda head: max(header_fit(row, wanted) for row in head), reading.layout)
    if not table.rows:
        raise InputError("the table is empty")
    columns = find_columns(table.rows, wanted, reading.header_row)
    rows = [row for row in table.rows if columns.header is None or row.number > columns.header.number]
    rows = [row for row in rows if not _RULER.fullmatch("".join(row.cells))]
    choices = table.choices | {"header": f"row {columns.header.number}" if columns.header else "none"}
    choices |= {
        role: columns.describe(role) for role in ("id", "product", "demand") if role in columns.positions
    }
    width = len(columns.header.cells) if columns.header and "separator" in choices else 0
    if short := [row.number for row in rows if len(row.cells) < width]:
        choices["short rows"] = f"{len(short):,} with fewer cells than the header, such as row {short[0]}"
    skipped = _misshapen(rows, columns, delimited="separator" in choices)
    rows = [row for row in rows if row.number not in skipped]
    quantities = _quantities(rows, columns, reading, skipped)
    skipped |= _lines_of_totals([row for row in rows if row.number in quantities], columns, quantities)
    rows = [row for row in rows if row.number not in skipped]
    priorities, negated = _priorities(rows, columns, reading, skipped, choices)
    rows = [row for row in rows if row.number not in skipped]
    skipped = dict(sorted(skipped.items()))
    _refuse_unusable(skipped, any_left=bool(rows), allowed=reading.skip_invalid)
    scale = whole_scale(quantities[row.number] for row in rows)
    _check_demands({row.number: quantities[row.number] for row in rows}, scale)
    if scale > 1:
        choices["scale"] = f"quantities times {scale:,}, to make them whole"
    orders = []
    for order, row in zip(_unique_ids(rows, columns, choices), rows, strict=True):
        product = _name(row, columns, "product") or "all"
        orders.append(Order(order, int(quantities[row.number] * scale), priorities[row.number], product))
    return OrderBook(orders, scale, negated, choices, skipped)


def _cell(row: Row, columns: Columns, role: str) -> str:
    position = columns.positions.get(role)
    return row.cells[position] if position is not None and position < len(row.cells) else ""


def _name(row: Row, columns: Columns, role: str) -> str:
    """Without the two wrappings that keep a cell text in a spreadsheet."""
    cell = str(_cell(row, columns, role))
    return match[1].strip() if (match := _TEXT_FORMULA.fullmatch(cell)) else unguarded(cell)


def _misshapen(rows: list[Row], columns: Columns, *, delimited: bool) -> dict[int, str]:
    """Rows that are no order: without a product, or with shifted cells."""
    reasons = {}
    width = None
    if columns.header and delimited:
        width = max(position for position, cell in enumerate(columns.header.cells) if cell) + 1
        width = max(width, *(position + 1 for position in columns.positions.values()))
    for row in rows:
        product = _name(row, columns, "product")
        if "product" in columns.positions and (not product or product.casefold() in _PLACEHOLDERS):
            reasons[row.number] = "no product"
        elif width is not None and any(row.cells[width:]):
            reasons[row.number] = (
                f"more cells than the header's {width}, as if text with a separator lacks quotes"
            )
    return reasons


def _quantities(
    rows: list[Row], columns: Columns, reading: Reading, skipped: dict[int, str]
) -> dict[int, Fraction]:
    cells = {row.number: _cell(row, columns, "demand") for row in rows}
    mark = decimal_mark(((f"row {number}", cell) for number, cell in cells.items()), reading.decimal)
    quantities = {}
    for number, cell in cells.items():
        quantity = read_number(cell, mark)
        if quantity is not None and reading.decimals is not None:
            quantity = round(quantity, reading.decimals)
        if quantity is not None and quantity > 0:
            quantities[number] = quantity
        else:
            skipped[number] = (
                f"the quantity must be a number above 0, got {shown(cell)}" if cell else "no quantity"
            )
    return quantities


def _lines_of_totals(rows: list[Row], columns: Columns, quantities: dict[int, Fraction]) -> dict[int, str]:
    """A row that says "total", and has the sum of the rows above it or lacks an order's cells."""
    found = {}
    overall = group = Fraction(0)
    for row in rows:
        quantity = quantities[row.number]
        gappy = not all(_cell(row, columns, role) for role in columns.positions)
        first = next(filter(None, row.cells))
        is_sum = quantity in (overall, group) and _TOTAL.search(f"{first}\n{_cell(row, columns, 'product')}")
        if is_sum or (gappy and _TOTAL.fullmatch(first)):
            found[row.number], group = "a line of totals", Fraction(0)
        else:
            overall, group = overall + quantity, group + quantity
    return found


def _priorities(
    rows: list[Row], columns: Columns, reading: Reading, skipped: dict[int, str], choices: dict[str, str]
) -> tuple[dict[int, int], bool]:
    role = next((role for role in ("priority", "due") if role in columns.positions), None)
    if role is None:
        choices["priority"] = "equal for all"
        return {row.number: 0 for row in rows}, False
    cells = {row.number: _cell(row, columns, role) for row in rows}
    cells = {number: "" if _NO_DATE.fullmatch(cell) else cell for number, cell in cells.items()}
    texts: dict[str, str] = {}
    for number, cell in cells.items():
        if cell:
            texts.setdefault(cell, f"row {number}")
    if role == "due":
        found = urgency.from_due_dates(texts, reading.decimal, reading.day_first)
    else:
        words, low = reading.priority_words, reading.low_is_urgent
        found = urgency.from_priorities(texts, words, reading.decimal, low_is_urgent=low)
    blanks = sum(not cell for cell in cells.values())
    choices[role] = f"{columns.describe(role)}: {found.meaning}" + f"; {blanks:,} blank, least urgent" * bool(
        blanks
    )
    known = found.priorities | {"": min(found.priorities.values(), default=1) - 1}
    for number, cell in cells.items():
        if cell not in known:
            skipped[number] = f"the {role} column must hold {found.expected}, got {shown(cell)}"
    return {number: known[cell] for number, cell in cells.items() if cell in known}, found.negated


def _refuse_unusable(skipped: dict[int, str], *, any_left: bool, allowed: bool) -> None:
    if skipped and not (allowed and any_left):
        cure = (
            "correct them, or leave them out with --skip-invalid"
            if any_left
            else "are the columns the right ones?"
        )
        lines = [f"\n  - row {number}: {reason}" for number, reason in list(skipped.items())[:SHOWN_FAULTS]]
        rest = f"\n  ... and {len(skipped) - len(lines):,} more" * (len(skipped) > len(lines))
        raise InputError(f"{counted(len(skipped), 'row')} cannot be used; {cure}{''.join(lines)}{rest}")
    if not any_left:
        raise InputError("there are no orders below the header")


def _check_demands(quantities: dict[int, Fraction], scale: int) -> None:
    largest = max(quantities, key=quantities.__getitem__)
    if quantities[largest] * scale > MAX_DEMAND:
        finest = max(quantities, key=lambda number: quantities[number].denominator)
        cause = (
            f", once scaled for the {len(str(scale)) - 1} decimals in row {finest}; use --round"
            if scale > 1
            else ""
        )
        raise LimitError(
            f"row {largest}: the quantity is past the limit of {MAX_DEMAND:,}{cause or '; use a larger unit'}"
        )


def _unique_ids(rows: list[Row], columns: Columns, choices: dict[str, str]) -> list[str]:
    """An order without an id is named after its row; the second with an id gets #2, and so on."""
    given = [_name(row, columns, "id") or f"row {row.number}" for row in rows]
    taken, uses, ids = set(given), dict.fromkeys(given, 0), []
    for order in given:
        uses[order] += 1
        while uses[order] > 1 and f"{order}#{uses[order]}" in taken:
            uses[order] += 1
        ids.append(order if uses[order] == 1 else f"{order}#{uses[order]}")
    renamed = [order for order, original in zip(ids, given, strict=True) if order != original]
    choices.setdefault("id", "the row number")
    if renamed:
        choices["id"] += f"; {len(renamed):,} repeated, and made unique as in {shown(renamed[0])}"
    return ids
