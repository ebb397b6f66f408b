"""The names of orders and products."""

import re

from plp_data.model.errors import shown
from plp_data.planning.findings import Findings
from plp_data.tables.writing import unguarded

_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def plain_names(cells: list[str]) -> list[str]:
    """Return the cells as plain text, without the ="..." or the apostrophe that guards text in a sheet."""
    names = cells if set(map(type, cells)) == {str} else list(map(str, cells))
    text = "".join(names)
    if '="' not in text and "'" not in text:
        return names
    return [
        match[1].strip() if (match := _TEXT_FORMULA.fullmatch(name)) else unguarded(name) for name in names
    ]


def joined_ids(parts: list[list[str]]) -> list[str]:
    """Return the ids that several columns make, such as "4711_10". A row that is blank in all has none.

    A spreadsheet reads neither a date nor a number where there is an underscore. Only the first part keeps
    underscores of its own, so different parts never make the same id.
    """
    escaped = ([cell.replace("%", "%25").replace("_", "%5F") for cell in part] for part in parts[1:])
    return ["_".join(cells) if any(cells) else "" for cells in zip(parts[0], *escaped, strict=True)]


def unique_ids(names: list[str], numbers: list[int], origin: str, findings: Findings) -> list[str]:
    """Return a unique id for each order. `origin` says for the report where the names came from.

    An order without a name is named after its row. The second order with a name gets #2, and so on.
    """
    given = (
        names
        if all(names)
        else [name or f"row {number}" for name, number in zip(names, numbers, strict=True)]
    )
    findings.choose("id", origin)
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
    repeats = len(given) - len(uses)
    findings.choose("id", f"{origin}; {repeats:,} repeated, and made unique as in {shown(example)}")
    return ids
