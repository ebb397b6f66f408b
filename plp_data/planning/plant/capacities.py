"""Capacities from options and from a small table, in the order book's own units."""

import unicodedata
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any

from plp_data.formats.files import read_bytes
from plp_data.model.errors import Faults, InputError, ParameterError, in_file, shown, shown_some, suggestion
from plp_data.model.limits import check_sizes
from plp_data.model.numbers import decimal_text
from plp_data.model.option_names import option
from plp_data.planning.findings import Findings
from plp_data.planning.layout.columns import plain_name, usual_positions
from plp_data.planning.options import Amount, PlantOptions, ProductAmounts
from plp_data.planning.values.quantities import decimal_mark
from plp_data.tables.cells.numbers import looks_like_number, read_number
from plp_data.tables.cells.words import words
from plp_data.tables.delimited import NumberCell, Row, column_key
from plp_data.tables.reading import Layout, read_table

# The keys are the names of products, and None stands for the total.
Capacities = dict[str | None, Fraction]
_Entry = tuple[str, str | None, str]  # place, product, number

_LISTED = 8


def read_capacities(
    plant: PlantOptions, products: Sequence[str], mark: str | None, findings: Findings
) -> Capacities:
    """Return the capacities that the options state. One that is given directly wins over the table's."""
    known, table = dict.fromkeys(products), plant.capacity_table
    listed = {} if table is None else from_table(str(table), known, mark, findings)
    capacities = listed | _from_options(plant.capacity, plant.product_capacity, known, mark)
    if plant.per_day and not capacities:
        raise ParameterError(
            f"{option('per_day')} needs {option('capacity')}, {option('product_capacity')} "
            f"or {option('capacities')}"
        )
    return capacities


def capacities_by_period(capacities: Capacities, scale: int, plant: PlantOptions) -> dict[str | None, Any]:
    """Return the capacities in the instance's units, each as a number, or as a list if the periods differ.

    A period without a working day gets a total capacity of 0, which closes it for all products.
    """
    limits = {name: limit * scale for name, limit in capacities.items()}
    if plant.horizon is None:
        return limits
    working_days, total = plant.horizon.shares, limits.get(None)
    lists: dict[str | None, Sequence[Fraction | int | None]] = {
        None: [total if days else 0 for days in working_days]
    }
    if plant.per_day:
        check_sizes(periods=len(working_days), products=len(limits) - (None in limits))
        for name, limit in limits.items():
            for_days = {days: limit * days for days in set(working_days)}
            lists[name] = list(map(for_days.__getitem__, working_days))
    return {**limits, **{name: each[0] if len(set(each)) == 1 else each for name, each in lists.items()}}


def describe_capacities(capacities: Capacities, plant: PlantOptions) -> str:
    """Return the line of the import's report that lists the first few capacities."""
    if not capacities:
        return "none"
    parts = [f"{name or 'total'} {decimal_text(limit)}" for name, limit in capacities.items()]
    if len(parts) > _LISTED:
        parts[_LISTED:] = ["..."]
    if plant.horizon:
        parts.append("for each working day" if plant.per_day else f"for each open {plant.horizon.unit}")
    return ", ".join(parts)


def _from_options(
    total: Amount | None, by_product: ProductAmounts | None, products: Collection[str], mark: str | None
) -> Capacities:
    entries: list[_Entry] = [] if total is None else [(option("capacity"), None, _cell(total))]
    if isinstance(by_product, Mapping):
        entries += [(option("product_capacity"), name, _cell(amount)) for name, amount in by_product.items()]
    else:
        for text in by_product or ():
            name, equals, number = text.rpartition("=")
            if not equals:
                raise ParameterError(
                    f"{option('product_capacity')}: expected PRODUCT=NUMBER, got {shown(text)}"
                )
            entries.append((option("product_capacity"), name.strip(), number.strip()))
    try:
        return _checked(entries, products, mark)
    except InputError as error:
        raise ParameterError(str(error)) from None


def checked_amount(place: str, amount: Amount, mark: str | None) -> Fraction | None:
    """Return the amount as a number, or None unless it is one of 0 or more. `place` goes into an error."""
    text = _cell(amount)
    try:
        number = read_number(text, decimal_mark([(place, text)], mark))
    except InputError as error:
        raise ParameterError(str(error)) from None
    return None if number is None or number < 0 else number


def _cell(amount: Amount) -> str:
    return amount if isinstance(amount, str) else NumberCell(amount)


def from_table(path: str, products: Collection[str], mark: str | None, findings: Findings) -> Capacities:
    """Read a table with a product and a capacity on each row. The product "total" means the total."""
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
                f"{path}, {'rows' if len(blank) > 1 else 'row'} {shown_some(list(blank))}: the capacity of "
                f"{shown_some(list(blank.values()))} is blank, which sets no limit; give a number, or remove "
                "the row"
            )
        if not entries:
            raise InputError("found no capacities; expected a product and a number on each row")
        return _checked(entries, products, mark)


def _header(rows: list[Row]) -> tuple[int, int, int] | None:
    """Return the index of the first row of data and the columns of product and capacity, or None."""
    for position, row in enumerate(rows):
        keys = list(map(plain_name, row.cells))
        capacity = next((column for column, key in enumerate(keys) if key in words("headers.capacity")), None)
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
