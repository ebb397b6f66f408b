"""The names of orders and products."""

import re

from plp_data.model.errors import (
    shown,
)
from plp_data.planning.findings import Findings
from plp_data.tables.writing import unguarded

_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def plain_names(cells: list[str]) -> list[str]:
    """As plain text, without the two wrappings that keep a cell text in a spreadsheet."""
    names = cells if set(map(type, cells)) == {str} else list(map(str, cells))
    text = "".join(names)
    if '="' not in text and "'" not in text:
        return names
    return [
        match[1].strip() if (match := _TEXT_FORMULA.fullmatch(name)) else unguarded(name) for name in names
    ]


def unique_ids(names: list[str], numbers: list[int], findings: Findings) -> list[str]:
    """An order without an id is named after its row; the second with an id gets #2, and so on."""
    given = (
        names
        if all(names)
        else [name or f"row {number}" for name, number in zip(names, numbers, strict=True)]
    )
    findings.choices.setdefault("id", "the row number")
    if len(set(given)) == len(given):
        return given
    uses = dict.fromkeys(given, 0)
    ids, example = [], ""
    for order in given:
        use, unique = uses[order] + 1, order
        if use > 1:
            while (unique := f"{order}#{use}") in uses:
                use += 1
            example = example or unique
        uses[order] = use
        ids.append(unique)
    findings.choices["id"] += f"; {len(given) - len(uses):,} repeated, and made unique as in {shown(example)}"
    return ids
