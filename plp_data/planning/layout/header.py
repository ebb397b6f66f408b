"""The shape of an order book's table: titles, a header of one or two rows, and the body below."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from operator import itemgetter

from plp_data.model.errors import shown, shown_some
from plp_data.model.option_names import option
from plp_data.planning.findings import Findings
from plp_data.tables.cells.words import pattern
from plp_data.tables.delimited import Row
from plp_data.tables.reading import HEAD_ROWS

Fit = Callable[[Row], float]

_STARTS_A_VALUE = re.compile(r"[-+#]?[0-9]")
# What the second row of a header holds: the ends of names, units, and date formats.
_NAME_ENDING = r"(?i)[(\[].*[)\]]|(in )?(<headers.endings>|[dmytj./-]{6,10})\.?"


class Body:
    """The rows below the header, to be read column by column. An index is a place in `rows`."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows = rows
        self._columns: dict[int, list[str]] = {}

    @cached_property
    def numbers(self) -> list[int]:
        return list(map(itemgetter(0), self.rows))

    @cached_property
    def cells(self) -> list[list[str]]:
        return list(map(itemgetter(1), self.rows))

    @cached_property
    def widths(self) -> set[int]:
        return set(map(len, self.cells))

    def column(self, position: int | None) -> list[str]:
        """Return a column's cells. They are blank where a row is too short, and all blank for None."""
        if position is None:
            return [""] * len(self.rows)
        if position not in self._columns:
            self._columns[position] = (
                list(map(itemgetter(position), self.cells))
                if position < min(self.widths, default=0)
                else [cells[position] if position < len(cells) else "" for cells in self.cells]
            )
        return self._columns[position]

    def named(self, indices: Sequence[int]) -> str:
        """Return the rows at these indices in words, such as "rows 4, 7"."""
        return ("rows " if len(indices) > 1 else "row ") + shown_some([self.numbers[i] for i in indices])


def without(indices: list[int], unwanted: Collection[int]) -> list[int]:
    return [index for index in indices if index not in unwanted] if unwanted else indices


def with_joined_header(
    rows: list[Row], fit: Fit, header_row: int | None, findings: Findings
) -> tuple[list[Row], int | None]:
    """Join a header of two rows into one, and return all rows and the number of the upper one.

    The joined row has the lower one's number. If nothing is joined, the second result is None. A `header_row`
    that the user gave is taken as it stands.
    """
    if header_row is not None:
        return rows, None
    head = rows[:HEAD_ROWS]
    fits = list(map(fit, head))
    best, joined, place = max(fits), None, 0
    for position, (upper, lower) in enumerate(zip(head[:-1], head[1:], strict=True)):
        if lower.number - upper.number > 1 or upper.cells == lower.cells:
            continue
        if not (_is_wordy(upper) and _is_wordy(lower)):
            continue
        trial = Findings()
        both = _joined(upper, lower, fit, trial)
        score = fit(both)
        tie_wins = joined is None and _belong_together(upper, lower, fits[position], fits[position + 1])
        if score >= 4 and (score > best or (score == best and tie_wins)):
            best, joined, place = score, (both, trial), position
    if joined is None:
        return rows, None
    findings.adopt_warnings(joined[1])
    return [*rows[:place], joined[0], *rows[place + 2 :]], rows[place].number


def _is_wordy(row: Row) -> bool:
    return len(row.cells) <= 300 and not any(map(_STARTS_A_VALUE.match, row.cells))


def _belong_together(upper: Row, lower: Row, upper_fit: float, lower_fit: float) -> bool:
    names = list(filter(None, lower.cells))
    if lower_fit > upper_fit:
        return len(set(filter(None, upper.cells))) > 1 and len(set(names)) < len(names)
    endings = list(filter(pattern(_NAME_ENDING).fullmatch, names))
    return lower_fit >= 4 or 3 * len(endings) >= 2 * len(names)


def _joined(upper: Row, lower: Row, fit: Fit, findings: Findings) -> Row:
    """Return one header made of two rows.

    Each name is made of its two parts, or of one part alone if only that names a column which is still
    lacking.
    """
    width = max(len(upper.cells), len(lower.cells))
    tops, bottoms = (row.cells + [""] * (width - len(row.cells)) for row in (upper, lower))
    for position in range(1, width):
        if not tops[position] and bottoms[position] and bottoms[position - 1]:
            tops[position] = tops[position - 1]  # a name that spans columns
    full = [" ".join(dict.fromkeys(filter(None, parts))) for parts in zip(tops, bottoms, strict=True)]
    names, score = list(full), fit(Row(lower.number, full))
    for parts in (bottoms, tops):
        for position, part in enumerate(parts):
            if names[position] == part or not fit(Row(lower.number, [part])):
                continue
            trial = [*names[:position], part, *names[position + 1 :]]
            if (better := fit(Row(lower.number, trial))) > score:
                names, score = trial, better
                if parts is bottoms and parts.count(part) > 1:
                    findings.warn(
                        f"rows {upper.number} and {lower.number}: several columns are called {shown(part)}, "
                        f"and column {position + 1}, {shown(full[position])}, is taken; to take another, "
                        f"give its number to {option('demand')}, {option('due')}, "
                        f"{option('product')} or {option('id')}"
                    )
    return Row(lower.number, names)
