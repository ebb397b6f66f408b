"""This module joins a plant file's settings with the options that were given beside it."""

import os
from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from plp_data.formats.files import FilePath, display_name
from plp_data.model.errors import InputError, printable, shown
from plp_data.model.option_names import option
from plp_data.planning.calendar.horizon import DAY, checked_day, checked_spans, span_text
from plp_data.planning.findings import Findings
from plp_data.planning.layout.columns import NONE, plain_name
from plp_data.planning.options import amounts_by_product
from plp_data.planning.plant_file.keys import KINDS, Kind, key_of
from plp_data.planning.plant_file.reading import read_plant_file
from plp_data.planning.plant_file.writing import toml_value
from plp_data.planning.rows.selection import Condition, conditions

_REPEATABLE = ("closed", "open", "where", "product_capacity")
_OF_ONE_WEEK = ("previous", "due_until")


class Merged(NamedTuple):
    keywords: dict[str, Any]
    filed: list[str]  # the keywords whose value is the file's, in whole or in part
    filed_capacities: frozenset[str | None]  # the products whose capacity is the file's; None is the total


def merged(path: FilePath, given: Mapping[str, Any], findings: Findings) -> Merged:
    """Return the keywords of the import, and report which are the file's and which it had to give up."""
    filed, given = read_plant_file(path), dict(given)
    overruled: list[str] = []

    def overrule(keyword: str, value: object, winner: str) -> None:
        overruled.append(f"{key_of(keyword)} = {printable(toml_value(value))}, by {option(winner)}")

    for winner, loser in (("firm", "freeze"), ("freeze", "firm")):
        if winner in given and loser in filed and loser not in given:
            overrule(loser, filed.pop(loser), winner)
    _doubt_stale(path, filed, given, findings)
    if "closed" in filed and (opened := [day for day in _listed(given.get("open", [])) if day != NONE]):
        stays, lost = _reopened(filed["closed"], opened)
        if lost:
            filed["closed"] = stays
            overrule("closed", lost, "open")
    joined = {}
    for keyword in [keyword for keyword in filed if keyword in given]:
        ours = given[keyword]
        if keyword in _REPEATABLE and not isinstance(ours, Mapping) and NONE in _listed(ours):
            given[keyword] = [item for item in _listed(ours) if item != NONE]
            overrule(keyword, filed.pop(keyword), keyword)
        elif keyword in _REPEATABLE:
            filed[keyword], lost, joined[keyword] = _joined(keyword, filed[keyword], ours)
            if lost:
                overrule(keyword, lost, keyword)
            if not filed[keyword]:
                del filed[keyword]
        else:
            if ours == NONE and (KINDS[keyword] not in (Kind.COLUMN, Kind.COLUMNS) or keyword == "sheet"):
                del given[keyword]
            if str(theirs := filed.pop(keyword)) != str(ours):
                overrule(keyword, theirs, keyword)

    for keyword in filed:
        if KINDS[keyword] is Kind.PATH and not os.path.exists(filed[keyword]):  # noqa: PTH110
            raise InputError(
                f"key {shown(key_of(keyword))}: there is no file {printable(filed[keyword])}; give the path "
                "from the plant file's own folder",
                file=display_name(path),
            )
    keys = [
        key_of(keyword) + (f" (with {option(keyword)} added)" if keyword in joined else "")
        for keyword in filed
    ]
    findings.choose("plant", f"{printable(display_name(path))} gives {', '.join(keys) or 'nothing'}")
    if overruled:
        findings.choose("overruled", "\n".join(overruled))
    capacities = [
        *amounts_by_product(filed.get("product_capacity")),
        *([None] if "capacity" in filed else []),
    ]
    return Merged(filed | given | joined, list(filed), frozenset(capacities))


def _listed(value: Any) -> list[Any]:
    return [value] if isinstance(value, str | date) else list(value)


def _joined(keyword: str, theirs: Any, ours: Any) -> tuple[Any, Any, Any]:
    """Return what stays of the file's entries, what gives way to the given ones, and all that then holds."""
    if keyword == "product_capacity":
        old, new = amounts_by_product(theirs), amounts_by_product(ours)
        kept = {name: amount for name, amount in old.items() if name not in new}
        return (
            kept,
            {name: old[name] for name in old if str(old[name]) != str(new.get(name, old[name]))},
            old | new,
        )
    theirs, ours = _listed(theirs), _listed(ours)
    lost = []
    if keyword == "where":
        pairs = zip(theirs, conditions(theirs), strict=True)
        lost = [text for text, old in pairs if any(_replaces(new, old) for new in conditions(ours))]
    stays = [item for item in theirs if item not in lost and item not in ours]
    return stays, [item for item in lost if item not in ours], stays + ours


def _reopened(closed: Any, opened: list[Any]) -> tuple[list[str], list[str]]:
    """Return the file's closures without the days that are opened beside it, and those days."""
    stays, lost = checked_spans(option("closed"), closed), []
    for start, end in checked_spans(option("open"), opened):
        lost += [
            (max(first, start), min(last, end)) for first, last in stays if first <= end and start <= last
        ]
        before = [(first, min(last, start - DAY)) for first, last in stays if first < start]
        stays = sorted(before + [(max(first, end + DAY), last) for first, last in stays if end < last])
    return [span_text(*span) for span in stays], [span_text(*span) for span in lost]


def _replaces(new: Condition, old: Condition) -> bool:
    """Return whether two conditions choose other values of one column, or are about the same value."""
    is_same_column = (plain_name(new.column) or new.column) == (plain_name(old.column) or old.column)
    return is_same_column and (
        (new.is_equal and old.is_equal) or new.value.casefold() == old.value.casefold()
    )


def _doubt_stale(
    path: FilePath, filed: Mapping[str, Any], given: Mapping[str, Any], findings: Findings
) -> None:
    """Warn of a setting that the file holds for another week than the one that is planned."""
    if "from_date" not in filed or given.get("from_date", NONE) == NONE:
        return
    then, now = (checked_day(option("from_date"), keywords["from_date"]) for keywords in (filed, given))
    for keyword in _OF_ONE_WEEK:
        if then != now and keyword in filed and keyword not in given:
            findings.warn(
                f"{display_name(path)}: {key_of(keyword)} = {shown(filed[keyword])} is used, but the file "
                f"has it for the horizon from {then}; give this week's {option(keyword)}, or remove "
                f'"{key_of(keyword)}" or "from" from the file'
            )
