"""What looks wrong in a column whose cells can all be read."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence

from plp_data.model.errors import shown, shown_some
from plp_data.planning.findings import Findings

_EXPONENT = re.compile(r"[0-9](?:[.,][0-9]+)?[eE]\+[0-9]{2,3}")
_DITTOS = {'"', '""', "''", "〃", "”", "„", '-"-', "ditto", "dito", "dto", "dto.", "idem", "ídem"}
_MONTH = "(?:Jan|Feb|Mar|Mrz|Apr|May|Mai|Jun|Jul|Aug|Sep|Oct|Okt|Nov|Dec|Dez)"
_TURNED_DATE = re.compile(
    rf"[0-9]{{1,2}}(?:-|\. ){_MONTH}|{_MONTH}-[0-9]{{2}}|20[0-9]{{2}}-[01][0-9]-[0-3][0-9]"
)


def rows_with(texts: Collection[str], cells: Sequence[str], numbers: Sequence[int]) -> str:
    """Where some texts stand in a column, as in "rows 3, 7"."""
    rows = [number for number, cell in zip(numbers, cells, strict=True) if cell in texts]
    return f"row{'s' * (len(rows) > 1)} {shown_some(rows)}"


def doubt_codes(role: str, cells: Sequence[str], numbers: Sequence[int], findings: Findings) -> None:
    """Long codes that a spreadsheet took for numbers, and rounded. `role` is "id" or "product"."""
    if "+" in "".join(cells) and (rounded := dict.fromkeys(filter(_EXPONENT.fullmatch, cells))):
        findings.warn(
            f"{rows_with(rounded, cells, numbers)}: a spreadsheet seems to have rounded the {role} to "
            f"{shown(next(iter(rounded)))}, so different codes may now be the same; export the column as "
            f"text, or choose another with --{role}"
        )


def doubt_copies(
    ids: Sequence[str], columns: Sequence[Sequence[str]], numbers: Sequence[int], findings: Findings
) -> None:
    """A book that was pasted below itself. A few equal lines are usual."""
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
    """Cells that stand where a product's name should."""
    distinct = dict.fromkeys(cells)
    if dittos := [cell for cell in distinct if cell.casefold() in _DITTOS]:
        findings.warn(
            f"{rows_with(dittos, cells, numbers)}: the ditto mark {shown(dittos[0])} is read as a product "
            "of its own; write the product's name"
        )
    dated = [cell for cell in distinct if _TURNED_DATE.fullmatch(cell)]
    if dated and 2 * len(dated) <= len(distinct):
        findings.warn(
            f"{rows_with(set(dated), cells, numbers)}: a spreadsheet seems to have turned the product into "
            f"the date {shown(dated[0])}; export the column as text"
        )


def doubt_spellings(cells: Sequence[str], numbers: Sequence[int], findings: Findings) -> None:
    """Products that differ only in letter case, spaces, leading zeros or how an accent is encoded."""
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
