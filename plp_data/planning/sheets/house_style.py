"""This module has the looks that the sheets of an exported plan share."""

from collections.abc import Iterable, Sequence
from functools import cache

from plp_data.tables.looks import Look, Styled, text_width
from plp_data.tables.writing import Cells

RED, RED_FILL, AMBER_FILL, GREY_FILL = "C00000", "F8CBCB", "FCE0B8", "EDEDED"
TITLE, SECTION, HINT = Look(bold=True, size=16), Look(bold=True, size=13), Look(colour="595959")
EDITABLE = Look(fill="FFF9DB", edges=("left", "right", "top", "bottom"))
# The format @ keeps a typed note from becoming a date or a formula.
EDITABLE_TEXT = EDITABLE._replace(number_format="@", wraps=True)


def quantity_look(scale: int) -> Look:
    """Return the look that gives all quantities the order book's decimals, so that their digits line up."""
    decimals = len(str(scale)) - 1
    return Look(align="right", number_format=f"0.{'0' * decimals}" if decimals else None)


def headings(titles: Cells, looks: Sequence[Look]) -> Cells:
    """Return a row of headings, each aligned like its column."""
    heading = Look(bold=True, fill="D9E1F2")
    return [
        Styled(title, heading._replace(align=look.align, indent=look.indent))
        for title, look in zip(titles, looks, strict=True)
    ]


def ruled(cells: Cells, looks: Sequence[Look]) -> Cells:
    """Return a row with a thin line below it."""
    return [Styled(cell, _underlined(look)) for cell, look in zip(cells, looks, strict=True)]


@cache
def _underlined(look: Look) -> Look:
    return look._replace(edges=("bottom",))


def width(cells: Iterable[object], least: int) -> int:
    """Return the width of a column of these cells. Text that is longer than 30 characters has to wrap."""
    return max(min(max(map(text_width, cells), default=0), 30) + 3, least)
