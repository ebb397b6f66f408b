"""This module decides which of an order's new lines is which of its old ones."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from fractions import Fraction
from itertools import product
from operator import ne
from typing import NamedTuple

_MOST_PAIRS = 250_000  # of one order's old and new lines; past it, they are matched by line number or by id


class LineFacts(NamedTuple):
    """These facts about a line are spelled so that they can be compared. What is unknown is empty."""

    id: str
    number: str
    product: object
    totals: Collection[Fraction | int]  # in each way in which its quantity can be read
    cells: tuple[object, ...]  # the book's own
    due: Collection[date] = ()  # in each way in which it can be read
    is_past: bool = False  # whether all its periods lie before the horizon


def line_pairs(new: Sequence[LineFacts], old: Sequence[LineFacts]) -> dict[int, int]:
    """Return the old line of each new line that has one. Those that are most alike are paired first."""
    ranked = sorted(
        # Of two old lines that are alike, the one whose periods are past is the likelier to be done.
        (unlikeness, old[old_at].is_past, new[at].id != old[old_at].id, at, old_at)
        for at, old_at in _candidates(new, old)
        if (unlikeness := _unlikeness(new[at], old[old_at]))
    )
    pairs: dict[int, int] = {}
    taken = set()
    for *_, at, old_at in ranked:
        if at not in pairs and old_at not in taken:
            pairs[at] = old_at
            taken.add(old_at)
    return pairs


def _candidates(new: Sequence[LineFacts], old: Sequence[LineFacts]) -> Iterable[tuple[int, int]]:
    at_key = {line.number or line.id: at for at, line in enumerate(old)}
    are_numbered = len(at_key) == len(old) and all(line.number for line in (*old, *new))
    if not are_numbered and len(new) * len(old) <= _MOST_PAIRS:
        return product(range(len(new)), range(len(old)))
    return [(at, at_key[key]) for at, line in enumerate(new) if (key := line.number or line.id) in at_key]


def _unlikeness(new: LineFacts, old: LineFacts) -> tuple[int, ...] | None:
    """Return a key that sorts the likeliest pair of lines first, or None if they cannot be one line."""
    by_number = bool(new.number and old.number)
    if new.number != old.number if by_number else (new.product != old.product and new.id != old.id):
        return None
    differences = sum(map(ne, new.cells, old.cells)) + all(total not in old.totals for total in new.totals)
    # A postponed line has no cells of the book to differ in, and is known by its due date instead.
    if not old.cells and new.due and old.due and all(day not in old.due for day in new.due):
        differences += len(new.cells) + 1
    return not by_number, new.product != old.product, differences
