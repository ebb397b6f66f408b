"""Large orders as lots of near-equal size."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeVar

from plp_data.model.errors import LimitError, ParameterError, counted, shown
from plp_data.model.limits import MAX_DEMAND, MAX_ORDERS
from plp_data.model.numbers import decimal_text
from plp_data.planning.findings import Findings
from plp_data.planning.pipeline import OrderBook
from plp_data.planning.plant.capacities import Amount, checked_amount
from plp_data.planning.values.quantities import whole_scale

Cell = TypeVar("Cell")


def checked_max_lot(amount: Amount, mark: str | None) -> Fraction:
    if not (largest := checked_amount("--max-lot", amount, mark)):
        raise ParameterError(f"--max-lot: expected a quantity above 0, got {shown(amount)}")
    return largest


def in_lots(book: OrderBook, largest: Fraction, findings: Findings) -> OrderBook:
    """`largest` is in the book's units. Lots have as many decimals as it or the quantities have."""
    size = decimal_text(largest)
    if max(book.demands) <= largest * book.scale:
        findings.choose("lots", f"no order is larger than {size}")
        return book
    scale = max(book.scale, whole_scale([largest]))
    most, demands = int(largest * scale), [demand * (scale // book.scale) for demand in book.demands]
    counts = [-(-demand // most) for demand in demands]
    if sum(counts) > MAX_ORDERS:
        raise LimitError(
            f"--max-lot {size} makes {sum(counts):,} orders, and the limit is {MAX_ORDERS:,}; "
            "allow larger lots"
        )
    lots = [
        demand // count + (lot < demand % count)
        for demand, count in zip(demands, counts, strict=True)
        for lot in range(count)
    ]
    if max(lots) > MAX_DEMAND:
        raise LimitError(
            f"--max-lot {size} scales a lot past the limit of {MAX_DEMAND:,}; use fewer decimals"
        )
    orders = [order for order, count in enumerate(counts) for _ in range(count)]

    def repeated(column: Sequence[Cell]) -> list[Cell]:
        return list(map(column.__getitem__, orders))

    ids = _lot_ids(book.ids, counts)
    split = [order for order, count in enumerate(counts) if count > 1]
    choices = findings.choices
    if scale > 1:
        choices["scale"] = f"quantities times {scale:,}, to make them whole"
    choices["lots"] = (
        f"{counted(len(split), 'order')} larger than {size} became {len(ids) - len(counts) + len(split):,} "
        f"lots, named as in {shown(ids[split[0]])}"
    )
    return book._replace(
        ids=ids,
        demands=lots,
        scale=scale,
        priorities=repeated(book.priorities),
        products=repeated(book.products),
        windows=book.windows and repeated(book.windows),
        columns=list(map(repeated, book.columns)),
        # The book's own column keeps the whole order's quantity, which is no lot's.
        positions={role: position for role, position in book.positions.items() if role != "demand"},
    )


def _lot_ids(ids: Sequence[str], counts: Sequence[int]) -> list[str]:
    """4711/L1, 4711/L2 and so on, past the book's own ids. A spreadsheet would take 4711/1 for a date."""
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
