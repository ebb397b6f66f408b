"""A sheet of any make, and what its merged cells, hidden rows and formulas mean for its rows."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from plp_data.model.errors import LimitError, shown_some
from plp_data.tables.delimited import NumberCell, Row

HEAD_ROWS = 50
# Of the rectangle from A1 to the last cell. A workbook within the limit of bytes holds far fewer.
MAX_AREA = 50_000_000


class Merge(NamedTuple):
    """A range of merged cells. Rows count from 1 and columns from 0, and both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    rows: list[Row] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    uncalculated: set[int] = field(default_factory=set)

    def doubts(self) -> list[str]:
        """Return warnings about hidden rows, and about formulas that have no saved value."""
        doubts = []
        if hidden := [row.number for row in self.rows if row.number in self.hidden]:
            doubts.append(
                f"Hidden or filtered rows are read like the others ({named_rows(hidden)}); "
                "to leave them out, copy the visible rows to a new sheet."
            )
        return doubts + self.formula_doubts()

    def formula_doubts(self) -> list[str]:
        if not self.uncalculated:
            return []
        return [
            f"Formulas without a saved value are read as blank ({named_rows(sorted(self.uncalculated))}); "
            "open the workbook in a spreadsheet program and save it, which calculates them."
        ]

    def spread_merges(self) -> dict[int, list[int]]:
        """Copy merged cells down, and across in a header. Return the rows filled from above, by column."""
        numbers = [row.number for row in self.rows] if self.merges else []
        filled: dict[int, list[int]] = {}
        check_area(sum((m.bottom - m.top + 1) * (m.right + 1) for m in self.merges) // 100)
        for top, left, bottom, right in sorted(self.merges):
            # A blank row stays out: an order that is two rows tall is still one order.
            first, end = bisect_left(numbers, top), bisect_right(numbers, bottom)
            if first == end or numbers[first] != top or not any(self.rows[first].cells[left : left + 1]):
                continue
            text = self.rows[first].cells[left]
            if first < HEAD_ROWS and end < len(numbers) and self._heads_columns(first, end, left, right):
                for column in range(left + 1, right + 1):
                    put(self.rows[first].cells, column, text)
            for row in self.rows[first + 1 : end]:
                put(row.cells, left, text)
                filled.setdefault(left, []).append(row.number)
        return filled

    def _heads_columns(self, first: int, below: int, left: int, right: int) -> bool:
        """Tell whether a merged cell heads several columns, as "Delivery" does above "Quantity" and "Date".

        A title, a note and the label of a total do not.
        """
        cells, under = self.rows[first].cells, self.rows[below].cells
        worded = not any(cell[:1].isdigit() for cell in under)
        return worded and len(set(cells) - {""}) > 1 and sum(map(bool, under[left : right + 1])) > 1


def put(cells: list[str], column: int, text: str) -> None:
    """Set a row's cell, and lengthen the row if it is too short."""
    cells.extend([""] * (column + 1 - len(cells)))
    cells[column] = text


def number_cell(number: float) -> NumberCell:
    # Further digits are noise, as in 0.1 + 0.2.
    return NumberCell(f"{number:.15g}")


def check_area(cells: int) -> None:
    if cells > MAX_AREA:
        raise LimitError(
            f"the sheet spans more than the limit of {MAX_AREA:,} cells; "
            "delete stray cells far below or beside the table, or save it as CSV"
        )


def named_rows(numbers: Sequence[int]) -> str:
    return ("row " if len(numbers) == 1 else "rows ") + shown_some(numbers, 10)
