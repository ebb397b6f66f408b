"""Capacities from options and from a small table, in the order book's own units."""

import unicodedata
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction

from plp_data.formats.files import read_bytes
from plp_data.model.errors import Faults, InputError, ParameterError, in_file, shown, shown_some, suggestion
from plp_data.planning.findings import Findings
from plp_data.planning.layout.columns import plain_name, usual_positions
from plp_data.planning.values.quantities import decimal_mark, looks_like_number, read_number
from plp_data.tables.delimited import NumberCell, Row, column_key
from plp_data.tables.reading import Layout, read_table

# By product name; None is the total.
Capacities = dict[str | None, Fraction]
Amount = int | float | str
ProductAmounts = Mapping[str, Amount] | Sequence[str]
_Entry = tuple[str, str | None, str]  # place, product, number

_CAPACITY_NAMES = (
    "capacity",
    "dailycapacity",
    "limit",
    "max",
    "maximum",
    "kapazitat",
    "maxperday",
    "capacite",
    "capacidad",
    "capacita",
)


def from_options(
    total: Amount | None, by_product: ProductAmounts | None, products: Collection[str], mark: str | None
) -> Capacities:
    entries: list[_Entry] = [] if total is None else [("--capacity", None, _cell(total))]
    if isinstance(by_product, Mapping):
        entries += [("--product-capacity", name, _cell(amount)) for name, amount in by_product.items()]
    else:
        for text in by_product or ():
            name, equals, number = text.rpartition("=")
            if not equals:
                raise ParameterError(f"--product-capacity: expected PRODUCT=NUMBER, got {shown(text)}")
            entries.append(("--product-capacity", name.strip(), number.strip()))
    try:
        return _checked(entries, products, mark)
    except InputError as error:
        raise ParameterError(str(error)) from None


def checked_amount(option: str, amount: Amount, mark: str | None) -> Fraction | None:
    """None unless it is a number of 0 or more."""
    text = _cell(amount)
    try:
        number = read_number(text, decimal_mark([(option, text)], mark))
    except InputError as error:
        raise ParameterError(str(error)) from None
    return None if number is None or number < 0 else number


def _cell(amount: Amount) -> str:
    return amount if isinstance(amount, str) else NumberCell(amount)


def from_table(path: str, products: Collection[str], mark: str | None, findings: Findings) -> Capacities:
    """A product and a capacity on each row, under any header. The product "total" is the total capacity."""
    with in_file(path):
        rows = read_table(read_bytes(path), lambda head: _header(head) is not None, Layout()).rows
        header = _header(rows[:20])
        start, product_column, capacity_column = header or (0, 0, 1)
        width = len(rows[start - 1].cells) if header else 2
        entries: list[_Entry] = []
        blank: dict[int, str] = {}
        for row in rows[start:]:
            if any(row.cells[width:]):
                raise InputError(
                    f'row {row.number}: more than {width} cells; name the columns "product" and "capacity", '
                    "and put a number that holds the separator in quotes"
                )
            cells = row.cells + [""] * width
            name, number = cells[product_column], cells[capacity_column]
            is_total = name not in products and column_key(name) in ("total", "all")
            is_heading = not (header or entries or is_total or name in products or looks_like_number(number))
            if number and not (is_heading and number.casefold() not in ("n/a", "-", "none")):
                entries.append((f"row {row.number}", None if is_total else name, number))
            elif not number and (is_total or name in products):
                blank[row.number] = name
        if blank:
            findings.warn(
                f"{path}, row{'s' * (len(blank) > 1)} {shown_some(list(blank))}: the capacity of "
                f"{shown_some(list(blank.values()))} is blank, which sets no limit; give a number, or remove "
                "the row"
            )
        if not entries:
            raise InputError("found no capacities; expected a product and a number on each row")
        return _checked(entries, products, mark)


def _header(rows: list[Row]) -> tuple[int, int, int] | None:
    """Where the data begins, and its two columns."""
    for position, row in enumerate(rows):
        keys = list(map(plain_name, row.cells))
        capacity = next((column for column, key in enumerate(keys) if key in _CAPACITY_NAMES), None)
        if capacity is not None and sum(map(bool, keys)) > 1:
            named = iter(usual_positions(row.cells, "product"))
            return position + 1, next(named, int(capacity == 0)), capacity
    return None


def _checked(entries: list[_Entry], products: Collection[str], mark: str | None) -> Capacities:
    mark = decimal_mark(((place, number) for place, _, number in entries), mark)
    capacities: Capacities = {}
    faults = Faults()
    spellings = {unicodedata.normalize("NFC", product): product for product in products}
    for place, name, text in entries:
        if name is not None and name not in products:
            name = spellings.get(unicodedata.normalize("NFC", name), name)
        number = read_number(text, mark)
        if name is not None and name not in products:
            hint = suggestion(name, products) if faults.has_room("") else ""
            faults.add(f"{place}: no order has the product {shown(name)}{hint}; correct or remove it")
        elif name in capacities:
            faults.add(f"{place}: a second capacity for {shown(name or 'the total')}; keep one")
        elif number is None or number < 0:
            faults.add(f"{place}: expected a capacity of 0 or more, as in 2{mark}5, got {shown(text)}")
        else:
            capacities[name] = number
    faults.raise_any()
    return capacities
