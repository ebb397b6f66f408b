"""Tells the column of the order numbers from the other numbers and codes in a book."""

from collections.abc import Collection

from plp_data.planning.layout import contents
from plp_data.planning.layout.columns import HINTED, USUAL, WEAK, Candidate, candidates, name_words
from plp_data.planning.layout.sample import column_cells
from plp_data.planning.layout.vocabulary import known_headers
from plp_data.tables.cells.words import pattern, words
from plp_data.tables.delimited import Row


def likeliest_ids(
    named: list[Candidate], names: list[str], sample: list[Row], taken: Collection[int]
) -> list[Candidate]:
    """Return the columns that may hold the order numbers, the surest first.

    A usual name is enough. Any other name needs cells that look like order numbers.
    """
    is_free = 0 not in (*taken, *(c.position for c in named))
    if is_free and _names_a_code(names[0]) and not contents.are_row_counts(column_cells(sample, 0)):
        named = [*named, Candidate(WEAK, (len(known_headers()["id"].weak),), 0)]
    fitting = [c for c in named if _fits(c, names[c.position], column_cells(sample, c.position))]
    usual = [c for c in named if c.tier == USUAL]
    sure = [c for c in usual if c in fitting]
    if sure and (rivals := [c for c in sure[1:] if _displaces(c, sure[0], names, sample)]):
        return rivals
    return sure or usual or fitting


def shared_part(parts: list[int], names: list[str], sample: list[Row]) -> int:
    """Return the one of an id's columns that the lines of an order share, wherever it stands in the list."""
    named = [found.position for found in candidates(names, "id") if found.position in parts]
    cells = {position: column_cells(sample, position) for position in parts}
    return max(
        named or parts,
        key=lambda p: (not contents.are_line_numbers(cells[p]), contents.are_order_numbers(cells[p])),
    )


def _displaces(rival: Candidate, first: Candidate, names: list[str], sample: list[Row]) -> bool:
    """Return whether a column that is called just "ID" is the row's key, and the rival the order number.

    "Sales order" may be what a work order is for, so it wins only against a count of the rows.
    """
    is_bare, rival_is_bare = (
        set(name_words(names[c.position])) <= set(words("headers.identifier")) for c in (first, rival)
    )
    keys, cells = (column_cells(sample, c.position) for c in (first, rival))
    if not is_bare or rival_is_bare or any(key and not cell for key, cell in zip(keys, cells, strict=True)):
        return False
    if contents.are_row_counts(cells) or not any(map(str.isdigit, "".join(cells))):
        return False
    groups_rows = len(set(cells)) < len(set(keys))
    return contents.are_row_counts(keys) or (groups_rows and _names_the_order(names[rival.position]))


def _names_the_order(name: str) -> bool:
    """Return whether a name is just the word for an order and one for a number, as "order_id" is."""
    found = name_words(name)
    rest = [word for word in found if word not in words("headers.identifier")]
    return len(rest) == 1 < len(found) and pattern("<headers.booking>").match(rest[0]) is not None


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
