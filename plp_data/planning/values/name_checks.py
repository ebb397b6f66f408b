"""Warnings about ids and product names that can be read, but look damaged."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence

from plp_data.model.errors import shown, shown_some
from plp_data.model.option_names import option
from plp_data.planning.findings import Findings
from plp_data.tables.cells.words import pattern, words

_EXPONENT = re.compile(r"[0-9](?:[.,][0-9]+)?[eE]\+[0-9]{2,3}")
_DITTO_MARKS = {'"', '""', "''", "〃", "”", "„", '-"-'}
_TURNED_DATE = (
    r"[0-9]{1,2}(?:-|\. )<dates.spreadsheet_months>|<dates.spreadsheet_months>-[0-9]{2}"
    r"|20[0-9]{2}-[01][0-9]-[0-3][0-9]"
)


def rows_with(texts: Collection[str], cells: Sequence[str], numbers: Sequence[int]) -> str:
    """Return the rows in which a column holds one of the texts, as in "rows 3, 7"."""
    rows = [number for number, cell in zip(numbers, cells, strict=True) if cell in texts]
    return f"{'rows' if len(rows) > 1 else 'row'} {shown_some(rows)}"


def doubt_codes(role: str, cells: Sequence[str], numbers: Sequence[int], findings: Findings) -> None:
    """Warn of long codes that a spreadsheet took for numbers and rounded. `role` is "id" or "product"."""
    if "+" in "".join(cells) and (rounded := dict.fromkeys(filter(_EXPONENT.fullmatch, cells))):
        findings.warn(
            f"{rows_with(rounded, cells, numbers)}: a spreadsheet seems to have rounded the {role} to "
            f"{shown(next(iter(rounded)))}, so different codes may now be the same; export the column as "
            f"text, or choose another with {option(role)}"
        )


def doubt_copies(
    ids: Sequence[str], columns: Sequence[Sequence[str]], numbers: Sequence[int], findings: Findings
) -> None:
    """Warn of a book that was pasted below itself. A few equal lines are usual, and pass."""
    if len(ids) < 4 or not 1 < ids.count(ids[0]) < len(ids) or not ids[0]:
        return
    firsts = dict(zip(reversed(list(zip(*columns, strict=True))), reversed(numbers), strict=True))
    if 2 * len(firsts) <= len(numbers):
        copies = sorted(set(numbers) - set(firsts.values()))
        findings.warn(
            f"rows {shown_some(copies)}: these repeat earlier rows in every cell, and count again; "
            "delete them if the list was exported twice"
        )


def doubt_products(cells: Sequence[str], numbers: Sequence[int], findings: Findings) -> None:
    """Warn of ditto marks and dates that stand where a product's name should."""
    distinct, marks = dict.fromkeys(cells), _DITTO_MARKS.union(words("names.ditto"))
    if dittos := [cell for cell in distinct if cell.casefold() in marks]:
        findings.warn(
            f"{rows_with(dittos, cells, numbers)}: the ditto mark {shown(dittos[0])} is read as a product "
            "of its own; write the product's name"
        )
    dated = list(filter(pattern(_TURNED_DATE).fullmatch, distinct))
    if dated and 2 * len(dated) <= len(distinct):
        findings.warn(
            f"{rows_with(set(dated), cells, numbers)}: a spreadsheet seems to have turned the product into "
            f"the date {shown(dated[0])}; export the column as text"
        )


def doubt_spellings(cells: Sequence[str], numbers: Sequence[int], findings: Findings) -> None:
    """Warn of products that differ only in letter case, spaces, leading zeros or an accent's encoding."""
    spellings: dict[str, list[str]] = {}
    for name, _ in Counter(cells).most_common():
        key = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
        spellings.setdefault(key.lstrip("0") if key.isdigit() else key, []).append(name)
    if alike := [names for names in spellings.values() if len(names) > 1]:
        rarer = {name for names in alike for name in names[1:]}
        examples = "; ".join(shown_some(names) for names in alike[:3])
        findings.warn(
            f"{rows_with(rarer, cells, numbers)}: products that differ only in letter case, spacing, leading "
            f"zeros or the encoding of a letter count as different ({examples}); "
            "spell them alike if they are the same"
        )
