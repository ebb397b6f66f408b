"""Splitting large orders into lots of near-equal size."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeVar

from plp_data.formats.imported import whole_scale
from plp_data.model.errors import LimitError, ParameterError, counted, shown
from plp_data.model.limits import MAX_DEMAND, MAX_ORDERS
from plp_data.model.numbers import decimal_text
from plp_data.model.option_names import option
from plp_data.planning.findings import Findings
from plp_data.planning.options import Amount
from plp_data.planning.orders.reading import Orders, report_scale
from plp_data.planning.plant.capacities import checked_amount

Cell = TypeVar("Cell")


def checked_max_lot(amount: Amount, mark: str | None) -> Fraction:
    if not (largest := checked_amount(option("max_lot"), amount, mark)):
        raise ParameterError(f"{option('max_lot')}: expected a quantity above 0, got {shown(amount)}")
    return largest


def in_lots(orders: Orders, largest: Fraction, findings: Findings) -> Orders:
    """Return the orders with each one above `largest` split into the fewest near-equal lots.

    `largest` is in the book's units. A lot has as many decimals as `largest` or the quantities have.
    """
    size = decimal_text(largest)
    if max(orders.demands) <= largest * orders.scale:
        findings.choose("lots", f"no order is larger than {size}")
        return orders
    scale = max(orders.scale, whole_scale([largest]))
    most, demands = int(largest * scale), [demand * (scale // orders.scale) for demand in orders.demands]
    counts = [-(-demand // most) for demand in demands]
    if sum(counts) > MAX_ORDERS:
        raise LimitError(
            f"{option('max_lot')} {size} makes {sum(counts):,} orders, and the limit is {MAX_ORDERS:,}; "
            "allow larger lots"
        )
    lots = [
        demand // count + (lot < demand % count)
        for demand, count in zip(demands, counts, strict=True)
        for lot in range(count)
    ]
    if max(lots) > MAX_DEMAND:
        raise LimitError(
            f"{option('max_lot')} {size} scales a lot past the limit of {MAX_DEMAND:,}; use fewer decimals"
        )
    origins = [order for order, count in enumerate(counts) for _ in range(count)]

    def repeated(column: Sequence[Cell]) -> list[Cell]:
        return list(map(column.__getitem__, origins))

    ids = _lot_ids(orders.ids, counts)
    split = [order for order, count in enumerate(counts) if count > 1]
    report_scale(scale, findings)
    findings.choose(
        "lots",
        f"{counted(len(split), 'order')} larger than {size} became {len(ids) - len(counts) + len(split):,} "
        f"lots, named as in {shown(ids[split[0]])}",
    )
    return orders._replace(
        ids=ids,
        demands=lots,
        scale=scale,
        priorities=repeated(orders.priorities),
        products=repeated(orders.products),
        windows=orders.windows and repeated(orders.windows),
        columns=list(map(repeated, orders.columns)),
        # The book's own column keeps the whole order's quantity, which is no lot's.
        positions={role: position for role, position in orders.positions.items() if role != "demand"},
    )


def _lot_ids(ids: Sequence[str], counts: Sequence[int]) -> list[str]:
    """Return ids such as 4711/L1 and 4711/L2, skipping any that the book already uses.

    The letter is there because a spreadsheet would take 4711/1 for a date.
    """
    taken, lot_ids = set(ids), []
    for order, count in zip(ids, counts, strict=True):
        if count == 1:
            lot_ids.append(order)
            continue
        number = 0
        for _ in range(count):
            number += 1
            while f"{order}/L{number}" in taken:
                number += 1
            lot_ids.append(f"{order}/L{number}")
    return lot_ids
