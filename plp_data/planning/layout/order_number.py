"""Tells the column of the order numbers from the other numbers and codes in a book."""

from collections.abc import Collection

from plp_data.planning.layout import contents
from plp_data.planning.layout.columns import HINTED, USUAL, WEAK, Candidate, candidates, name_words
from plp_data.planning.layout.sample import column_cells
from plp_data.planning.layout.vocabulary import known_headers
from plp_data.tables.cells.words import words
from plp_data.tables.delimited import Row


def likeliest_ids(
    named: list[Candidate], names: list[str], sample: list[Row], taken: Collection[int]
) -> list[Candidate]:
    """Return the columns that may hold the order numbers, the surest first.

    A usual name is enough. Any other name needs cells that look like order numbers.
    """
    if 0 not in (*taken, *(c.position for c in named)) and _names_a_code(names[0]):
        named = [*named, Candidate(WEAK, (len(known_headers()["id"].weak),), 0)]
    fitting = [c for c in named if _fits(c, names[c.position], column_cells(sample, c.position))]
    usual = [c for c in named if c.tier == USUAL]
    return [c for c in usual if c in fitting] or usual or fitting


def shared_part(parts: list[int], names: list[str], sample: list[Row]) -> int:
    """Return the one of an id's columns that the lines of an order share, wherever it stands in the list."""
    named = [found.position for found in candidates(names, "id") if found.position in parts]
    cells = {position: column_cells(sample, position) for position in parts}
    return max(
        named or parts,
        key=lambda p: (not contents.are_line_numbers(cells[p]), contents.are_order_numbers(cells[p])),
    )


def _names_a_code(name: str) -> bool:
    """Return whether a name is, like "Ticket no", that of a code, but not of a customer, line or product."""
    found = name_words(name)
    identifiers = sum(word in words("headers.identifier") for word in found)
    is_other = known_headers()["id"].unless.search(" ".join(found)) or candidates([name], "product")
    return 0 < identifiers < len(found) and not is_other


def _fits(candidate: Candidate, name: str, cells: list[str]) -> bool:
    if not contents.are_order_numbers(cells):
        return False
    if candidate.tier == USUAL or _names_a_code(name):
        return True
    if candidate.tier == HINTED and candidate.position > 0 and len(name_words(name)) > 1:
        return False  # such as "Order weight"
    return not contents.are_line_numbers(cells)  # a count of the rows changes from week to week
