"""What looks wrong in a column whose cells can all be read."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence

from plp_data.model.errors import shown, shown_some

_EXPONENT = re.compile(r"[0-9](?:[.,][0-9]+)?[eE]\+[0-9]{2,3}")


def rows_with(texts: Collection[str], cells: Sequence[str], numbers: Sequence[int]) -> str:
    """Where some texts stand in a column, as in "rows 3, 7"."""
    rows = [number for number, cell in zip(numbers, cells, strict=True) if cell in texts]
    return f"row{'s' * (len(rows) > 1)} {shown_some(rows)}"


def doubt_codes(role: str, cells: Sequence[str], numbers: Sequence[int], doubts: list[str]) -> None:
    """Long codes that a spreadsheet took for numbers, and rounded. `role` is "id" or "product"."""
    if "+" in "".join(cells) and (rounded := dict.fromkeys(filter(_EXPONENT.fullmatch, cells))):
        doubts.append(
            f"{rows_with(rounded, cells, numbers)}: a spreadsheet seems to have rounded the {role} to "
            f"{shown(next(iter(rounded)))}, so different codes may now be the same; export the column as "
            f"text, or choose another with --{role}"
        )


def doubt_spellings(cells: Sequence[str], numbers: Sequence[int], doubts: list[str]) -> None:
    """Products that differ only in letter case, in spaces or in how an accent is encoded."""
    spellings: dict[str, list[str]] = {}
    for name, _ in Counter(cells).most_common():
        key = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
        spellings.setdefault(key, []).append(name)
    if alike := [names for names in spellings.values() if len(names) > 1]:
        rarer = {name for names in alike for name in names[1:]}
        examples = "; ".join(shown_some(names) for names in alike[:3])
        doubts.append(
            f"{rows_with(rarer, cells, numbers)}: products that differ only in letter case, spacing or the "
            f"encoding of a letter count as different ({examples}); spell them alike if they are the same"
        )
