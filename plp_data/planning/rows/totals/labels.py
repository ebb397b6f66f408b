"""Recognises the words with which a cell calls its row a total."""

import re
from enum import Enum, auto

_PLAIN = (
    r"(?:sub|sous|grand|gran)[- ]?(?:total[es]?|totaal)|(?:zwischen|gesamt|end|teil)(?:summe|ergebnis)"
    r"|subtotais|eindtotaal|zw\.?-?summe|総計|合計|小計|合计|小计|总计|итого|всего"
)
_WORDS = (
    rf"{_PLAIN}|total(?:s|es?|t)?|totaux|totaal|sum(?:me|men|a|ma)?|somme|somma|(?:ins)?gesamt|ergebnis"
    r"|result|razem|celkem|toplam|σ|∑"
)
_FILLER = r"overall|report|final|net|page|general|général|generale|complessivo|geral|all|qty|quantity"
_ONLY_TOTAL = re.compile(
    rf"\*+|\W*(?:(?:{_FILLER}) )?(?:{_WORDS})(?: (?:{_FILLER}))?\W*(?:\([0-9]+\))?", re.IGNORECASE
)
_MENTION = re.compile(rf"^\*+ |\b(?:{_WORDS})\b(?: (?:for|of|für|pour|de)\b)?", re.IGNORECASE)
_PLAIN_MENTION = re.compile(rf"\b(?:{_PLAIN})\b|\b(?:total|summe) (?:for|für)\b", re.IGNORECASE)
_COUNT = re.compile(r"\s\([0-9]+\)$")
_STEMS = ("tot", "sum", "som", "gesamt", "ergebnis", "result", "razem", "celkem", "toplam", "*", ")")
# A total of carried pages repeats load that is already counted.
_CARRIED = re.compile(
    r"\W*((carried|brought) (forward|over)|übertrag|à reporter|suma y sigue)\W*", re.IGNORECASE
)


class Label(Enum):
    """The ways in which a cell can hint at a total."""

    TOTAL = auto()  # The cell says nothing else: "Grand Total".
    MENTION = auto()  # The word stands among others: "Bolt Total", but also "Total Care".
    COUNT = auto()  # A count follows a name, as in a group's heading: "Shelf (2)".


def total_label(cell: str) -> Label | None:
    """Return the way in which the cell hints at a total, if it does."""
    if len(cell) > 200:
        return None
    if _ONLY_TOTAL.fullmatch(cell) or _CARRIED.fullmatch(cell):
        return Label.TOTAL
    if _MENTION.search(cell):
        return Label.MENTION
    return Label.COUNT if _COUNT.search(cell) else None


def is_unmistakable(cell: str) -> bool:
    """Tell whether the cell has a word, such as "Subtotal", that is part of no product's name."""
    return bool(_PLAIN_MENTION.search(cell))


def labels_among(cells: list[str]) -> dict[str, Label]:
    """Return the label of each distinct cell that has one."""
    text = "\n".join(cells).lower()
    # Looking for one letter is far quicker than for a word, and most codes lack it.
    if text.isascii() and not any(
        stem[0] in text and stem in text for stem in (*_STEMS, "carried", "brought")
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
    for match in _MENTION.finditer(cell):
        readings.append((Label.MENTION, (cell[: match.start()] + cell[match.end() :]).strip(" :-–*")))
    return next((reading for reading in readings if reading[1] in products), (label, readings[-1][1]))
