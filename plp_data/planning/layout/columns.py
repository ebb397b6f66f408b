"""The roles of an order book's columns, and which roles the names in a header speak for."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from plp_data.model.errors import InputError, shown
from plp_data.model.option_names import setting
from plp_data.planning.layout.vocabulary import header_words, known_headers
from plp_data.tables.cells.words import pattern
from plp_data.tables.delimited import Row, column_key

NONE = "none"
ROLES = ("demand", "product", "priority", "due", "id")
BRACKETED_UNIT = re.compile(r"\s*[(\[].*[)\]]$")
_LINES_OF = r"(?i)^[^/]*<headers.lines>[^/]*/"  # as in Odoo's "Order Lines/Product"
# How surely a name speaks for a role, from the surest down.
USUAL, HINTED, WEAK = range(3)


class Columns(NamedTuple):
    """The header of an order book, if it has one, and the column that has each role."""

    header: Row | None
    positions: dict[str, int]  # by role; a role that has no column is left out
    unit: int | None = None  # the column of the quantities' units

    def describe(self, role: str) -> str:
        """Return a role's column in words, such as 'column 3, "Qty"'."""
        position = self.positions[role]
        named = self.header is not None and position < len(self.header.cells)
        return f"column {position + 1}" + (
            f", {shown(self.header.cells[position])}" if self.header and named else ""
        )


def plain_name(name: str) -> str:
    """Return a column's name without case, punctuation, accents and a unit in brackets."""
    return column_key(unicodedata.normalize("NFKD", BRACKETED_UNIT.sub("", name[:200])))


class Candidate(NamedTuple):
    """A column whose name speaks for a role. Candidates sort with the surest first."""

    tier: int
    rank: int
    position: int


@lru_cache(maxsize=4096)
def name_words(name: str) -> tuple[str, ...]:
    """Return the words of a column's name, without a unit in brackets or the name of a parent table."""
    return tuple(header_words(pattern(_LINES_OF).sub("", BRACKETED_UNIT.sub("", name))))


def candidates(cells: list[str], role: str) -> list[Candidate]:
    """Return the columns whose names speak for a role, the surest first."""
    known = known_headers()[role]
    names = [() if cell.isdigit() else name_words(cell[:200]) for cell in cells[:1000]]
    keys = ["".join(words) for words in names]
    found = []
    for position, key in enumerate(keys):
        ranks = [rank for rank, beside in known.usual.get(key, ()) if any(k.startswith(beside) for k in keys)]
        if ranks:
            found.append(Candidate(USUAL, ranks[0], position))
        elif key in known.weak:
            found.append(Candidate(WEAK, known.weak.index(key), position))
        elif known.hints.search(phrase := " ".join(names[position])) and not known.unless.search(phrase):
            found.append(Candidate(HINTED, position, position))
    return sorted(found)


def usual_positions(cells: list[str], role: str) -> list[int]:
    """Return the columns that have a usual name for a role, the surest first."""
    return [found.position for found in candidates(cells, role) if found.tier != HINTED]


def positions_named(cells: list[str], wanted: str) -> list[int]:
    """Return the positions of the columns with a name that the user gave."""
    if exact := [position for position, cell in enumerate(cells) if cell == wanted.strip()]:
        return exact
    key = plain_name(wanted)
    return [position for position, cell in enumerate(cells[:1000]) if key and plain_name(cell) == key]


def column_number(wanted: str | None) -> int | None:
    """Return the number from 1 by which the user gave a column, or None for a name."""
    return int(wanted) if wanted is not None and re.fullmatch("[0-9]{1,6}", wanted) else None


@cache
def _usual_names() -> set[str]:
    return {name for known in known_headers().values() for name in (*known.usual, *known.weak)}


def header_fit(row: Row, wanted: Mapping[str, str | None]) -> int:
    """Return how much a row looks like the header. The quantity and the product count most."""
    if not any(wanted.values()) and _usual_names().isdisjoint(
        "".join(name_words(c[:200])) for c in row.cells[:1000]
    ):
        return 0
    found = {
        role
        for role, name in wanted.items()
        if (
            usual_positions(row.cells, role)
            if name is None or name == NONE or column_number(name) is not None
            else positions_named(row.cells, name)
        )
    }
    if "product" in found and wanted["demand"] is None and candidates(row.cells, "demand"):
        found.add("demand")
    return sum({"demand": 4, "product": 3}.get(role, 1) for role in found)


def only_position(positions: list[int], role: str) -> int:
    """Return the one column that may have a role. Several are an error."""
    if len(positions) > 1:
        both = " and ".join(str(position + 1) for position in positions)
        raise InputError(
            f"columns {both} could each be the {role}; choose by number, "
            f"as in {setting(role, positions[0] + 1)}"
        )
    return positions[0]
