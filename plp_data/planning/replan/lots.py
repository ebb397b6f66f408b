"""This module gives the lots of an order line the places of its old lots, however it is split now."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple


class OldLot(NamedTuple):
    """A line that was not split is its own one lot."""

    row: int
    amount: Fraction | None
    rank: tuple[int, int]  # sorts the horizon's periods first, then later ones, postponed lots, and the past
    is_past: bool
    is_pinned: bool


def shared_out(old: Sequence[OldLot], new: Sequence[Fraction]) -> list[list[OldLot]]:
    """Return for each new lot the old ones that it stands for. It takes the place of the first of them.

    Both sides are in the sequence of their numbers, and `new` has the quantities.
    """
    total = sum(new)
    if not all(lot.amount for lot in old):
        old = [lot._replace(amount=total / Fraction(min(len(old), len(new)))) for lot in old]
    left = {lot.row for lot in _still_to_make(old, total, len(new))}
    old = [lot for lot in old if lot.row in left]
    if len(old) == len(new):
        return [[lot] for lot in old]
    amounts = [lot.amount or Fraction(0) for lot in old]
    if len(old) < len(new):
        # What the order has grown by joins its last lot in time, so that no more is frozen than need be.
        last = max(old, key=lambda lot: (not lot.is_past, lot.rank))
        return [[old[at] if at < len(old) else last] for at in _places(new, amounts)]
    groups: list[list[OldLot]] = [[] for _ in new]
    in_time = sorted(old, key=lambda lot: lot.rank)
    for position, lot in enumerate(in_time):
        groups[position * len(new) // len(old)].append(lot)
    return [sorted(group, key=lambda lot: (not lot.is_pinned, lot.rank)) for group in groups]


def _still_to_make(lots: Sequence[OldLot], total: Fraction | int, count: int) -> list[OldLot]:
    """Return the old lots that make up `total`, which is now split into `count` lots.

    Lots before the horizon count as made. If the order has shrunk by more than those, it loses its last lots.
    """
    kept: list[OldLot] = []
    covered = Fraction(0)
    for lot in sorted(lots, key=lambda lot: lot.rank):
        amount = lot.amount or Fraction(0)
        is_needed = covered < total and not (lot.is_past and len(kept) >= count and covered + amount > total)
        if is_needed or (len(kept) < count and not lot.is_past):
            kept.append(lot)
            covered += amount
    return kept


def _places(new: Sequence[Fraction], old: Sequence[Fraction]) -> list[int]:
    """Lay the lots of each side end to end, and return the old lot beside the middle of each new one."""
    shrinkage = min(Fraction(1), sum(new) / Fraction(sum(old)))
    ends = [end * shrinkage for end in accumulate(old)]
    return [bisect_right(ends, end - amount / 2) for end, amount in zip(accumulate(new), new, strict=True)]
