"""An order book to an instance, with an account of every choice, every doubt and every row left out.

The steps are: cells (`tables`), the table's shape (`shape`), the roles of columns (`columns`), the kinds of
row (`row_kinds`, `totals`, `continuation`, `selection`) and the values (`quantities`, `urgency`). Each works
on whole columns, and reads each distinct text once.
"""

import re
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from plp_data.evaluation.bounds import closed_form_bound
from plp_data.formats.book_columns import with_book_columns
from plp_data.formats.files import FilePath, display_name, read_bytes
from plp_data.formats.json_text import collector_paused
from plp_data.importing.capacities import Amount, ProductAmounts, from_options, from_table
from plp_data.importing.columns import NONE, ROLES, Columns, find_columns, header_fit
from plp_data.importing.continuation import Lines
from plp_data.importing.doubts import doubt_codes, doubt_spellings
from plp_data.importing.imported import Imported, name_after
from plp_data.importing.quantities import checked_mark, read_quantities, whole_scale
from plp_data.importing.row_kinds import HEADING, rows_without_load
from plp_data.importing.selection import Condition, conditions, unwanted_rows
from plp_data.importing.shape import Body, with_joined_header
from plp_data.importing.totals import lines_of_totals, rough_amounts, total_label
from plp_data.importing.units import doubt_units
from plp_data.importing.urgency import read_urgency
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
from plp_data.model.instance import Instance, Product
from plp_data.model.limits import MAX_DEMAND, MAX_PERIODS
from plp_data.model.numbers import decimal_text
from plp_data.tables.delimited import Row
from plp_data.tables.reading import Layout, read_table
from plp_data.tables.sheets import named_rows
from plp_data.tables.writing import unguarded

Cell = TypeVar("Cell")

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
    where: str | Sequence[str] | None = None,
    skip_invalid: bool = False,
    strict: bool = False,
    book_columns: bool = True,
    sheet: str | int | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    progress: Callable[[float], None] | None = None,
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
        due: A column of due dates; earlier is more urgent. Given with `priority`, it breaks its ties.
        low_is_urgent: Priority 1 is the most urgent.
        priority_words: The words of the priority column, the most urgent first.
        day_first: Whether 01/02/2026 is in February.
        decimal: "point" or "comma": how to read 1.234.
        round: Round quantities to so many decimals.
        capacity: The most for one period, in the book's units.
        product_capacity: The same by product, as a mapping or as texts "PRODUCT=NUMBER".
        capacities: A table file of products and capacities. The two keywords above win over it.
        where: Conditions "COLUMN=VALUE" or "COLUMN!=VALUE" that a row must meet, in any letter case. Several
            values after = for one column are alternatives.
        skip_invalid: Leave out rows that cannot be used, and list them in the result.
        strict: Refuse the book if there is a warning.
        book_columns: Keep the book's own columns in the instance, for the exported plan.
        sheet: A workbook's sheet, by name or number.
        header_row: The header's row; 0 for none.
        encoding: Such as "utf-8", "cp1252" or "mac_roman".
        separator: One character, or "tab".
        progress: Called now and then with the share of the work that is done, from 0 to 1.

    Returns:
        The `instance`; the `scale` by which quantities were multiplied to make them whole; the `choices`
        made in reading, in words; the reason for each `skipped` row, by its number; and `warnings`,
        each with its rows and its cure.

    Raises:
        InputError: The file is unreadable or ambiguous, has rows that cannot be used, or is doubtful
            while `strict` is set.
        ParameterError: A keyword is impossible, or does not fit the file.

    Example:
        >>> import pathlib, plp_data
        >>> _ = pathlib.Path("book.csv").write_text("order,item,qty\\n1,Bolt,2.5\\n2,Nut,4\\n")
        >>> book = plp_data.import_orders("book.csv", periods=2, capacity=5)
        >>> book.instance.demands.tolist(), book.scale, book.warnings
        ([25, 40], 10, [])
    """
    periods = checked_whole("--periods", periods, 1, MAX_PERIODS)
    if demand == NONE:
        raise ParameterError("--demand: every order needs a quantity; name its column")
    columns = {"id": id, "product": product, "demand": demand, "priority": priority, "due": due}
    words = priority_words.split(",") if isinstance(priority_words, str) else priority_words
    mark, decimals = checked_mark(decimal), optional_whole("--round", round, 0, 12)
    layout = Layout(encoding, separator, None if sheet is None else str(sheet))
    reading = Reading(
        layout, header_row, mark, decimals, day_first, low_is_urgent, words, conditions(where), skip_invalid
    )
    with in_file(display_name(path)), collector_paused():
        book = _read_order_book(read_bytes(path), columns, reading, progress or (lambda share: None))
        scale, choices, warnings = book.scale, book.choices, book.doubts
        if (low_is_urgent or words) and not choices.get("priority", "").startswith("column"):
            raise ParameterError(
                "--low-is-urgent and --priority-words need a priority column; give --priority"
            )
        products = {name: index for index, name in enumerate(dict.fromkeys(book.products))}
        limits = {} if capacities is None else from_table(str(capacities), products, mark, warnings)
        limits |= from_options(capacity, product_capacity, products, mark)
        scaled = {name: limit * scale for name, limit in limits.items()}
        instance = Instance(
            ids=book.ids,
            demands=book.demands,
            priorities=book.priorities,
            product_indices=list(map(products.__getitem__, book.products)),
            products=[Product(name, scaled.get(name)) for name in products],
            name=name_after(path),
            periods=periods,
            capacity=scaled.get(None),
            source={"importer": "orders", "scale": scale, "low_is_urgent": book.negated},
        )
        if book_columns:
            header = book.header.cells if book.header else []
            instance, kept, too_large = with_book_columns(instance, header, book.rows, book.positions)
            warnings += too_large
            if kept:
                choices["kept"] = f"the book's {counted(len(kept), 'column')}, for the exported plan"
                choices["kept"] += "; --no-book-columns leaves them out"
        if obstacle := closed_form_bound(instance).infeasible:
            units = f" (quantities times {scale:,})" * (scale > 1)
            warnings.append(f"no plan can keep the capacities: {obstacle}{units}")
        if strict and warnings:
            raise InputError(*(f"{warning} (an error under --strict)" for warning in warnings))
    listed = [f"{name or 'total'} {decimal_text(limit)}" for name, limit in limits.items()]
    choices["capacities"] = ", ".join(listed[:8]) + ", ..." * (len(listed) > 8) or "none"
    return Imported(instance, scale, choices, book.skipped, warnings)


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


class OrderBook(NamedTuple):
    """The orders as columns, and the account of their reading."""

    header: Row | None
    rows: list[list[str]]  # each order's cells
    positions: dict[str, int]  # the columns, by role
    ids: list[str]
    demands: list[int]
    priorities: list[int]
    products: list[str]
    scale: int  # demands are the quantities times this
    negated: bool  # priorities are the user's numbers, negated
    choices: dict[str, str]
    skipped: dict[int, str]  # by row number, the reason
    doubts: list[str]


class OrderLines:
    """The rows that are meant as orders, less those found to be unusable."""

    def __init__(self, body: Body, columns: Columns, lines: Lines, indices: list[int]) -> None:
        self.columns, self.invalid = columns, dict[int, str]()
        self._body, self._lines, self._indices = body, lines, indices

    @property
    def rows(self) -> list[Row]:
        return self._kept(self._body.rows)

    @property
    def numbers(self) -> list[int]:
        return self._kept(self._body.numbers)

    def column(self, position: int | None) -> list[str]:
        """With what a line inherits."""
        return self._kept(self._lines.column(position))

    def cells(self, role: str) -> list[str]:
        return self.column(self.columns.positions.get(role))

    def filled_rows(self) -> list[list[str]]:
        """Each order's cells. A plan parts an order's lines, so a further line gets what its first states."""
        rows = {index: self._body.rows[index].cells for index in self._indices}
        if further := self._lines.inheriting(self._indices):
            width = max(len(row.cells) for row in self._body.rows)
            rows |= {index: rows[index] + [""] * (width - len(rows[index])) for index in further}
            for position in range(width):
                # A column that some further line fills is about lines, and its blanks are meant.
                if position in self.columns.positions.values() or not any(rows[i][position] for i in further):
                    inherited = self._lines.column(position)
                    for index in further:
                        rows[index][position] = inherited[index]
        return list(rows.values())

    def refuse(self, reasons: Mapping[int, str]) -> None:
        """`reasons` are by row number."""
        if reasons:
            self.invalid |= reasons
            self._indices = [index for index in self._indices if self._body.numbers[index] not in reasons]

    def _kept(self, column: list[Cell]) -> list[Cell]:
        return column if len(column) == len(self._indices) else list(map(column.__getitem__, self._indices))


def _read_order_book(
    data: bytes, given: Mapping[str, object], reading: Reading, progress: Callable[[float], None]
) -> OrderBook:
    wanted = {role: None if given[role] is None else str(given[role]) for role in ROLES}

    def fit(row: Row) -> float:
        return header_fit(row, wanted)

    table = read_table(
        data, lambda head: max(map(fit, head)), reading.layout, lambda done: progress(done / 2)
    )
    if not table.rows:
        raise InputError("the table is empty")
    choices, doubts = dict(table.choices), list(table.doubts)

    rows, upper = with_joined_header(table.rows, fit, reading.header_row, doubts)
    columns = find_columns(rows, wanted, reading.header_row, doubts)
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

    orders, left_out = _order_lines(body, columns, above, reading, choices, doubts)
    progress(0.75)

    _refuse_misshapen(orders, choices)
    quantities = _quantities(orders, reading, doubts)
    priorities, negated = _priorities(orders, reading, choices, doubts)
    numbers = orders.numbers
    _refuse_unusable(
        dict(sorted(orders.invalid.items())), any_left=bool(numbers), allowed=reading.skip_invalid
    )
    if spanned := set(table.merged.get(columns.positions["demand"], ())).intersection(numbers):
        doubts.append(
            f"A merged quantity counts again for each further row ({named_rows(sorted(spanned))}); "
            "if it is meant once, unmerge it and give each row its own."
        )
    demands, scale = _demands(numbers, quantities)
    if scale > 1:
        choices["scale"] = f"quantities times {scale:,}, to make them whole"
    products = _names(orders.cells("product")) if "product" in columns.positions else ["all"] * len(numbers)
    names = _names(orders.cells("id"))
    doubt_codes("id", names, numbers, doubts)
    doubt_codes("product", products, numbers, doubts)
    doubt_spellings(products, numbers, doubts)
    ids = _unique_ids(names, numbers, choices)
    skipped = dict(sorted((table.left_out | left_out | orders.invalid).items()))
    progress(0.9)
    return OrderBook(
        columns.header,
        orders.filled_rows(),
        columns.positions,
        ids,
        demands,
        priorities,
        products,
        scale,
        negated,
        choices,
        skipped,
        doubts,
    )


def _order_lines(
    body: Body,
    columns: Columns,
    above: list[Row],
    reading: Reading,
    choices: dict[str, str],
    doubts: list[str],
) -> tuple[OrderLines, dict[int, str]]:
    """The rows that are orders and wanted; and by row number, what each other row is."""
    if not body.rows:
        raise InputError("there are no orders below the header")
    amounts = rough_amounts(body.column(columns.positions["demand"]), reading.decimal)
    kinds = rows_without_load(body, columns, above, amounts, doubts)
    totals = lines_of_totals(body, columns, amounts, kinds, doubts)
    # An order's first line may hold its total, or no quantity at all.
    ids = body.column(columns.positions.get("id"))
    headings = {index for index, kind in kinds.items() if kind == HEADING}
    headings |= {index for index in totals if ids[index] and not total_label(ids[index])}
    kinds |= totals
    indices = [index for index in range(len(amounts)) if index not in kinds]
    lines = Lines(body, columns, sorted([*indices, *headings]), doubts)
    if unwanted := unwanted_rows(body, columns, lines, indices, reading.where, doubts):
        indices = [index for index in indices if index not in unwanted]
    if inheriting := lines.inheriting(indices):
        choices["continued"] = f"{body.named(inheriting)}: blank cells are taken from the first line above"
    left_out = {body.numbers[index]: kind for index, kind in (kinds | unwanted).items()}
    return OrderLines(body, columns, lines, indices), left_out


def _names(cells: list[str]) -> list[str]:
    """As plain text, without the two wrappings that keep a cell text in a spreadsheet."""
    names = list(map(str, cells))
    text = "".join(names)
    if '="' not in text and "'" not in text:
        return names
    return [
        match[1].strip() if (match := _TEXT_FORMULA.fullmatch(name)) else unguarded(name) for name in names
    ]


def _refuse_misshapen(orders: OrderLines, choices: dict[str, str]) -> None:
    """Rows with shifted cells, or without a product."""
    header, positions = orders.columns.header, orders.columns.positions
    reasons = {}
    if header and "separator" in choices:
        width = max(position for position, cell in enumerate(header.cells) if cell) + 1
        width, full = max(width, max(positions.values()) + 1), len(header.cells)
        uneven = [row for row in orders.rows if not len(row.cells) == width == full]
        if short := [row.number for row in uneven if len(row.cells) < full]:
            choices["short rows"] = f"{len(short):,} with fewer cells than the header, such as row {short[0]}"
        reason = f"more cells than the header's {width}, as if text with a separator lacks quotes"
        reasons = {row.number: reason for row in uneven if any(row.cells[width:])}
    if "product" in positions:
        products = _names(orders.cells("product"))
        if void := {name for name in set(products) if not name or name.casefold() in _PLACEHOLDERS}:
            rows = zip(orders.numbers, products, strict=True)
            reasons |= {number: "no product" for number, name in rows if name in void}
    orders.refuse(reasons)


def _quantities(orders: OrderLines, reading: Reading, doubts: list[str]) -> dict[int, Fraction]:
    """By row number. Equal cells share one Fraction."""
    cells, numbers, header = orders.cells("demand"), orders.numbers, orders.columns.header
    read = read_quantities(cells, numbers, reading.decimal, doubts)
    if header and (unit := orders.columns.unit) is not None:
        doubt_units(orders.column(unit), numbers, doubts, header.cells[unit])
    usable = {}  # by identity, since a Fraction is slow to hash
    for key, quantity in {id(quantity): quantity for quantity in read if quantity is not None}.items():
        if (rounded := quantity if reading.decimals is None else round(quantity, reading.decimals)) > 0:
            usable[key] = rounded
    keys = zip(numbers, map(id, read), strict=True)
    quantities = {number: usable[key] for number, key in keys if key in usable}
    if len(quantities) < len(numbers):
        fault = "the quantity must be a number above 0, got "
        unusable = (row for row in zip(numbers, cells, strict=True) if row[0] not in quantities)
        orders.refuse({number: fault + shown(cell) if cell else "no quantity" for number, cell in unusable})
    return quantities


def _priorities(
    orders: OrderLines, reading: Reading, choices: dict[str, str], doubts: list[str]
) -> tuple[list[int], bool]:
    """One for each order that is left, and whether they are the user's numbers negated."""
    columns, numbers = orders.columns, orders.numbers
    ranking = read_urgency(
        {role: orders.cells(role) for role in ("priority", "due") if role in columns.positions},
        numbers,
        doubts,
        words=reading.priority_words,
        mark=reading.decimal,
        day_first=reading.day_first,
        low_is_urgent=reading.low_is_urgent,
        due_name=columns.describe("due") if "due" in columns.positions else "",
    )
    meanings = {role: f"{columns.describe(role)}: {meaning}" for role, meaning in ranking.meanings.items()}
    choices |= meanings or {"priority": "equal for all"}
    orders.refuse(ranking.unusable)
    ranked = zip(numbers, ranking.priorities, strict=True)
    return [priority for number, priority in ranked if number not in ranking.unusable], ranking.negated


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


def _demands(numbers: list[int], quantities: Mapping[int, Fraction]) -> tuple[list[int], int]:
    """The quantities of these rows made whole, and by what scale."""
    ratios = [quantities[number].as_integer_ratio() for number in numbers]
    distinct = set(ratios)
    scale = whole_scale(Fraction(1, denominator) for denominator in {ratio[1] for ratio in distinct})
    demands = [numerator * scale // denominator for numerator, denominator in ratios]
    if (largest := max(demands)) > MAX_DEMAND:
        finest = max(numbers, key=lambda number: quantities[number].denominator)
        cure = "; use a larger unit"
        if scale > 1:
            cure = f", once scaled for the {len(str(scale)) - 1} decimals in row {finest}; use --round"
        row = numbers[demands.index(largest)]
        raise LimitError(f"row {row}: the quantity is past the limit of {MAX_DEMAND:,}{cure}")
    return demands, scale


def _unique_ids(names: list[str], numbers: list[int], choices: dict[str, str]) -> list[str]:
    """An order without an id is named after its row; the second with an id gets #2, and so on."""
    given = [name or f"row {number}" for name, number in zip(names, numbers, strict=True)]
    choices.setdefault("id", "the row number")
    uses = dict.fromkeys(given, 0)
    if len(uses) == len(given):
        return given
    ids, example = [], ""
    for order in given:
        use, unique = uses[order] + 1, order
        if use > 1:
            while (unique := f"{order}#{use}") in uses:
                use += 1
            example = example or unique
        uses[order] = use
        ids.append(unique)
    choices["id"] += f"; {len(given) - len(uses):,} repeated, and made unique as in {shown(example)}"
    return ids
