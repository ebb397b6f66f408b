"""Picks the rows that may be totals, because they carry a label or have a gap."""

from collections.abc import Collection
from typing import NamedTuple

from plp_data.planning.layout.columns import Columns
from plp_data.planning.layout.header import Body
from plp_data.planning.rows.totals.labels import (
    Label,
    is_unmistakable,
    labels_among,
    split_label,
)


class KeyColumns:
    """The columns that an order fills and a total tends to leave blank.

    They are the order's number, the product, and further ones such as the due date. If the book has no
    numbers or no products, that column is blank throughout.
    """

    def __init__(self, body: Body, columns: Columns) -> None:
        self.ids = body.column(columns.positions.get("id"))
        self.products = body.column(columns.positions.get("product"))
        self.further = [body.column(position) for position in _further_positions(body, columns)]
        self.all = [self.ids, self.products, *self.further]
        self.has_ids, self.has_products = any(self.ids), any(self.products)
        # Where there is only one key column, a label takes its place, and no other gap can show.
        self.show_gaps = self.has_ids + self.has_products + sum(map(any, self.further)) > 1


class Suspect(NamedTuple):
    """A row that may be a total."""

    keys: tuple[str, ...]  # These are its cells in the key columns, with a blank where the label stands.
    label: Label | None = None
    group: str = ""  # This is the rest of the labelled cell: "Bolt" of "Bolt Total".
    has_gap: bool = True
    is_labelled_total: bool = False
    word_is_first: bool = False  # This tells "Total Bolt" from "Bolt Total".

    @property
    def product(self) -> str:
        return self.keys[1]

    @property
    def is_blank(self) -> bool:
        return not any(self.keys)

    @property
    def shape(self) -> tuple[object, ...]:
        """Suspects have the same shape if they have the same kind of label and the same gaps."""
        return self.label, *map(bool, self.keys)


def find_suspects(
    body: Body, keys: KeyColumns, amounts: list[int | None], left_out: Collection[int]
) -> dict[int, Suspect]:
    """Return the suspects by their indices, in the order of the book."""
    used = [column for column in keys.all if any(column)]
    with_gap = {index for column in used if not all(column) for index, cell in enumerate(column) if not cell}
    ordered = {product for index, product in enumerate(keys.products) if index not in with_gap}
    labelled = _labelled_cells(body, keys, with_gap, ordered)
    suspects = {}
    for index in sorted(with_gap | labelled.keys()):
        order, product = keys.ids[index], keys.products[index]
        cell, label = labelled.get(index, ("", None))
        if index in left_out or not amounts[index] or numbered_order(order, product, cell):
            continue
        cells = tuple([column[index] for column in keys.all])
        if label is None:
            suspects[index] = Suspect(cells)
            continue
        has_gap, is_numbered = index in with_gap or not keys.show_gaps, order not in ("", cell)
        if not has_gap and (
            label is Label.COUNT or cell not in cells or (is_numbered and label is not Label.TOTAL)
        ):
            continue
        label, group = split_label(cell, label, ordered)
        if unmistakable_label(cell):
            is_total = True
        elif is_numbered:
            is_total = False
        elif label is Label.TOTAL:
            is_total = has_gap and total_and_gap(cell, cells)
        else:
            is_total = (
                label is Label.MENTION and index in with_gap and group_total_and_gap(group, product, ordered)
            )
        cells = tuple("" if key == cell else key for key in cells)
        suspects[index] = Suspect(cells, label, group, has_gap, is_total, not cell.startswith(group))
    return suspects


def numbered_order(order: str, product: str, labelled_cell: str) -> bool:
    """A row with its own number and a product is an order, whatever its other cells say.

    Example:
        Customer,Order,Product,Quantity,Due date
        Acme,1,Oil,5,2027-01-07
        Acme,2,Oil,6,2027-01-07
        Subtotal Ltd,3,Oil,11,          <- order
    """
    return bool(order and product) and labelled_cell not in (order, product)


def unmistakable_label(cell: str) -> bool:
    """A row with a word such as "Subtotal" in a key column, or beside a gap, is a total.

    Example:
        Order,Product,Quantity
        1,Bolt,40
        2,Nut,30
        3,Subtotal,99                   <- total, with a warning
    """
    return is_unmistakable(cell)


def total_and_gap(cell: str, keys: tuple[str, ...]) -> bool:
    """A row with a gap and no number is a total if a key cell says only "Total", or asterisks mark it.

    In a row without a product, the word may stand in any column.

    Example:
        Order,Product,Quantity
        1,Bolt,40
        2,Nut,30
        Total,,99                       <- total, with a warning
    """
    return cell in keys or cell[0] == "*" or not keys[1]


def group_total_and_gap(group: str, product: str, ordered: set[str]) -> bool:
    """A row with a gap and no number is a total if it says "Total" beside the name of an ordered product.

    So "Bolt Total" is a total, and "Total Care" is not. In a row without a product, any name will do.

    Example:
        Order,Product,Quantity
        1,Bolt,40
        2,Bolt,30
        ,Bolt Total,71                  <- total, with a warning
    """
    return not product or group in ordered


def _further_positions(body: Body, columns: Columns) -> list[int]:
    """Return the columns of urgency. A book with neither those nor numbers has its well-filled columns."""
    positions = columns.positions
    further = [positions[role] for role in ("due", "priority") if role in positions]
    if not further and "id" not in positions:
        sample = body.rows[:200]
        for position in range(min(max(len(row.cells) for row in sample), 8)):
            filled = sum(any(row.cells[position : position + 1]) for row in sample)
            if position not in positions.values() and 2 * filled >= len(sample):
                further.append(position)
    return further


def _labelled_cells(
    body: Body, keys: KeyColumns, with_gap: set[int], ordered: set[str]
) -> dict[int, tuple[str, Label]]:
    """Return the plainest labelled cell of each row that has one, with its label, by the row's index.

    Labels are sought in the first column, in the key columns, and in every cell of a row with a gap.
    """
    labels: dict[str, Label] = {}
    indices: set[int] = set()
    first = body.column(0)
    for column in keys.all if any(key is first for key in keys.all) else (first, *keys.all):
        if found := labels_among(column):
            labels |= found
            indices.update(index for index, cell in enumerate(column) if cell in found)
    if found := labels_among([cell for index in with_gap for cell in body.rows[index].cells]):
        labels |= found
        indices |= with_gap
    labelled = {}
    for index in indices:
        cells = [
            cell
            for cell in (keys.products[index], keys.ids[index], *body.rows[index].cells)
            if cell in labels
        ]
        if index in with_gap:
            # A product that is ordered elsewhere, such as "Total Care", only sounds like a label.
            cells = [cell for cell in cells if cell not in ordered or labels[cell] is Label.TOTAL]
        if cells:
            cell = min(cells, key=lambda cell: labels[cell] is not Label.TOTAL)
            labelled[index] = cell, labels[cell]
    return labelled
