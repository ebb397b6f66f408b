"""The roles of an order book's columns, and which roles the names in a header speak for."""

import re
import sys
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from plp_data.model.errors import InputError, shown
from plp_data.model.option_names import setting
from plp_data.planning.layout.vocabulary import Rank, header_words, known_headers, naming_words
from plp_data.tables.cells.words import pattern, words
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
    id_parts: tuple[int, ...] = ()  # the columns of an id that has several; the role "id" is the order number

    def describe(self, role: str) -> str:
        """Return a role's column in words, such as 'column 3, "Qty"'."""
        parts = self.id_parts if role == "id" else ()
        return " with ".join(map(self._described, parts or [self.positions[role]]))

    def _described(self, position: int) -> str:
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
    rank: Rank
    position: int

    @property
    def has_companions(self) -> bool:
        """Whether a usual name has further words, as "Priority class" has."""
        return len(self.rank) > 2


@lru_cache(maxsize=4096)
def name_words(name: str) -> tuple[str, ...]:
    """Return the words of a column's name, without a unit in brackets or the name of a parent table."""
    return tuple(header_words(pattern(_LINES_OF).sub("", BRACKETED_UNIT.sub("", name[:200]))))


def candidates(cells: list[str], role: str) -> list[Candidate]:
    """Return the columns whose names speak for a role, the surest first."""
    known = known_headers()[role]
    names = [() if cell.isdigit() else name_words(cell) for cell in cells[:1000]]
    keys = ["".join(parts) for parts in names]
    optional = words("headers.identifier") if role == "product" else ()  # as in "Style number"
    found = []
    for position, parts in enumerate(names):
        if not parts:
            continue
        name = frozenset(parts)
        if rank := min(known.ranks(name, keys), default=None):
            found.append(Candidate(USUAL, rank, position))
        elif name in known.weak:
            found.append(Candidate(WEAK, (known.weak.index(name),), position))
        elif (stem := name.difference(optional)) in known.weak:
            found.append(Candidate(WEAK, (len(known.weak), known.weak.index(stem)), position))
        elif known.hints.search(phrase := " ".join(parts)) and not known.unless.search(phrase):
            found.append(Candidate(HINTED, (position,), position))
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


def listed_columns(cells: list[str], wanted: str) -> list[str]:
    """Return the names or numbers in a list such as "Order,Line". A comma in a column's own name stays."""
    if "," not in wanted:
        return [wanted]
    pieces, listed = wanted.split(","), []
    with_comma = {_spaceless(cell) for cell in cells[:1000] if "," in cell}
    while pieces:
        counts = range(min(len(pieces), 10), 1, -1)
        count = next((n for n in counts if _spaceless(",".join(pieces[:n])) in with_comma), 1)
        listed.append(",".join(pieces[:count]).strip())
        del pieces[:count]
    is_list = all(column_number(name) is not None or positions_named(cells, name) for name in listed)
    return listed if is_list or not positions_named(cells, wanted) else [wanted]


def _spaceless(name: str) -> str:
    return "".join(name.casefold().split())


def column_setting(role: str, names: list[str], position: int) -> str:
    """Return the option that gives a column a role: by name if that is safe to paste, else by number."""
    name = names[position] if position < len(names) else ""
    is_safe = shown(name) == f'"{name}"' and re.fullmatch(r"[^-$`!%][^$`!%]*", name)
    # In an ASCII locale, other letters are shown as escapes and cannot be typed.
    is_typable = b"?" not in name.replace("?", "").encode(sys.getfilesystemencoding(), "replace")
    if is_safe and is_typable and name != NONE and column_number(name) is None and names.count(name) == 1:
        return setting(role, name, typed=shown(name))
    return setting(role, position + 1)


def header_fit(row: Row, wanted: Mapping[str, str | None]) -> int:
    """Return how much a row looks like the header. The quantity and the product count most."""
    if not any(wanted.values()) and all(
        naming_words().isdisjoint(name_words(c[:200])) for c in row.cells[:1000]
    ):
        return 0
    found = {
        role
        for role, name in wanted.items()
        if (
            usual_positions(row.cells, role)
            if name is None or name == NONE or column_number(name) is not None
            else positions_named(row.cells, listed_columns(row.cells, name)[0] if role == "id" else name)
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
