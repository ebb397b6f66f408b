"""Recognises the words with which a cell calls its row a total."""

import re
from enum import Enum, auto

from plp_data.tables.cells.words import pattern, words

_WORD = "(?:<totals.sure>|<totals.likely>)"
_ONLY_TOTAL = rf"(?i)\*+|\W*(?:<totals.fillers> )?{_WORD}(?: <totals.fillers>)?\W*(?:\([0-9]+\))?"
_MENTION = rf"(?i)^\*+ |\b{_WORD}(?!\w)(?: <totals.of>\b)?"
_PLAIN_MENTION = r"(?i)\b(?:<totals.sure>|<totals.sure_openings>)\b"
_COUNT = re.compile(r"\s\([0-9]+\)$")
# A total of carried pages repeats load that is already counted.
_CARRIED = r"(?i)\W*<totals.carried>\W*"


class Label(Enum):
    """The ways in which a cell can hint at a total."""

    TOTAL = auto()  # The cell says nothing else: "Grand Total".
    MENTION = auto()  # The word stands among others: "Bolt Total", but also "Total Care".
    COUNT = auto()  # A count follows a name, as in a group's heading: "Shelf (2)".


def total_label(cell: str) -> Label | None:
    """Return the way in which the cell hints at a total, if it does."""
    if len(cell) > 200:
        return None
    if pattern(_ONLY_TOTAL).fullmatch(cell) or pattern(_CARRIED).fullmatch(cell):
        return Label.TOTAL
    if pattern(_MENTION).search(cell):
        return Label.MENTION
    return Label.COUNT if _COUNT.search(cell) else None


def is_unmistakable(cell: str) -> bool:
    """Tell whether the cell has a word, such as "Subtotal", that is part of no product's name."""
    return bool(pattern(_PLAIN_MENTION).search(cell))


def labels_among(cells: list[str]) -> dict[str, Label]:
    """Return the label of each distinct cell that has one."""
    text = "\n".join(cells).lower()
    # Looking for one letter is far quicker than for a word, and most codes lack it.
    if text.isascii() and not any(
        stem[0] in text and stem in text for stem in (*words("totals.stems"), "*", ")")
    ):
        return {}
    return {cell: label for cell in set(cells) if (label := total_label(cell))}


def split_label(cell: str, label: Label, products: set[str]) -> tuple[Label, str]:
    """Split a labelled cell into its label and the name of its group: "Bolt Total" names "Bolt".

    If the cell can be split in several ways, one that leaves the name of a product wins.
    """
    if label is Label.TOTAL:
        return label, ""
    readings = [(Label.COUNT, _COUNT.sub("", cell))] if _COUNT.search(cell) else []
    for match in pattern(_MENTION).finditer(cell):
        readings.append((Label.MENTION, (cell[: match.start()] + cell[match.end() :]).strip(" :-–*")))
    return next((reading for reading in readings if reading[1] in products), (label, readings[-1][1]))
