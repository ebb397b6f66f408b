"""Writing tables so that users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

Cells = Sequence[object]

# A spreadsheet runs text that begins so as a formula. Marks already there are counted in, which makes
# the guard reversible.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_chunks(rows: Iterable[Cells]) -> Iterator[bytes]:
    remaining = iter(rows)
    while batch := list(islice(remaining, 10_000)):
        buffer = io.StringIO()
        csv.writer(buffer).writerows([guarded(c) if isinstance(c, str) else c for c in row] for row in batch)
        yield buffer.getvalue().encode(errors="backslashreplace")
