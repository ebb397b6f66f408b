"""This module matches order lines and lots whose ids have shifted since the last plan.

For example, 4712#2 becomes 4712 once the first line of that order is done.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product
from operator import eq

from plp_data.formats.plan_tables import PlanTable
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance
from plp_data.model.numbers import is_moderate, parse_decimal
from plp_data.model.plans import plain_spelling
from plp_data.model.source import source_of
from plp_data.planning.sheets.plan_sheets import Units, book_headings

_LINE = re.compile(r"#[0-9]+(?=(/L[0-9]+)?$)")
_LOT = re.compile(r"/L([0-9]{1,9})$")
_MOST_PAIRS = 250_000  # of one order's old and new lines; past it, they stay matched by id

Cells = tuple[object, ...]  # the product, the quantity, and the book's own columns


def with_lines_rematched(entries: dict[int, int], table: PlanTable, instance: Instance) -> dict[int, int]:
    """Return the matches, with the lines of each order paired by their cells in place of their ids.

    `entries` gives, for each order, the entry of the table that has the same id.
    """
    if not any(map(_LINE.search, (*table.ids, *instance.ids))) or not any(table.column("product")):
        return entries
    old_cells, new_cells = _comparable_cells(table, instance)
    old_lines, rematched = _lines_by_order(table.ids), dict(entries)
    for order, new in _lines_by_order(instance.ids).items():
        old = old_lines.get(order, [])
        by_id = {line: entries[line] for line in new if line in entries}
        renumbered = len(old) * len(new) > 1 or not by_id
        if not renumbered or len(old) * len(new) > _MOST_PAIRS or not set(by_id.values()) <= set(old):
            continue
        if len(by_id) == len(new) and all(new_cells[line] == old_cells[by_id[line]] for line in new):
            continue
        for line in by_id:
            del rematched[line]
        rematched |= _most_alike(
            {line: new_cells[line] for line in new}, {e: old_cells[e] for e in old}, by_id
        )
    return dict(sorted(rematched.items()))


def with_lots_rematched(
    entries: dict[int, int], table: PlanTable, instance: Instance, periods: Sequence[int | str]
) -> dict[int, int]:
    """Return the matches, with the lots of a partly made order in the places of those still to make.

    What is left of such an order is split afresh, so its lots are numbered from 1 again.

    `periods` has each entry's period, or its old label if the horizon lacks it.
    """
    old_lines: dict[object, list[list[int]]] = defaultdict(list)
    for line, lots in _lots_by_line(table.ids).items():
        old_lines[plain_spelling(_LINE.sub("", line))].append(lots)
    old_cells, new_cells = _comparable_cells(table, instance)
    quantities, scale = table.column("quantity"), Units(instance).scale
    rematched, taken = dict(entries), set(entries.values())
    for line, new in _lots_by_line(instance.ids).items():
        candidates = old_lines.get(plain_spelling(_LINE.sub("", line)), [])
        if len(candidates) ** 2 > _MOST_PAIRS or all(len(old) <= len(new) for old in candidates):
            continue
        own, cells = {entries[lot] for lot in new if lot in entries}, new_cells[new[0]]
        free = (old for old in candidates if taken.intersection(old) <= own)
        old = max(
            (old for old in free if old_cells[old[0]][0] in (cells[0], "")),
            key=lambda old: (sum(map(eq, cells, old_cells[old[0]])), not own.isdisjoint(old)),
            default=[],
        )
        left = Fraction(int(instance.demands[new].sum()), scale)
        if len(old) <= len(new) or not _may_exceed([quantities[entry] for entry in old], left):
            continue
        kept = set(_still_to_make(old, periods, instance)[: len(new)])
        # Both are in the sequence of their numbers, which has the larger lots first.
        rematched |= zip(new, filter(kept.__contains__, old), strict=True)
        taken -= own
        taken |= kept
    return dict(sorted(rematched.items()))


def _lots_by_line(ids: Sequence[str]) -> dict[str, list[int]]:
    """Return each line's lots, sorted by their numbers. A line that was not split is its own one lot."""
    lots: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for index, name in enumerate(ids):
        lot = _LOT.search(name)
        lots[name[: lot.start()] if lot else name].append((int(lot[1]) if lot else 0, index))
    return {line: [index for _, index in sorted(numbered)] for line, numbered in lots.items()}


def _may_exceed(quantities: Sequence[str], left: Fraction) -> bool:
    """Return whether the old lots may total more than is left. If not, only the lot size has grown."""
    numbers = (parse_decimal(text.replace(",", ".")) for text in quantities)
    amounts = [Fraction(number) for number in numbers if number is not None and is_moderate(number)]
    return len(amounts) < len(quantities) or sum(amounts) > left


def _still_to_make(lots: list[int], periods: Sequence[int | str], instance: Instance) -> list[int]:
    """Return the lots, with those first that are likeliest still to be made.

    Lots before the horizon count as done. If the order has shrunk by more than those, it loses its last lots.
    """
    outside = sorted((period, lot) for lot in lots if isinstance(period := periods[lot], str))
    past = [lot for label, lot in outside if instance.labels and label < instance.labels[0]]
    inside = sorted((period, lot) for lot in lots if isinstance(period := periods[lot], int))
    return [lot for _, lot in inside] + [lot for _, lot in outside[len(past) :]] + past[::-1]


def _lines_by_order(ids: Sequence[str]) -> dict[object, list[int]]:
    """Return the positions of each order's lines. Lots with different numbers are kept apart."""
    lines: dict[object, list[int]] = defaultdict(list)
    for index, name in enumerate(ids):
        lines[plain_spelling(_LINE.sub("", name))].append(index)
    return lines


def _comparable_cells(table: PlanTable, instance: Instance) -> tuple[list[Cells], list[Cells]]:
    """Return the cells of each old entry and of each new order, spelled so that they can be compared."""
    units = Units(instance)
    columns: dict[str, Sequence[str]] = {
        "product": [order.product for order in instance.orders],
        "quantity": [str(units.quantity(order.demand)) for order in instance.orders],
    }
    with suppress(InputError):
        own = source_of(instance).book_columns()
        named = zip(book_headings(instance, own), own, strict=True)
        columns |= {name: column.cells for name, column in named if name in table.header}
    old = (map(plain_spelling, table.column(name)) for name in columns)
    new = (map(plain_spelling, cells) for cells in columns.values())
    return list(zip(*old, strict=True)), list(zip(*new, strict=True))


def _most_alike(new: dict[int, Cells], old: dict[int, Cells], by_id: dict[int, int]) -> dict[int, int]:
    """Pair new and old lines of one product, those with the most equal cells first. The id breaks ties."""
    pairs = sorted(
        (
            new[line][0] != old[entry][0],
            -sum(map(eq, new[line], old[entry])),
            by_id.get(line) != entry,
            line,
            entry,
        )
        for line, entry in product(new, old)
        if new[line][0] == old[entry][0] or by_id.get(line) == entry
    )
    matches, taken = {}, set()
    for *_, line, entry in pairs:
        if line not in matches and entry not in taken:
            matches[line] = entry
            taken.add(entry)
    return matches
