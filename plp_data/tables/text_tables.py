"""Reading a text file as a table: finding its form, and which of its lines are no rows."""

import re
from collections import Counter
from typing import NamedTuple

from plp_data.tables import printed
from plp_data.tables.delimited import (
    SEPARATOR_LINE,
    SPACES,
    Progress,
    Row,
    check_length,
    detect_separator,
    limited_rows,
    text_rows,
)
from plp_data.tables.sheets import named_rows

SEPARATOR_NAMES = {"tab": "\t", "comma": ",", "semicolon": ";", "space": SPACES}
_SAMPLE_CHARACTERS = 1 << 17
# Neither an id such as #1001 nor an error such as #N/A.
_COMMENT = re.compile(r"//|#(?![0-9]|N/A|NV\b|[A-Z/0]+[!?])")
_NUMBER = re.compile(r"[-+]?[0-9][0-9.,]*")
_MARKS = frozenset("#/-=_+:─━═")


class TextTable(NamedTuple):
    """The rows of a text file, and how they were cut into cells."""

    rows: list[Row]
    choices: dict[str, str]
    is_delimited: bool  # whether a stray separator can shift a row's cells


def read_text(
    text: str, separator: str | None, left_out: dict[int, str], progress: Progress | None
) -> TextTable:
    """Return the rows of a text. Each line that is no row is entered in `left_out`, with the reason."""
    if declared := SEPARATOR_LINE.match(text):
        left_out[1] = "names the separator"
    head = _lines(text[:_SAMPLE_CHARACTERS])
    if separator in (None, "|") and not declared and printed.is_framed(head):
        check_length(text)
        lines = _lines(text)
        rows = limited_rows(printed.framed_rows(lines, left_out), progress, len(lines))
        return TextTable(rows, {"layout": "framed list"}, is_delimited=False)
    if separator is None:
        plain = [line for line in head if not _COMMENT.match(line) and not printed.is_rule(line)]
        separator = detect_separator("\n".join(plain) if sum(map(bool, plain)) > 1 else text)
        # The commas of an aligned list stand inside numbers and names, and not in its header.
        commas_are_text = separator == "," and not declared and _has_aligned_header(plain)
        if (separator == SPACES or commas_are_text) and (columns := printed.aligned_columns(head)):
            check_length(text)
            lines = _lines(text)
            rows = limited_rows(printed.aligned_rows(lines, columns, left_out), progress, len(lines))
            rows = _without_remarks(rows, left_out)
            return TextTable(rows, {"separator": "aligned by spaces"}, is_delimited=True)
    name = next((name for name, char in SEPARATOR_NAMES.items() if char == separator), separator)
    rows = _without_remarks(text_rows(text, separator, progress), left_out)
    return TextTable(rows, {"separator": name}, is_delimited=True)


def _lines(text: str) -> list[str]:
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\f", "").split("\n")


def _has_aligned_header(lines: list[str]) -> bool:
    """Tell whether the lines with commas, and the one above them, all have gaps between their words."""
    first = next((position for position, line in enumerate(lines) if "," in line), 0)
    gapped = [
        bool(re.search(r"[^,\s]  +[^,\s]", line)) for line in lines[max(first - 1, 0) : 50] if line.strip()
    ]
    return first > 0 and all(gapped[:-1]) and any(gapped)


def _without_remarks(rows: list[Row], left_out: dict[int, str]) -> list[Row]:
    """Drop rules and comments. A line that has the shape of a row stays, whatever it begins with."""
    marked = [row for row in rows if row.cells[0][:1] in _MARKS]
    if not marked:
        return rows
    widths = Counter(len(row.cells) for row in rows[:300] if not _COMMENT.match(row.cells[0]))
    width = max(widths, key=widths.__getitem__, default=0)
    for number, (first, *rest) in marked:
        if printed.is_rule(first + "".join(rest)):
            left_out[number] = printed.RULE
        elif width > 1 and _COMMENT.match(first):
            is_row = any(rest) and (len(rest) + 1 == width or any(map(_NUMBER.fullmatch, rest)))
            if not is_row or (first in ("#", "//") and len(rest) + 1 != width):
                left_out[number] = "a comment"
    return [row for row in rows if row.number not in left_out]


def comment_doubts(rows: list[Row]) -> list[str]:
    """Return a warning if a few rows begin with # or //, since they may have been commented out."""
    marked = [
        row.number for row in rows[1:] if row.cells[0].startswith(("#", "//")) and row.cells[0] != "#N/A"
    ]
    if not marked or 2 * len(marked) > len(rows) - 1:
        return []
    return [
        f"Lines that begin with # or // but have the cells of a row are read as rows ({named_rows(marked)}); "
        "delete them if they are comments."
    ]
