"""Finding an order book's header row, and which column is which."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from plp_data.model.errors import InputError, ParameterError, shown, shown_some
from plp_data.planning.findings import Findings
from plp_data.planning.layout import contents
from plp_data.planning.layout.vocabulary import header_words, vocabulary
from plp_data.planning.values.quantities import looks_like_number, looks_like_quantity
from plp_data.tables.delimited import Row, column_key
from plp_data.tables.reading import HEAD_ROWS

NONE = "none"
ROLES = ("demand", "product", "priority", "due", "id")
_UNIT = re.compile(r"\s*[(\[].*[)\]]$")
_LINES_OF = re.compile(r"^[^/]*(?:line|ligne|línea|righe|zeile|position)[^/]*/", re.IGNORECASE)  # Odoo's
_BOOKING_DATE = re.compile("order|invoice|document|auftrag|bestell|beleg|commande|pedido|ordine")
_SAMPLE_ROWS = 300
# How a name speaks for a role.
_USUAL, _HINTED, _WEAK = range(3)


class Columns(NamedTuple):
    header: Row | None
    positions: dict[str, int]  # by role; a role that has no column is left out
    unit: int | None = None  # the column of the quantities' units

    def describe(self, role: str) -> str:
        position = self.positions[role]
        named = self.header is not None and position < len(self.header.cells)
        return f"column {position + 1}" + (
            f", {shown(self.header.cells[position])}" if self.header and named else ""
        )


def plain_name(name: str) -> str:
    """Without case, punctuation, accents and a unit in brackets."""
    return column_key(unicodedata.normalize("NFKD", _UNIT.sub("", name[:200])))


class _Candidate(NamedTuple):
    tier: int
    rank: int
    position: int


@lru_cache(maxsize=4096)
def _words(name: str) -> tuple[str, ...]:
    return tuple(header_words(_LINES_OF.sub("", _UNIT.sub("", name))))


def _candidates(cells: list[str], role: str) -> list[_Candidate]:
    """The columns whose names speak for a role, the surest first."""
    known = vocabulary().headers[role]
    names = [() if cell.isdigit() else _words(cell[:200]) for cell in cells[:1000]]
    keys = ["".join(words) for words in names]
    found = []
    for position, key in enumerate(keys):
        ranks = [rank for rank, beside in known.usual.get(key, ()) if any(k.startswith(beside) for k in keys)]
        if ranks:
            found.append(_Candidate(_USUAL, ranks[0], position))
        elif key in known.weak:
            found.append(_Candidate(_WEAK, known.weak.index(key), position))
        elif known.hints.search(phrase := " ".join(names[position])) and not known.unless.search(phrase):
            found.append(_Candidate(_HINTED, position, position))
    return sorted(found)


def usual_positions(cells: list[str], role: str) -> list[int]:
    """The columns with a usual name for a role, the surest first."""
    return [found.position for found in _candidates(cells, role) if found.tier != _HINTED]


def _named(cells: list[str], wanted: str) -> list[int]:
    """The positions of a name that the user gave."""
    if exact := [position for position, cell in enumerate(cells) if cell == wanted.strip()]:
        return exact
    key = plain_name(wanted)
    return [position for position, cell in enumerate(cells[:1000]) if key and plain_name(cell) == key]


def _number(wanted: str | None) -> int | None:
    return int(wanted) if wanted is not None and re.fullmatch("[0-9]{1,6}", wanted) else None


@cache
def _usual_names() -> set[str]:
    return {name for known in vocabulary().headers.values() for name in (*known.usual, *known.weak)}


def header_fit(row: Row, wanted: Mapping[str, str | None]) -> int:
    """How much a row looks like the header; the quantity and the product count most."""
    if not any(wanted.values()) and _usual_names().isdisjoint(
        "".join(_words(c[:200])) for c in row.cells[:1000]
    ):
        return 0
    found = {
        role
        for role, name in wanted.items()
        if (
            usual_positions(row.cells, role)
            if name is None or name == NONE or _number(name) is not None
            else _named(row.cells, name)
        )
    }
    if "product" in found and wanted["demand"] is None and _candidates(row.cells, "demand"):
        found.add("demand")
    return sum({"demand": 4, "product": 3}.get(role, 1) for role in found)


def find_columns(
    rows: list[Row],
    wanted: Mapping[str, str | None],
    header_row: int | None,
    findings: Findings,
    *,
    deadlines: bool = False,
    release: str | None = None,
) -> Columns:
    """`wanted` has a name, a number from 1, "none" or None for each of `ROLES`.

    The result has both "priority" and "due" if both were given, or if the priority is the same throughout.
    With `deadlines` it has "deadline", the due dates whether they rank or not; `release` names one more.
    """
    header = _header(rows, wanted, header_row)
    width = max(len(row.cells) for row in rows[: 2 * HEAD_ROWS])
    listed = f"the columns are {shown_some(header.cells, 30)}" if header else "the file has no header row"
    columns = Columns(header, {})
    for role, name in (*wanted.items(), ("release", release)):
        if name is None or name == NONE:
            continue
        if (number := _number(name)) is not None:
            if not 1 <= number <= width:
                raise ParameterError(f"--{role}: expected a column from 1 to {width}, got {number}")
            columns.positions[role] = number - 1
        elif found := _named(header.cells, name) if header else []:
            columns.positions[role] = _only(found, role)
        else:
            raise ParameterError(f"--{role}: there is no column {shown(name)}; {listed}")
    if header:
        chooser = _Chooser(rows, header, columns, findings)
        chooser.choose_all(wanted)
        if deadlines and wanted["due"] is None:
            chooser.choose_deadline()
        columns = columns._replace(unit=chooser.unit())
    if deadlines and wanted["due"] is not None:
        columns.positions["deadline"] = columns.positions["due"]
    lacking = [role for role in ROLES[:2] if role not in columns.positions and wanted[role] != NONE]
    if lacking:
        options = " and ".join(f"--{role}" for role in lacking)
        single = " (--product none, if there is only one)" if "product" in lacking else ""
        if "demand" in lacking and header and contents.are_periods(header.cells):
            raise InputError(
                f"row {header.number}: the quantities seem to stand in a column for each date or week; "
                "export one row for each order, or take one of these columns with --demand"
            )
        raise InputError(
            f"found no column for the {' or the '.join(lacking)}: {listed}; "
            f"give a name or number with {options}{single}"
        )
    if deadlines and "deadline" not in columns.positions:
        raise InputError(
            f"--deadlines found no column of due dates: {listed}; give a name or number with --due"
            + ", and keep the priorities with --priority" * ("priority" in columns.positions)
        )
    return columns


def _only(positions: list[int], role: str) -> int:
    if len(positions) > 1:
        both = " and ".join(str(position + 1) for position in positions)
        raise InputError(
            f"columns {both} could each be the {role}; choose by number, as in --{role} {positions[0] + 1}"
        )
    return positions[0]


class _Chooser:
    """Gives the roles that the user left open to columns, by their names and a sample of their cells."""

    def __init__(self, rows: list[Row], header: Row, columns: Columns, findings: Findings) -> None:
        self.names, self.positions, self.findings = header.cells, columns.positions, findings
        self.body = rows[bisect_right(rows, header.number, key=lambda row: row.number) :]
        rest = self.body[_SAMPLE_ROWS:]
        sample = self.body[:_SAMPLE_ROWS] + rest[:: len(rest) // _SAMPLE_ROWS + 1]
        self.sample = [row for row in sample if row.cells != self.names]

    def choose_all(self, wanted: Mapping[str, str | None]) -> None:
        if wanted["demand"] is None:
            self._demand()
        if wanted["product"] is None:
            self._product()
        if wanted["id"] is None:
            self._take("id", self._filled("id"))
        if wanted["priority"] is None and "due" not in self.positions:
            self._take("priority", self._filled("priority"))
        if wanted["due"] is None and wanted["priority"] is None and not self._priority_varies():
            self._due()

    def choose_deadline(self) -> None:
        """The day on which an order came in may rank it, but is no deadline."""
        named = [
            c
            for c in self._filled("due")
            if c.position == self.positions.get("due") or c.position not in self.positions.values()
            if c.tier != _WEAK or not _BOOKING_DATE.search(plain_name(self.names[c.position]))
        ]
        dated = [c for c in named if contents.are_dates(self._cells(c.position))]
        if "due" in self.positions:
            fitting = [c for c in named if c.position == self.positions["due"]]
        else:
            fitting = [c for c in named if c in dated or c.tier != _HINTED]
        if not fitting:
            return
        chosen = self.positions["deadline"] = fitting[0].position
        rivals = [c.position for c in dated if c.tier != _WEAK or fitting[0].tier == _WEAK]
        cells, ranks = self._cells(chosen), "due" in self.positions
        for rival in [position for position in rivals if self._cells(position) != cells][:3]:
            if ranks and contents.rank_differently(cells, self._cells(rival)):
                continue  # already named
            options = f"{self._option('due', rival)} or {self._option('due', chosen)}"
            if "priority" in self.positions:
                options += f", beside {self._option('priority', self.positions['priority'])}"
            self.findings.warn(
                f"{shown(self.names[chosen])} was taken for the deadlines, but {shown(self.names[rival])} "
                f"has other dates; choose with {options}"
            )

    def unit(self) -> int | None:
        free = [
            c.position for c in _candidates(self.names, "unit") if c.position not in self.positions.values()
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
        return [row.cells[position] if position < len(row.cells) else "" for row in self.sample]

    def _filled(self, role: str) -> list[_Candidate]:
        return [
            found
            for found in _candidates(self.names, role)
            if any(
                any(cells[found.position : found.position + 1]) and cells != self.names
                for _, cells in self.body
            )
        ]

    def _take(self, role: str, found: list[_Candidate]) -> _Candidate | None:
        if role == "id":  # a French "Référence" is the product
            product = self.positions.get("product")
            found = [c for c in found if c.position != product]
        if not found:
            return None
        best = [c for c in found if c[:2] == found[0][:2]]
        # "ID" is surer than "ID (Items)".
        best = [c for c in best if not _UNIT.search(self.names[c.position])] or best
        self.positions[role] = _only([c.position for c in best], role)
        return best[0]

    def _option(self, role: str, position: int) -> str:
        name = self.names[position]
        by_name = _number(name) is None and self.names.count(name) == 1 and shown(name) == f'"{name}"'
        return f"--{role} {shown(name) if by_name else position + 1}"

    def _rival(self, role: str, position: int, why: str) -> None:
        self.findings.warn(
            f"{shown(self.names[self.positions[role]])} was taken for the {role} column, but "
            f"{shown(self.names[position])} {why}; choose with {self._option(role, position)} or "
            f"{self._option(role, self.positions[role])}"
        )

    def _demand(self) -> None:
        named = _candidates(self.names, "demand")
        fitting = [c for c in named if contents.are_quantities(self._cells(c.position))]
        if (chosen := self._take("demand", fitting or [c for c in named if c.tier != _HINTED])) is None:
            return
        for rival in [c for c in fitting if c != chosen][:5]:
            plausible = rival.tier != _WEAK or _words(self.names[rival.position]) != ("volume",)
            row = plausible and contents.first_difference(self.body, chosen.position, rival.position)
            if row:
                self._rival("demand", rival.position, f"has other quantities, as in row {row}")
        if _words(self.names[chosen.position]) == ("volume",) and _UNIT.search(self.names[chosen.position]):
            self.findings.warn(
                f"{shown(self.names[chosen.position])} was taken for the quantity, for want of another; "
                f"confirm with {self._option('demand', chosen.position)}, or name another column"
            )

    def _product(self) -> None:
        named = self._filled("product") or _candidates(self.names, "product")
        lines = [
            c
            for c in named
            if "item" in _words(self.names[c.position]) and contents.are_line_numbers(self._cells(c.position))
        ]
        others = [c for c in named if c not in lines and not (lines and c.tier == _WEAK)]
        if (chosen := self._take("product", others or named)) is None:
            return
        if not others:
            self.findings.warn(
                f"{shown(self.names[chosen.position])} was taken for the product, but seems to hold line "
                f"numbers; name another column with --product, or confirm with "
                f"{self._option('product', chosen.position)}"
            )
        elif named[0] in lines:
            self._rival("product", named[0].position, "could be meant, though it seems to hold line numbers")
        else:
            self._doubt_product(chosen, [c for c in others if c != chosen])

    def _doubt_product(self, chosen: _Candidate, rivals: list[_Candidate]) -> None:
        """A name that may mean a kind of product or a line's key, beside a column that groups otherwise."""
        words, cells = _words(self.names[chosen.position]), list(filter(None, self._cells(chosen.position)))
        count = len(set(cells))
        is_substance = words == ("material",) and not re.search("[0-9]", "".join(cells))
        may_be_kind = is_substance or chosen.tier == _HINTED or (words[-1:] == ("type",) and count == 1)
        may_be_key = words == ("item", "id") and count == len(cells) > 3
        for rival in rivals[:5]:
            other = len(set(filter(None, self._cells(rival.position))))
            if may_be_kind and other > count:
                return self._rival("product", rival.position, "tells more products apart")
            if may_be_key and 1 < other <= count / 2:
                return self._rival("product", rival.position, "repeats, as products do")
        return None

    def _priority_varies(self) -> bool:
        if (priority := self.positions.get("priority")) is None:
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

    def _due(self) -> None:
        named = [c for c in self._filled("due") if c.position not in self.positions.values()]
        dated = [c for c in named if contents.are_dates(self._cells(c.position))]
        # A column with a sure name may hold hours or weeks; one with a doubtful name has to show dates.
        fitting = [
            c
            for c in named
            if c in dated or (c.tier != _HINTED and contents.are_dues(self._cells(c.position)))
        ]
        if "priority" in self.positions:
            fitting = [c for c in fitting if c.tier != _WEAK]
        elif not fitting:
            fitting = [c for c in named if c.tier == _USUAL or _words(self.names[c.position])[-1] == "date"]
        chosen = self._take("due", fitting)
        if chosen and chosen.tier != _WEAK:
            rivals = [c.position for c in dated if c.tier != _WEAK]
        else:
            ruled_out = vocabulary().headers["due"].unless
            rivals = [
                position
                for position, name in enumerate(self.names[:100])
                if position not in (*self.positions.values(), *(c.position for c in named))
                and not ruled_out.search(" ".join(_words(name)))
                and contents.are_dates(self._cells(position), digits=False)
            ]
        for position in rivals[:3]:
            if chosen is None and len(set(self._cells(position))) > 1:
                self.findings.warn(
                    f"all orders are equally urgent, but {shown(self.names[position])} holds dates; rank by "
                    f"them with {self._option('due', position)}, or confirm with --due none"
                )
            elif chosen and contents.rank_differently(self._cells(chosen.position), self._cells(position)):
                self._rival("due", position, "puts the orders in another sequence")


def _header(rows: list[Row], wanted: Mapping[str, str | None], header_row: int | None) -> Row | None:
    if header_row is not None:
        header = next((row for row in rows if row.number == header_row), None)
        if header is None and header_row:
            raise ParameterError(
                f"--header-row: row {header_row} is blank or past the end; 0 means no header"
            )
        return header
    head = rows[:HEAD_ROWS]
    best = max(head, key=lambda row: header_fit(row, wanted))
    if (number := _number(wanted["demand"])) is None and header_fit(best, wanted) >= 4:
        return best
    # By shape: the last row of words above the first row of data.
    for position, row in enumerate(head):
        cells = row.cells if number is None else row.cells[max(number - 1, 0) : number]
        if sum(map(bool, row.cells)) > (number is None) and any(map(looks_like_quantity, cells)):
            above = head[position - 1] if position else None
            return None if above and _may_be_data(above, number) else above
    return best


def _may_be_data(row: Row, demand_column: int | None) -> bool:
    """A first row whose quantity is unusable is an order all the same, and must not vanish as a header."""
    lacks_quantity = demand_column is not None and not any(row.cells[demand_column - 1 : demand_column])
    return sum(map(bool, row.cells)) > 1 and (lacks_quantity or any(map(looks_like_number, row.cells)))
