"""Sorts the rows of an order book into the orders that are wanted and usable, and all the rest."""

from collections.abc import Mapping
from typing import TypeVar

from plp_data.model.errors import SHOWN_FAULTS, InputError, counted, shown
from plp_data.model.option_names import setting
from plp_data.planning.findings import Findings, Reason
from plp_data.planning.layout.columns import Columns
from plp_data.planning.layout.header import Body, without
from plp_data.planning.rows.amounts import rough_amounts
from plp_data.planning.rows.continuation import Lines
from plp_data.planning.rows.kinds import RowKind
from plp_data.planning.rows.notes import rows_without_load
from plp_data.planning.rows.selection import Condition, unwanted_rows
from plp_data.planning.rows.shipments import warn_of_shipments
from plp_data.planning.rows.totals.labels import total_label
from plp_data.planning.rows.totals.search import find_totals
from plp_data.planning.values.names import plain_names
from plp_data.planning.values.quantities import quantity_keys
from plp_data.tables.delimited import Row

Cell = TypeVar("Cell")

_PLACEHOLDERS = {"#n/a", "#ref!", "#value!", "#name?", "null", "nan", "#nv", "(blank)", "(leer)", "(vide)"}


class OrderLines:
    """Holds the rows that are meant as orders. A row that is refused disappears from every column."""

    def __init__(self, body: Body, columns: Columns, lines: Lines, indices: list[int]) -> None:
        self.columns, self.invalid = columns, dict[int, str]()
        self._body, self._lines, self._indices = body, lines, indices
        self._quantity_keys = quantity_keys(body.column(columns.positions["demand"]))

    @property
    def rows(self) -> list[Row]:
        return self._kept(self._body.rows)

    @property
    def widths(self) -> set[int]:
        """These are the numbers of cells that occur in any row below the header, order or not."""
        return self._body.widths

    @property
    def numbers(self) -> list[int]:
        return self._kept(self._body.numbers)

    def column(self, position: int | None) -> list[str]:
        """Return the orders' cells in a column, including those that a line takes from above."""
        return self._kept(self._lines.column(position))

    def cells(self, role: str) -> list[str]:
        return self.column(self.columns.positions.get(role))

    def quantity_keys(self) -> list[str]:
        return self._kept(self._quantity_keys)

    def filled_columns(self) -> list[list[str]]:
        """Return every column, with an order's common cells repeated on its further lines.

        A plan may put the lines of one order into different periods, so each must be complete in itself.
        """
        further = self._lines.inheriting(self._indices)
        filled = []
        for position in range(max(self.widths if further else map(len, self._kept(self._body.cells)))):
            own = self._body.column(position)
            # A column that some further line fills is about lines, and its blanks are meant.
            if further and (position in self.columns.positions.values() or not any(own[i] for i in further)):
                inherited, own = self._lines.column(position), list(own)
                for index in further:
                    own[index] = inherited[index]
            filled.append(self._kept(own))
        return filled

    def refuse(self, reasons: Mapping[int, str]) -> None:
        """Drop unusable rows, and keep the reasons, which are given by row number, in `invalid`."""
        if reasons:
            self.invalid |= reasons
            self._indices = [index for index in self._indices if self._body.numbers[index] not in reasons]

    def _kept(self, column: list[Cell]) -> list[Cell]:
        return column if len(column) == len(self._indices) else list(map(column.__getitem__, self._indices))


def order_lines(
    body: Body,
    columns: Columns,
    above: list[Row],
    mark: str | None,
    where: list[Condition],
    findings: Findings,
) -> tuple[OrderLines, dict[int, str]]:
    """Return the wanted orders, and the reason why each other row is left out, by its row number."""
    if not body.rows:
        raise InputError("there are no orders below the header")
    amounts = rough_amounts(body.column(columns.positions["demand"]), mark)
    kinds = rows_without_load(body, columns, above, amounts, findings)
    totals = find_totals(body, columns, amounts, kinds, findings)
    # An order's first line may hold its total, or no quantity at all.
    ids = body.column(columns.positions.get("id"))
    headings = {index for index, kind in kinds.items() if kind is RowKind.HEADING}
    headings |= {index for index in totals if ids[index] and not total_label(ids[index])}
    kinds |= dict.fromkeys(totals, RowKind.TOTAL)
    indices = without(list(range(len(amounts))), kinds)
    lines = Lines(body, columns, sorted([*indices, *headings]) if headings else indices, findings)
    if unwanted := unwanted_rows(body, columns, lines, indices, where, findings):
        indices = without(indices, unwanted)
    warn_of_shipments(body, columns, indices, mark, findings)
    if inheriting := lines.inheriting(indices):
        findings.choose(
            "continued", f"{body.named(inheriting)}: blank cells are taken from the first line above"
        )
    reasons = {index: kind.value for index, kind in kinds.items()} | unwanted
    left_out = {body.numbers[index]: reason for index, reason in reasons.items()}
    return OrderLines(body, columns, lines, indices), left_out


def refuse_misshapen(orders: OrderLines, findings: Findings, *, is_delimited: bool) -> None:
    """Refuse the rows whose cells have shifted, and those without a product."""
    header, positions = orders.columns.header, orders.columns.positions
    reasons = {}
    if header and is_delimited:
        width = max(position for position, cell in enumerate(header.cells) if cell) + 1
        width, full = max(width, max(positions.values()) + 1), len(header.cells)
        are_even = orders.widths == {width} == {full}
        uneven = [] if are_even else [row for row in orders.rows if not len(row.cells) == width == full]
        if short := [row.number for row in uneven if len(row.cells) < full]:
            findings.choose(
                "short rows", f"{len(short):,} with fewer cells than the header, such as row {short[0]}"
            )
        reason = f"more cells than the header's {width}, as if text with a separator lacks quotes"
        reasons = {row.number: reason for row in uneven if any(row.cells[width:])}
    if "product" in positions:
        products = orders.cells("product")
        distinct = list(set(products))
        names = zip(distinct, plain_names(distinct), strict=True)
        if void := {cell for cell, name in names if not name or name.casefold() in _PLACEHOLDERS}:
            rows = zip(orders.numbers, products, strict=True)
            reasons |= {
                number: Reason("no product", shown(cell) if cell else "")
                for number, cell in rows
                if cell in void
            }
    orders.refuse(reasons)


def refuse_unusable(skipped: dict[int, str], *, any_left: bool, allowed: bool) -> None:
    """Raise an error if no order is left, or if rows are unusable and skipping them is not `allowed`."""
    if skipped and not (allowed and any_left):
        cure = (
            f"correct them, or leave them out with {setting('skip_invalid', True)}"
            if any_left
            else "are the columns the right ones?"
        )
        lines = [f"\n  - row {number}: {reason}" for number, reason in list(skipped.items())[:SHOWN_FAULTS]]
        rest = f"\n  ... and {len(skipped) - len(lines):,} more" if len(skipped) > len(lines) else ""
        raise InputError(f"{counted(len(skipped), 'row')} cannot be used; {cure}{''.join(lines)}{rest}")
    if not any_left:
        raise InputError("there are no orders below the header")
