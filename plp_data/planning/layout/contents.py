"""Judges a column's role by a sample of its cells."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise

from plp_data.model.errors import InputError
from plp_data.planning.findings import Findings
from plp_data.planning.values.date_columns import read_due_dates
from plp_data.planning.values.quantities import looks_like_quantity
from plp_data.planning.values.units import is_unit, split_unit
from plp_data.planning.values.urgency import from_priorities
from plp_data.tables.cells.dates import is_empty_date, is_short_date, read_date
from plp_data.tables.cells.numbers import looks_like_number, read_number
from plp_data.tables.delimited import Row

_ENOUGH = 40  # distinct cells, to tell what a column holds


def _mostly(test: Callable[[str], bool], cells: Sequence[str]) -> bool:
    distinct = list(dict.fromkeys(filter(None, cells)))[:_ENOUGH]
    return bool(distinct) and 2 * sum(map(test, distinct)) >= len(distinct)


def are_quantities(cells: Sequence[str]) -> bool:
    return _mostly(looks_like_quantity, cells)


def are_units(cells: Sequence[str]) -> bool:
    """Return whether all cells are units. Single letters alone are as likely to be sizes or classes."""
    distinct = set(filter(None, cells))
    return all(map(is_unit, distinct)) and any(len(cell) > 1 for cell in distinct)


def _is_date(cell: str) -> bool:
    return any(read_date(cell, day_first=first) for first in (True, False))


def are_dates(cells: Sequence[str], *, digits: bool = True) -> bool:
    """Return whether most cells are dates. Without `digits`, a plain number does not count."""
    cells = [cell for cell in set(cells) if not is_empty_date(cell)]
    if not digits:
        return _mostly(lambda cell: not looks_like_number(cell) and _is_date(cell), sorted(cells))
    return _mostly(
        lambda cell: _is_date(cell) or (is_short_date(cell) and not looks_like_number(cell)), sorted(cells)
    )


def are_periods(names: Sequence[str]) -> bool:
    """Return whether a header names several dates or weeks, as that of a cross table does."""
    return (
        sum(not looks_like_number(name) and (_is_date(name) or is_short_date(name)) for name in names[:100])
        > 1
    )


def are_dues(cells: Sequence[str]) -> bool:
    """Return whether most cells are dates in any form, or numbers such as hours."""
    cells = [cell for cell in dict.fromkeys(cells) if not is_empty_date(cell)]
    return _mostly(lambda cell: looks_like_number(cell) or is_short_date(cell) or _is_date(cell), cells)


def are_priorities(cells: Sequence[str]) -> bool:
    """Return whether the cells are numbers, or words for urgency that need no explaining."""
    try:
        from_priorities(dict.fromkeys(filter(None, cells), ""), words=None, mark=None, low_is_urgent=False)
    except InputError:
        return False
    return True


def are_line_numbers(cells: Sequence[str]) -> bool:
    """Return whether the cells count in ones, tens or ten thousands, mostly going on or starting again."""
    if not _mostly(lambda cell: re.fullmatch("[0-9]{1,7}", cell) is not None, cells):
        return False
    values = [int(cell) for cell in cells if re.fullmatch("[0-9]{1,7}", cell)]
    step = min(values)
    if step not in (1, 10, 10_000) or 10 * sum(value % step > 0 for value in values) > len(values):
        return False
    if step > 1:  # sorting or filtering may have broken the sequence
        return max(values) <= 200 * step
    regular = sum(value in (step, before + step) for before, value in pairwise([0, *values]))
    return 5 * regular >= 4 * len(values)


def are_row_counts(cells: Sequence[str]) -> bool:
    """Return whether the cells count the rows from 0 or 1. A sample may have gaps, where it skips rows."""
    filled = list(filter(None, cells))
    values = [int(cell) for cell in filled if re.fullmatch("[0-9]{1,7}", cell)]
    steps = [value - before for before, value in pairwise(values)]
    is_counting = bool(steps) and values[0] <= 1 and min(steps) > 0 and 5 * steps.count(1) >= 4 * len(steps)
    return is_counting and 5 * len(values) >= 4 * len(filled)


def are_names(cells: Sequence[str]) -> bool:
    """Return whether the cells may name something, which dates and amounts with decimals do not."""
    is_amount = re.compile(r"-?[0-9]+[.,][0-9]?[1-9]0*").fullmatch
    return any(cells) and not (are_dates(cells, digits=False) or _mostly(lambda c: bool(is_amount(c)), cells))


def are_order_numbers(cells: Sequence[str]) -> bool:
    """Return whether the cells are codes that are nearly unique, or that repeat only in short runs."""
    filled = list(filter(None, cells))
    distinct, runs = len(set(filled)), len(list(groupby(filled)))
    if not are_names(filled) or 3 * distinct < 2 * runs or 50 * distinct < len(filled):
        return False
    has_digits = _mostly(lambda cell: any(map(str.isdigit, cell)), filled)
    return distinct == len(filled) or (has_digits and distinct > 1)


def first_difference(rows: Sequence[Row], left: int, right: int) -> int | None:
    """Return the number of the first row in which two columns have different numbers."""
    last = max(left, right)
    for number, cells in rows:
        if last >= len(cells) or cells[left] == cells[right] or not (cells[left] and cells[right]):
            continue
        one, other = (split_unit(cells[position])[0] for position in (left, right))
        if all(read_number(one, mark) != read_number(other, mark) for mark in ".,"):
            return number
    return None


def rank_differently(left: Sequence[str], right: Sequence[str]) -> bool:
    """Return whether the second column of dates reverses two rows of the first."""
    if left == right:
        return False
    try:
        first, second = (
            read_due_dates(dict.fromkeys(filter(None, c), ""), None, Findings()) for c in (left, right)
        )
    except InputError:
        return True
    if first is None or second is None:
        return True
    pairs = sorted(
        (first.moments[a], second.moments[b])
        for a, b in zip(left, right, strict=True)
        if a in first.moments and b in second.moments
    )
    return any(before[1] > after[1] for before, after in pairwise(pairs))
