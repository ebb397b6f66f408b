"""Fills in the cells that a row leaves to an earlier one, as an order's lines and pivot tables do."""

from itertools import pairwise
from operator import ne

from plp_data.model.option_names import option
from plp_data.planning.findings import Findings
from plp_data.planning.layout.columns import Columns
from plp_data.planning.layout.header import Body
from plp_data.tables.cells.words import pattern

_PIVOT_SUM = "(?i)<headers.pivot_sum> "


class Lines:
    """Gives the book's columns with those blanks filled in that stand for "as above".

    `first_lines` leads from each further line of an order to its first line. `product_lines` leads from a row
    without a product to the row that names it. Both hold indices.
    """

    def __init__(self, body: Body, columns: Columns, indices: list[int], findings: Findings) -> None:
        """Link the rows at `indices`, which are the orders and the headings that they may stand under."""
        self._body, self._positions = body, columns.positions
        self._indices, self._findings = indices, findings
        self._urgencies = [
            body.column(p) for role, p in self._positions.items() if role in ("due", "priority")
        ]
        names, demand = columns.header.cells if columns.header else [], self._positions["demand"]
        self._is_pivot = any(map(pattern(_PIVOT_SUM).match, names[demand : demand + 1]))
        self.first_lines = self._by_id() if "id" in self._positions else self._by_first_column()
        self.product_lines = self._product_lines()

    def column(self, position: int | None) -> list[str]:
        cells = self._body.column(position)
        sources = self.product_lines if position == self._positions.get("product") else self.first_lines
        if sources and position != self._positions["demand"] and "" in cells:
            cells = list(cells)
            for index, source in sources.items():
                cells[index] = cells[index] or cells[source]
        return cells

    def inheriting(self, indices: list[int]) -> list[int]:
        """Return those of `indices` that take their id, urgency or product from above."""
        if not (self.first_lines or self.product_lines):
            return []
        own = [self._body.column(position) for position in self._positions.values()]
        further = self.first_lines.keys() | self.product_lines.keys()
        with_gap = {index for column in own if "" in column for index in further if not column[index]}
        return [index for index in indices if index in with_gap] if with_gap else []

    def _by_id(self) -> dict[int, int]:
        """Link a line that has no number, or the number above it, to the first line of that order."""
        ids = self._body.column(self._positions["id"])
        if len(ids) == len(self._indices) and all(ids) and all(map(ne, ids, ids[1:])):
            return {}
        firsts, first = {}, None
        for index in self._indices:
            if first is not None and ids[index] in ("", ids[first]):
                firsts[index] = first
            elif ids[index]:
                first = index
        blank = [index for index in firsts if not ids[index]]
        rows = self._body.rows
        are_sparse = (rows[i].cells.count("") > rows[firsts[i]].cells.count("") + 1 for i in blank)
        undated = any(not column[index] for column in self._urgencies for index in blank)
        if blank and not undated and len({firsts[index] for index in blank}) < 2 and not any(are_sparse):
            # Complete rows in a single block, such as forecasts, are orders that have no number.
            return {index: first for index, first in firsts.items() if ids[index]}
        for column in self._urgencies:
            dated = [index for index, first in firsts.items() if column[index] not in ("", column[first])]
            if dated and (gaps := [i for i, first in firsts.items() if column[first] and not column[i]]):
                self._findings.warn(
                    f"{self._body.named(gaps)}: the urgency is blank and taken from the order's first line, "
                    f"though other lines have their own (row {self._body.numbers[dated[0]]}); fill it in"
                )
        return firsts

    def _by_first_column(self) -> dict[int, int]:
        """In a book without order numbers, link a line upwards if it lacks its first cell and its urgency."""
        if not self._urgencies or 0 in (self._positions["demand"], self._positions.get("product")):
            return {}
        leading, urgency = self._body.column(0), self._urgencies[0]
        firsts = self._nearest_filled_above(leading)
        if any(urgency[index] for index in firsts) or (
            urgency is leading and not self._is_grouped_by(leading, firsts)
        ):
            return {}
        if firsts:
            self._findings.warn(
                f"{self._body.named(list(firsts))}: the urgency is blank and taken from the row above, as in "
                f"a grouped list; fill it in, or name the column of the order numbers with {option('id')}"
            )
        return firsts

    def _product_lines(self) -> dict[int, int]:
        """Link each row without a product to the one above that has it, if the book is grouped that way."""
        position = self._positions.get("product")
        products = self._body.column(position)
        if position is None or all(products):
            return {}
        sources = self._nearest_filled_above(products)
        rows, has_ids = self._body.rows, "id" in self._positions
        # A bare number names nothing that could be an order.
        sources = {i: source for i, source in sources.items() if sum(map(bool, rows[i].cells)) > 1}
        if not has_ids or position < self._positions["id"]:
            is_indented = not any(any(rows[index].cells[:position]) for index in sources)
            is_grouped = is_indented and self._is_grouped_by(products, sources)
        else:
            # These rows are deliveries of one order line, each with its own date.
            dates = self._urgencies[0] if self._urgencies else products
            is_grouped = len(sources) > 1 and all(i in self.first_lines and dates[i] for i in sources)
        if not is_grouped:
            return {}
        self._findings.warn(
            f"{self._body.named(list(sources))}: the product is blank and taken from the row above, as in a "
            "pivot table; to be sure, export with the labels repeated"
        )
        return sources

    def _nearest_filled_above(self, cells: list[str]) -> dict[int, int]:
        """Return the index of the nearest filled cell above each blank one."""
        sources, source = {}, None
        for index in self._indices:
            if cells[index]:
                source = index
            elif source is not None:
                sources[index] = source
        return sources

    def _is_grouped_by(self, cells: list[str], blanks: dict[int, int]) -> bool:
        """Tell whether the column states each value once, at the top of its group.

        No value may come twice running within one outer group. The blanks must be too many to be slips,
        unless the book looks like a pivot table.
        """
        stated = [index for index in self._indices if cells[index]]
        leading = self._body.column(0)
        repeats = any(
            cells[a] == cells[b] and (leading is cells or not leading[b]) for a, b in pairwise(stated)
        )
        are_many = len(blanks) > 1 and 5 * len(blanks) >= len(stated)
        return bool(blanks) and not repeats and (are_many or self._looks_like_pivot(cells, stated, blanks))

    def _looks_like_pivot(self, cells: list[str], stated: list[int], blanks: dict[int, int]) -> bool:
        """Tell whether the header says so, or the book begins with products that it names once each.

        In that case, a row without a product must have a label of its own, such as its date.
        """
        if self._is_pivot:
            return True
        if self._positions.get("product") != 0 or cells is not self._body.column(0):
            return False
        names = [cells[index].casefold() for index in stated]
        labels = [self._body.column(p) for p in range(1, self._positions["demand"])] + self._urgencies
        have_labels = all(
            any(column[index] not in ("", column[source]) for column in labels)
            for index, source in blanks.items()
        )
        # A long list of products that happen to differ would hardly be sorted too.
        return have_labels and len(set(names)) == len(names) and (len(names) <= 5 or names == sorted(names))
