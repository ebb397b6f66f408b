"""Capacities from options and from a small table, in the order book's own units."""

import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from plp_data.model.errors import (
    Faults,
    InputError,
    ParameterError,
    in_file,
    printable,
    shown,
    shown_some,
    suggestion,
)
from plp_data.model.numbers import decimal_text
from plp_data.model.option_names import option
from plp_data.planning.findings import Findings
from plp_data.planning.options import Amount, BookOptions, PlantOptions, amounts_by_product
from plp_data.planning.plant.capacity_table import CapacityRow, read_capacity_table
from plp_data.planning.plant.row_periods import Part, looks_dated, read_parts
from plp_data.planning.plant.unordered_products import account_for_unordered
from plp_data.planning.values.quantities import decimal_mark
from plp_data.tables.cells.numbers import read_number
from plp_data.tables.delimited import NumberCell

_LISTED = 8


@dataclass
class Capacities:
    """The keys are the names of products, and None stands for the total."""

    usual: dict[str | None, Fraction] = field(default_factory=dict)
    exceptions: dict[str | None, dict[Part, Fraction]] = field(default_factory=dict)
    unapplied: set[str | None] = field(default_factory=set)  # limited only outside the horizon
    superseded: set[str | None] = field(default_factory=set)  # the plant file's, where the table won

    def during(self, name: str | None, part: Part) -> Fraction | None:
        """Return the capacity for one period or day, or None if there is no limit."""
        return self.exceptions.get(name, {}).get(part, self.usual.get(name))


def read_capacities(
    plant: PlantOptions, book: BookOptions, products: Sequence[str], findings: Findings
) -> Capacities:
    """Return the capacities that the options and the table state.

    An option wins over the table's usual capacity, unless only the option comes from the plant file.
    """
    known, capacities = dict.fromkeys(products), Capacities()
    notes: list[str] = []
    if plant.capacity_table is not None:
        with in_file(str(plant.capacity_table)):
            capacities = _from_table(plant, book, known, findings, notes)
    for name, amount in _from_options(plant, known, book.decimal_mark, findings, notes).items():
        listed = capacities.usual.get(name, amount)
        keyword = option("capacity" if name is None else "product_capacity")
        if listed != amount and name in plant.filed_capacities and not plant.is_table_filed:
            capacities.superseded.add(name)
            notes.append(f"the table overrules the plant file's {_stated(name, amount)}")
            continue
        if listed != amount:
            notes.append(f"{keyword} overrules the table's {_stated(name, listed)}")
        capacities.usual[name] = amount
    if not capacities.exceptions and (unlimited := capacities.unapplied - capacities.usual.keys()):
        names = shown_some(sorted(name or "total" for name in unlimited))
        findings.warn(
            f"{plant.capacity_table}: every row for {names} lies outside the horizon, which leaves no limit; "
            "add a row without a period for the usual capacity"
        )
    findings.choose("capacities", "\n".join([_usual_line(capacities, plant), *notes]))
    return capacities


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


def _stated(name: str | None, amount: Fraction) -> str:
    return f"{printable(name or 'total')} {decimal_text(amount)}"


def _usual_line(capacities: Capacities, plant: PlantOptions) -> str:
    if not capacities.usual:
        return "none, except:" if capacities.exceptions else "none"
    parts = [_stated(name, limit) for name, limit in capacities.usual.items()]
    if len(parts) > _LISTED:
        parts[_LISTED:] = ["..."]
    if plant.horizon:
        parts.append("for each working day" if plant.per_day else f"for each open {plant.horizon.unit}")
    return ", ".join(parts)


def _from_options(
    plant: PlantOptions, products: Collection[str], mark: str | None, findings: Findings, notes: list[str]
) -> dict[str | None, Fraction]:
    rows = [] if plant.capacity is None else [CapacityRow(option("capacity"), None, _cell(plant.capacity))]
    for name, amount in amounts_by_product(plant.product_capacity).items():
        rows.append(CapacityRow(option("product_capacity"), name, _cell(amount)))
    respelled, faults = _respelled(rows, products), Faults()
    for given, row in zip(rows, respelled, strict=True):
        if not _is_ordered(row, products) and given.product not in plant.filed_capacities:
            hint = suggestion(row.product or "", products) if faults.has_room("") else ""
            faults.add(
                f"{row.place}: no order has the product {shown(row.product)}{hint}; correct or remove it"
            )
    try:
        faults.raise_any()
        amounts = _amounts(respelled, mark)
    except InputError as error:
        raise ParameterError(str(error)) from None
    lasting = [row._replace(place="product-capacity") for row in respelled]
    notes += account_for_unordered("the plant file", lasting, respelled, products, findings)
    return {row.product: amounts[at] for at, row in enumerate(respelled) if _is_ordered(row, products)}


def _from_table(
    plant: PlantOptions, book: BookOptions, products: Collection[str], findings: Findings, notes: list[str]
) -> Capacities:
    path = str(plant.capacity_table)
    table = read_capacity_table(path, products, findings)
    rows = _respelled(table.rows, products)
    amounts = _amounts(rows, book.decimal_mark)
    cells = {row.when: row.place for row in reversed(rows) if row.when}
    parts = read_parts(dict(reversed(cells.items())), table.when_name, plant, book.day_first, findings)
    capacities, faults = Capacities(), Faults()
    places: dict[tuple[str | None, Part | None], str] = {}
    are_periods = all(not _is_ordered(row, products) and looks_dated(row.product or "") for row in rows)
    applied, outside = [], []
    for row, amount in zip(rows, amounts, strict=True):
        if not _is_ordered(row, products):
            if not row.product or are_periods:
                faults.add(
                    f'{row.place}: expected a product or "total", got {shown(row.product)}; periods go into '
                    'a column that is called "period"'
                )
            continue
        keys: list[Part | None] = [*parts[row.when]] if row.when else [None]
        if earlier := next((places[row.product, key] for key in keys if (row.product, key) in places), None):
            when = f" in {shown(row.when)}" if row.when else ""
            faults.add(
                f"{row.place}: a second capacity for {shown(row.product or 'the total')}{when}, after that "
                f"of {earlier}; keep one"
            )
        places |= {(row.product, key): row.place for key in keys}
        if not row.when:
            capacities.usual[row.product] = amount
        elif keys:
            capacities.exceptions.setdefault(row.product, {}).update(dict.fromkeys(parts[row.when], amount))
            applied.append(f"{_stated(row.product, amount)} {_during(parts[row.when], plant)}")
        else:
            outside.append(row.when)
            capacities.unapplied |= {row.product} if amount else set()
    faults.raise_any()
    notes += applied[: 2 * _LISTED]
    if len(applied) > 2 * _LISTED:
        notes.append(f"and {len(applied) - 2 * _LISTED:,} more rows for single periods")
    if outside:
        outside = list(dict.fromkeys(outside))
        notes.append(f"not used, as the horizon has no working day then: {shown_some(outside)}")
    if table.unread:
        notes.append(f"the table's other columns are not read: {shown_some(table.unread)}")
    current = [row for row in rows if not row.when or parts[row.when]]
    notes += account_for_unordered(path, current, rows, products, findings)
    return capacities


def _during(parts: list[Part], plant: PlantOptions) -> str:
    """Return in words when an exception holds."""
    if parts[0].day:
        return "a day, on " + " to ".join(dict.fromkeys(str(part.day) for part in (parts[0], parts[-1])))
    slots = dict.fromkeys((parts[0].slot, parts[-1].slot))
    names = list(map(plant.period_name, slots))
    return f"in period {names[0]}" if len(names) == 1 else f"in each period from {' to '.join(names)}"


def _is_ordered(row: CapacityRow, products: Collection[str]) -> bool:
    return row.product is None or row.product in products


def _respelled(rows: list[CapacityRow], products: Collection[str]) -> list[CapacityRow]:
    """Return the rows with each product's accents composed as they are in the book."""
    if all(_is_ordered(row, products) for row in rows):
        return rows
    spellings = {unicodedata.normalize("NFC", product): product for product in products}
    return [
        row._replace(product=spellings.get(unicodedata.normalize("NFC", row.product), row.product))
        if row.product and row.product not in products
        else row
        for row in rows
    ]


def _amounts(rows: list[CapacityRow], mark: str | None) -> list[Fraction]:
    mark = decimal_mark(((row.place, row.amount) for row in rows), mark)
    amounts, faults = [], Faults()
    for row in rows:
        number = read_number(row.amount, mark)
        if number is None or number < 0:
            faults.add(
                f"{row.place}: expected a capacity of 0 or more, as in 2{mark}5, got {shown(row.amount)}"
            )
        amounts.append(number or Fraction())
    faults.raise_any()
    return amounts
