"""This module sets out the last plan and the new book alike, as orders that consist of lines and lots."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from plp_data.formats.plan_tables import DECISION_COLUMNS, PlanTable, is_reserved
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance
from plp_data.model.plans import plain_spelling
from plp_data.model.source import source_of
from plp_data.planning.layout.contents import are_row_counts
from plp_data.planning.layout.vocabulary import header_words
from plp_data.planning.replan.plan_cells import PlanColumns
from plp_data.tables.cells.words import words

_FURTHER_LINE = re.compile(r"(?s)(.+)#[0-9]+")
_LOT = re.compile(r"(?s)(.+)/L([0-9]{1,9})")
_ROW_ID = re.compile(r"row ([0-9]{1,9})")
_LINE_NUMBER = re.compile(r"[0-9]+([.,/-][0-9]+)*|")


class Side(NamedTuple):
    """One side of the comparison is the last plan or the new book. Each list has a cell for each row."""

    ids: Sequence[str]
    orders: list[str]  # the id without the endings that the import gave it
    lines: list[str]  # the id without the ending of a lot
    lots: list[int]  # the number of the lot, or 0
    products: Sequence[str]
    columns: dict[str, Sequence[str]]  # the book's own, by their names in the book

    def lines_by_order(self, wanted: Collection[str]) -> dict[str, list[list[int]]]:
        """Return the lines of some orders. A line is the list of its lots' rows, sorted by their numbers."""
        found: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for row, order in enumerate(self.orders):
            if order in wanted:
                found[order][self.lines[row]].append(row)
        return {
            order: [sorted(rows, key=self.lots.__getitem__) for rows in lines.values()]
            for order, lines in found.items()
        }


def both_sides(
    tables: Sequence[PlanTable], instance: Instance, *, in_lots: bool
) -> tuple[Side, Side, list[str]]:
    """Return the old side, the new side, and the names of the columns that may hold line numbers.

    The old side has the rows of the plan, and then those of any further tables.
    """
    own = []
    with suppress(InputError):
        own = source_of(instance).book_columns()
    shared = [column for column in own if _heading(column.name, tables[0], instance)]
    old_columns: dict[str, Sequence[str]] = {
        c.name: [cell for table in tables for cell in table.column(_heading(c.name, table, instance))]
        for c in shared
    }
    new_columns: dict[str, Sequence[str]] = {column.name: column.cells for column in shared}
    old_ids = [name for table in tables for name in table.ids]
    old_products = [cell for table in tables for cell in table.column("product")]
    # In a book that was not split, an ending like a lot's is the book's own.
    unsplit = set() if in_lots else {lot[1] for lot in map(_LOT.fullmatch, instance.ids) if lot}
    old = _side(old_ids, old_products, old_columns, unsplit)
    new = _side(instance.ids, [o.product for o in instance.orders], new_columns, unsplit)
    names = {*old.lines, *new.lines}
    old, new = _with_common_ids(_with_orders(old, names), _with_orders(new, names))
    return old, new, [c.name for c in shared if not c.role and _names_a_line(c.name)]


def _heading(name: str, table: PlanTable, instance: Instance) -> str:
    """Return the heading under which the table has a column of the book, or "" if it has none."""
    heading = table.heading(f"{name} (book)") or table.heading(name) or ""
    if heading in DECISION_COLUMNS and "period" in table.header:
        # A plan without the planner's own columns has those of the book under these names.
        is_planners = PlanColumns(table, instance).position(heading) == table.header.index(heading)
        return "" if is_planners else heading
    return "" if is_reserved(heading, dated=True) else heading


def _side(
    ids: Sequence[str], products: Sequence[str], columns: dict[str, Sequence[str]], unsplit: set[str]
) -> Side:
    lines, lots = list(ids), [0] * len(ids)
    for row, name in enumerate(ids):
        if "/L" not in name or not (lot := _LOT.fullmatch(name)) or lot[1] in unsplit:
            continue
        # An id that stands in one of the book's own cells was not made by the import.
        if all(cells[row] != name for cells in columns.values()):
            lines[row], lots[row] = lot[1], int(lot[2])
    return Side(ids, lines, lines, lots, products, columns)


def _with_orders(side: Side, names: set[str]) -> Side:
    """Take the ending off each further line's id. "PO#2" is no line unless there is an order "PO"."""
    orders = list(side.lines)
    for row, name in enumerate(side.lines):
        if "#" in name and (line := _FURTHER_LINE.fullmatch(name)):
            cells = [cells[row] for cells in side.columns.values()]
            if name not in cells and (
                line[1] in names or plain_spelling(line[1]) in map(plain_spelling, cells)
            ):
                orders[row] = line[1]
    return side._replace(orders=orders)


def _with_common_ids(old: Side, new: Side) -> tuple[Side, Side]:
    """If the sides took their ids from different columns, go by the order numbers that both have."""
    # A count of the rows passes from order to order, so it is the last resort.
    for name in sorted(old.columns, key=lambda name: are_row_counts(new.columns[name][:100])):
        if _holds(old.columns[name], old.orders):
            pair = old, _with_orders_from(new, name, old)
        elif _holds(new.columns[name], new.orders):
            pair = _with_orders_from(old, name, new), new
        else:
            continue
        has_changed = (pair[0].orders, pair[1].orders) != (old.orders, new.orders)
        if has_changed and _common_orders(*pair) > _common_orders(old, new):
            return pair
    return old, new


def _common_orders(old: Side, new: Side) -> int:
    return len(set(map(plain_spelling, set(old.orders))).intersection(map(plain_spelling, set(new.orders))))


def _with_orders_from(side: Side, name: str, other: Side) -> Side:
    """Take the orders from a column. A blank cell continues the book's row above, if it does in `other`."""
    cells = side.columns[name]
    orders = [cell or order for cell, order in zip(cells, side.orders, strict=True)]
    pairs = zip(other.columns[name], other.orders, strict=True)
    if not all(cells) and not any(_ROW_ID.fullmatch(order) for cell, order in pairs if not cell):
        # A plan is sorted by period, so only an id such as "row 7" tells which row was above.
        rows = {int(found[1]): row for row, o in enumerate(side.orders) if (found := _ROW_ID.fullmatch(o))}
        above: dict[str, str] = {}
        for number, row in sorted(rows.items()):
            continues = not cells[row] and number - 1 in rows
            above[side.orders[row]] = above[side.orders[rows[number - 1]]] if continues else orders[row]
        orders = [above.get(old_order, order) for old_order, order in zip(side.orders, orders, strict=True)]
    return side._replace(orders=orders)


def _holds(cells: Sequence[str], orders: Sequence[str]) -> bool:
    pairs = zip(cells, orders, strict=True)
    return any(cells) and all(a in (b, "") or plain_spelling(a) == plain_spelling(b) for a, b in pairs)


def _names_a_line(heading: str) -> bool:
    """Return whether the heading is one such as "Pos." or "SO line no", and not one such as "Line total"."""
    parts, names = header_words(heading), words("planning.line_number")
    others = [part for part in parts if part not in names]
    beside = set(header_words(" ".join(words("headers.id.usual") + words("headers.id.with"))))
    is_plain = all(part in beside for part in others)
    return "".join(parts) in names or (len(others) < len(parts) and is_plain)


def line_number_column(old: Side, new: Side, candidates: Sequence[str]) -> str | None:
    """Return the first of the columns whose cells behave as line numbers do."""
    return next(
        (
            name
            for name in candidates
            if all(_tells_lines_apart(side, name) for side in (old, new)) and not _counts_rows(old, new, name)
        ),
        None,
    )


def _tells_lines_apart(side: Side, name: str) -> bool:
    """Return whether the cells are numbers that go with one product each, or differ from line to line."""
    keys = list(zip(side.orders, side.columns[name], strict=True))
    if all(map(_LINE_NUMBER.fullmatch, set(side.columns[name]))):
        # A line that is delivered in parts may have several rows.
        filled = {(key, product) for key, product in zip(keys, side.products, strict=True) if key[1]}
        return len(filled) == len({key for key, _ in filled})
    return len(set(keys)) == len(set(side.lines)) and not any(" " in cell for _, cell in keys)


def _counts_rows(old: Side, new: Side, name: str) -> bool:
    """Return whether the column merely counts the book's rows, so that numbers pass from order to order."""
    owners = []
    for side in (old, new):
        owner = {cell: order for cell, order in zip(side.columns[name], side.orders, strict=True) if cell}
        lines = {line for cell, line in zip(side.columns[name], side.lines, strict=True) if cell}
        if len(owner) < len(lines):
            return False
        owners.append({plain_spelling(cell): order for cell, order in owner.items()})
    before, now = owners
    numbers = {number for number in (*before, *now) if not isinstance(number, str) and number < 10**18}
    in_steps_of_one = any(number + 1 in numbers for number in numbers)
    return in_steps_of_one and any(now.get(number, order) != order for number, order in before.items())
