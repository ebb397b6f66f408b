"""Choosing a column for each role that the user left open, and warning of its rivals."""

import re
from collections.abc import Mapping

from plp_data.model.errors import shown
from plp_data.model.option_names import option, setting
from plp_data.planning.findings import Findings
from plp_data.planning.layout import contents
from plp_data.planning.layout.columns import (
    BRACKETED_UNIT,
    HINTED,
    NONE,
    USUAL,
    WEAK,
    Candidate,
    Columns,
    candidates,
    column_setting,
    name_words,
    only_position,
    plain_name,
)
from plp_data.planning.layout.order_number import likeliest_ids
from plp_data.planning.layout.sample import column_cells, rows_below, sample_of
from plp_data.planning.layout.vocabulary import known_headers
from plp_data.tables.cells.words import pattern
from plp_data.tables.delimited import Row


class ColumnChooser:
    """Gives the roles that the user left open to columns, by their names and a sample of their cells."""

    def __init__(self, rows: list[Row], header: Row, columns: Columns, findings: Findings) -> None:
        self.names, self.positions, self.findings = header.cells, columns.positions, findings
        self.body = rows_below(rows, header)
        self.sample = sample_of(self.body, self.names)

    def choose_all(self, wanted: Mapping[str, str | None]) -> None:
        if wanted["demand"] is None:
            self._choose_demand()
        if wanted["product"] is None:
            self._choose_product()
        if wanted["id"] is None:
            self._choose_id()
        if wanted["priority"] is None and "due" not in self.positions:
            self._take("priority", self._priorities())
        elif wanted["priority"] is None:
            self._warn_of_unused_priority()
        if (
            wanted["due"] is None
            and wanted["priority"] is None
            and not self._varies(self.positions.get("priority"))
        ):
            self._choose_due()

    def choose_deadline(self) -> None:
        """Choose the column of the deadlines. The day on which an order came in is never one."""
        named = [
            c
            for c in self._filled("due")
            if c.position == self.positions.get("due") or c.position not in self.positions.values()
            if c.tier != WEAK or not pattern("<headers.booking>").search(plain_name(self.names[c.position]))
        ]
        dated = [c for c in named if contents.are_dates(self._cells(c.position))]
        if "due" in self.positions:
            fitting = [c for c in named if c.position == self.positions["due"]]
        else:
            fitting = [c for c in named if c in dated or c.tier != HINTED]
        if not fitting:
            return
        chosen = self.positions["deadline"] = fitting[0].position
        rivals = [c.position for c in dated if c.tier != WEAK or fitting[0].tier == WEAK]
        cells, ranks = self._cells(chosen), "due" in self.positions
        for rival in [position for position in rivals if self._cells(position) != cells][:3]:
            if ranks and contents.rank_differently(cells, self._cells(rival)):
                continue  # already named
            options = f"{self._setting('due', rival)} or {self._setting('due', chosen)}"
            if "priority" in self.positions:
                options += f", beside {self._setting('priority', self.positions['priority'])}"
            self.findings.warn(
                f"{shown(self.names[chosen])} was taken for the deadlines, but {shown(self.names[rival])} "
                f"has other dates; choose with {options}"
            )

    def unit(self) -> int | None:
        """Return the column that holds the quantities' units, if there is one."""
        free = [
            c.position for c in candidates(self.names, "unit") if c.position not in self.positions.values()
        ]
        worded = [p for p in free if any(self._cells(p)) and not contents.are_quantities(self._cells(p))]
        beside = self.positions.get("demand", len(self.names)) + 1
        # The quantity's own unit is the next to its right, whatever that column is called.
        if beside in worded or (
            beside < len(self.names)
            and beside not in self.positions.values()
            and contents.are_units(self._cells(beside))
        ):
            return beside
        return next(iter(worded), None)

    def _cells(self, position: int) -> list[str]:
        return column_cells(self.sample, position)

    def _filled(self, role: str) -> list[Candidate]:
        """Return the candidates for a role that have at least one filled cell."""
        return [
            found
            for found in candidates(self.names, role)
            if any(
                any(cells[found.position : found.position + 1]) and cells != self.names
                for _, cells in self.body
            )
        ]

    def _take(self, role: str, found: list[Candidate]) -> Candidate | None:
        """Give the role to the surest candidate, and return that. A tie is an error."""
        if not found:
            return None
        best = [c for c in found if c[:2] == found[0][:2]]
        # "ID" is surer than "ID (Items)".
        best = [c for c in best if not BRACKETED_UNIT.search(self.names[c.position])] or best
        self.positions[role] = only_position([c.position for c in best], role)
        return best[0]

    def _setting(self, role: str, position: int) -> str:
        return column_setting(role, self.names, position)

    def _warn_of_rival(self, role: str, position: int, why: str) -> None:
        self.findings.warn(
            f"{shown(self.names[self.positions[role]])} was taken for the {role} column, but "
            f"{shown(self.names[position])} {why}; choose with {self._setting(role, position)} or "
            f"{self._setting(role, self.positions[role])}"
        )

    def _choose_demand(self) -> None:
        named = candidates(self.names, "demand")
        fitting = [c for c in named if contents.are_quantities(self._cells(c.position))]
        if (chosen := self._take("demand", fitting or [c for c in named if c.tier != HINTED])) is None:
            return
        for rival in [c for c in fitting if c != chosen][:5]:
            plausible = rival.tier != WEAK or name_words(self.names[rival.position]) != ("volume",)
            row = plausible and contents.first_difference(self.body, chosen.position, rival.position)
            if row:
                self._warn_of_rival("demand", rival.position, f"has other quantities, as in row {row}")
        if name_words(self.names[chosen.position]) == ("volume",) and BRACKETED_UNIT.search(
            self.names[chosen.position]
        ):
            self.findings.warn(
                f"{shown(self.names[chosen.position])} was taken for the quantity, for want of another; "
                f"confirm with {self._setting('demand', chosen.position)}, or name another column"
            )

    def _choose_product(self) -> None:
        named = self._filled("product") or candidates(self.names, "product")
        named = [c for c in named if c.tier != HINTED or contents.are_names(self._cells(c.position))]
        lines = [
            c
            for c in named
            if "item" in name_words(self.names[c.position])
            and contents.are_line_numbers(self._cells(c.position))
        ]
        others = [c for c in named if c not in lines and not (lines and c.tier == WEAK)]
        if (chosen := self._take("product", others or named)) is None:
            return
        if not others:
            self.findings.warn(
                f"{shown(self.names[chosen.position])} was taken for the product, but seems to hold line "
                f"numbers; name another column with {option('product')}, or confirm with "
                f"{self._setting('product', chosen.position)}"
            )
        elif named[0] in lines:
            self._warn_of_rival(
                "product", named[0].position, "could be meant, though it seems to hold line numbers"
            )
        else:
            self._doubt_product(chosen, [c for c in others if c != chosen])

    def _doubt_product(self, chosen: Candidate, rivals: list[Candidate]) -> None:
        """Warn if the chosen name may mean a kind of product or a line's key, and a rival fits better."""
        name = name_words(self.names[chosen.position])
        cells = list(filter(None, self._cells(chosen.position)))
        count = len(set(cells))
        is_substance = name == ("material",) and not re.search("[0-9]", "".join(cells))
        may_be_kind = is_substance or chosen.tier == HINTED or (name[-1:] == ("type",) and count == 1)
        may_be_key = set(name) == {"item", "id"} and count == len(cells) > 3
        for rival in rivals[:5]:
            other = len(set(filter(None, self._cells(rival.position))))
            if may_be_kind and other > count:
                return self._warn_of_rival("product", rival.position, "tells more products apart")
            if may_be_key and 1 < other <= count / 2:
                return self._warn_of_rival("product", rival.position, "repeats, as products do")
        return None

    def _choose_id(self) -> None:
        # A French "Référence" is the product.
        taken = [self.positions.get(role) for role in ("product", "demand")]
        named = [c for c in self._filled("id") if c.position not in taken]
        self._take("id", likeliest_ids(named, self.names, self.sample, self.positions.values()))

    def _priorities(self) -> list[Candidate]:
        named = self._filled("priority")
        return [c for c in named if not c.has_companions or contents.are_priorities(self._cells(c.position))]

    def _warn_of_unused_priority(self) -> None:
        free = [c.position for c in self._priorities() if c.position not in self.positions.values()]
        if free and self._varies(free[0]):
            self.findings.warn(
                f"the priority column {shown(self.names[free[0]])} is not used, because {option('due')} "
                f"ranks the orders; add {self._setting('priority', free[0])} to rank by it first, or "
                f"confirm with {setting('priority', NONE)}"
            )

    def _varies(self, priority: int | None) -> bool:
        """Return whether the orders differ in a column of priorities."""
        if priority is None:
            return False
        order = self.positions.get("id")
        needed = [self.positions[role] for role in ("product", "demand") if role in self.positions]
        seen, above = set(), None
        for cells in (cells for _, cells in self.body if cells != self.names):
            cell, number = (cells[p] if p is not None and p < len(cells) else "" for p in (priority, order))
            # Totals and notes have no say, nor has the blank on a further line of an order.
            is_further = not cell and order is not None and number in ("", above)
            above = number or above
            if cell not in seen and not is_further and all(p < len(cells) and cells[p] for p in needed):
                seen.add(cell)
                if len(seen) > 1:
                    return True
        return False

    def _choose_due(self) -> None:
        named = [c for c in self._filled("due") if c.position not in self.positions.values()]
        dated = [c for c in named if contents.are_dates(self._cells(c.position))]
        # A column with a sure name may hold hours or weeks; one with a doubtful name has to show dates.
        fitting = [
            c
            for c in named
            if c in dated or (c.tier != HINTED and contents.are_dues(self._cells(c.position)))
        ]
        if "priority" in self.positions:
            fitting = [c for c in fitting if c.tier != WEAK]
        elif not fitting:
            fitting = [
                c for c in named if c.tier == USUAL or name_words(self.names[c.position])[-1] == "date"
            ]
        chosen = self._take("due", fitting)
        if chosen and chosen.tier != WEAK:
            rivals = [c.position for c in dated if c.tier != WEAK]
        else:
            ruled_out = known_headers()["due"].unless
            rivals = [
                position
                for position, name in enumerate(self.names[:100])
                if position not in (*self.positions.values(), *(c.position for c in named))
                and not ruled_out.search(" ".join(name_words(name)))
                and contents.are_dates(self._cells(position), digits=False)
            ]
        for position in rivals[:3]:
            if chosen is None and len(set(self._cells(position))) > 1:
                self.findings.warn(
                    f"all orders are equally urgent, but {shown(self.names[position])} holds dates; rank by "
                    f"them with {self._setting('due', position)}, or confirm with {setting('due', NONE)}"
                )
            elif chosen and contents.rank_differently(self._cells(chosen.position), self._cells(position)):
                self._warn_of_rival("due", position, "puts the orders in another sequence")
