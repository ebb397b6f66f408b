"""This module words the warnings about orders that may have lost their identity since the last plan."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from plp_data.formats.plan_tables import PlanTable
from plp_data.model.errors import counted, shown, shown_some
from plp_data.model.instance import Instance
from plp_data.model.numbers import decimal_text
from plp_data.model.option_names import option
from plp_data.model.source import GoneOrder
from plp_data.planning.replan.lines import Side
from plp_data.planning.replan.renumbering import Pairing
from plp_data.planning.sheets.edits import find_edits

_ROW_ID = re.compile(r"row [0-9]+(/L[0-9]+)?")
# An ending or a beginning is never added in the middle of a number, as 47110 is not 4711.
_CUT = re.compile(r"(?<=[^0-9])|(?=[^0-9])")
_COUNTED_ON = re.compile(r"(.*[0-9]{3})[-_/][0-9]{1,3}")
_LONGEST_ID = 100


def some_orders(ids: Sequence[str]) -> str:
    return f"{counted(len(ids), 'order')} ({shown_some(ids, 3)})"


def some_pairs(pairs: Sequence[tuple[str, str]], verb: str) -> str:
    """Return the first few pairs of a new and an old id, with the verb between them."""
    examples = [f"{shown(new)} {verb} {shown(old)}" for new, old in pairs[:5]]
    return "; ".join(examples) + (f"; and {len(pairs) - 5:,} more" if len(pairs) > 5 else "")


def warnings_about_matches(table: PlanTable, instance: Instance, pairing: Pairing) -> Iterator[str]:
    if not pairing.entries:
        yield (
            f"no order of the last plan ({shown_some(table.ids, 3)}) is in this book "
            f"({shown_some(instance.ids, 3)}); is it the right plan, and the right {option('id')} column?"
        )
        return
    if all(map(_ROW_ID.fullmatch, instance.ids)):
        yield (
            "the orders are matched by their row numbers, which shift when a row is added or deleted; "
            f"name a column of order numbers with {option('id')}"
        )
    resplit = {instance.ids[row] for line in pairing.resplit for row in line.rows}
    changes: dict[str, list[tuple[str, str, str]]] = {"product": [], "quantity": []}
    for edit in find_edits(table.of_orders(instance, pairing.entries), instance, book=False):
        if edit.column == "product" or edit.order not in resplit:
            changes[edit.column].append((edit.order, edit.found, edit.expected))
    changes["quantity"] += [
        (instance.ids[rows[0]].removesuffix("/L1"), str(decimal_text(before)), str(decimal_text(total)))
        for rows, before, total, _ in pairing.resplit
        if before and total > before and rows[0] in pairing.entries
    ]
    for column, changed in changes.items():
        if changed:
            examples = "; ".join("{} was {}, is {}".format(*map(shown, change)) for change in changed[:3])
            yield (
                f"the {column} of {counted(len(changed), 'order')} differs from the last plan's ({examples});"
                " the match is by id all the same, so check that lines or lots were not renumbered"
            )
    if joined := [instance.ids[line.rows[0]] for line in pairing.resplit if line.joins_periods]:
        yield (
            f"lots that the last plan had in different periods are now joined in {some_orders(joined)}; "
            f"a joined lot takes the pinned or else the earliest period, so check it, or keep "
            f"{option('max_lot')} as it was"
        )


def warnings_about_line_numbers(old: Side, new: Side, pairing: Pairing, column: str) -> Iterator[str]:
    """Warn if the column parts lines that are alike, in a book in which no order has several lines."""
    if pairing.other_numbers and all(len(set(side.orders)) == len(set(side.lines)) for side in (old, new)):
        others = [(cells, new.columns[name]) for name, cells in old.columns.items() if name != column]
        pairs = pairing.other_numbers
        if ids := [new.ids[row] for row, entry in pairs if all(a[entry] == b[row] for a, b in others)]:
            yield (
                f"only the column {shown(column)} has changed for {some_orders(ids)}; such an order counts "
                "as a new line, so rename the column in the book if it holds no line numbers"
            )


def renumbered_orders(
    old: Side, new: Side, gone: Sequence[int], fresh: Sequence[int], line_columns: Sequence[str]
) -> list[tuple[str, str]]:
    """Return the numbers of new and gone orders of one product that differ by an ending or a beginning."""
    if not gone or not fresh:
        return []
    old_orders, new_orders = set(old.orders), set(new.orders)
    left, came = _products(old, gone, new_orders), _products(new, fresh, old_orders)
    pairs = [(name, part) for name in came for part in _parts(name) if part in left]
    pairs += [(part, name) for name in left for part in _parts(name) if part in came]
    # The rest of 00012-002 becomes 00012-003. A stem that many orders share is no order's number.
    # An id that ends in its line number names another line when that number changes.
    numbered = {
        new.orders[row]
        for column in line_columns
        for row in fresh
        if new.orders[row].endswith(f"_{new.columns[column][row]}")
    }
    old_stems, new_stems = _lone_stems(old_orders), _lone_stems(new_orders - numbered)
    pairs += [(name, old_stems[stem]) for stem, name in new_stems.items() if stem in old_stems]
    return [
        (name, before)
        for name, before in dict.fromkeys(pairs)
        if name in came and before in left and left[before] & {"", *came[name]}
    ]


def _products(side: Side, rows: Sequence[int], excepted: set[str]) -> dict[str, set[str]]:
    products: dict[str, set[str]] = {}
    for row in rows:
        if side.orders[row] not in excepted:
            products.setdefault(side.orders[row], set()).add(side.products[row])
    return products


def _parts(name: str) -> list[str]:
    """Return what the id would be without an ending, a beginning or leading zeros."""
    cuts = [cut.start() for cut in _CUT.finditer(name)] if len(name) <= _LONGEST_ID else []
    parts = [*(name[:cut] for cut in cuts), *(name[cut:] for cut in cuts), name.lstrip("0")]
    return [part for part in parts if part and part != name]


def _lone_stems(orders: set[str]) -> dict[str, str]:
    stems = {name: match[1] for name in orders if (match := _COUNTED_ON.fullmatch(name))}
    uses = Counter(stems.values())
    return {stem: name for name, stem in sorted(stems.items()) if uses[stem] == 1}


def warnings_about_letters(encoding: str, new: list[str], gone: list[GoneOrder]) -> list[str]:
    """Warn of ids that a legacy code page may have spoilt, by being misread or by lacking a letter."""
    legacy = not encoding.startswith("utf")
    suspects = [order.id for order in gone if "?" in order.id or (legacy and not order.id.isascii())]
    if not suspects or all(map(str.isascii, new)):
        return []
    return [
        f"the last plan's encoding may have spoilt the ids of {some_orders(suspects)}, which count as gone; "
        "save the plan as .xlsx or as UTF-8"
    ]
