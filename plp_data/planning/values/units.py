"""Recognises units of measure, in a quantity's cell or in a column of their own."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence

from plp_data.model.errors import shown, shown_some
from plp_data.model.option_names import setting
from plp_data.planning.findings import Findings
from plp_data.planning.values.name_checks import rows_with
from plp_data.tables.cells.words import month_numbers, unaccented, unit_names

_UNIT = r"[^\W\d_]{1,12}[23]?\.?(?:\(s\))?"
_UNIT_LAST = re.compile(rf"(.*[0-9])\s*({_UNIT})")
_UNIT_FIRST = re.compile(rf"({_UNIT})\s+([0-9].*)")


def unit_key(unit: str) -> str:
    """Return a name that is the same for all spellings of a unit."""
    key = unicodedata.normalize("NFKC", unit).casefold().removesuffix("(s)").rstrip(".")
    return unit_names().get(key, key)


def split_unit(cell: str) -> tuple[str, str]:
    """Return a cell's number and its unit. Only a known unit is split off: "12 Jan" and "5k" stay whole."""
    if len(cell) < 60:
        if (match := _UNIT_LAST.fullmatch(cell)) and is_unit(match[2]):
            return match[1], match[2]
        if (match := _UNIT_FIRST.fullmatch(cell)) and is_unit(match[1]):
            return match[2], match[1]
    return cell, ""


def shared_unknown_unit(cells: Collection[str]) -> dict[str, tuple[str, str]]:
    """Split each cell into number and unit, if all end in the same unknown word that may be a unit."""
    matches = [match for cell in cells if len(cell) < 60 and (match := _UNIT_LAST.fullmatch(cell))]
    words = {unit_key(match[2]) for match in matches}
    if len(matches) < max(len(cells), 2) or len(words) > 1:
        return {}
    word = words.pop()
    if len(word) < 3 or word in unit_names() or unaccented(word) in month_numbers():
        return {}
    return {match[0]: (match[1], match[2]) for match in matches}


def is_unit(word: str) -> bool:
    return unit_key(word) in unit_names()


def doubt_units(
    units: Sequence[str], numbers: Sequence[int], findings: Findings, column: str | None = None
) -> None:
    """Warn if the quantities are in several units. `column` names the units' own column, if there is one."""
    spellings: dict[str, list[str]] = {}
    for unit, _ in Counter(filter(None, units)).most_common():
        spellings.setdefault(unit_key(unit), []).append(unit)
    if len(spellings) > 1:
        usual, *others = spellings.values()
        rows = rows_with({unit for group in others for unit in group}, units, numbers)
        condition = f"{column}={usual[0]}"
        keep = f", or keep one with {setting('where', condition, typed=shown(condition))}" if column else ""
        findings.warn(
            f"{rows}: mixed units are added up as they stand, {shown_some([group[0] for group in others])} "
            f"here and {shown(usual[0])} elsewhere; convert the quantities to one unit{keep}"
        )
