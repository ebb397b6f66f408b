"""Splitting delimited text into rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, compress, islice, repeat, tee
from typing import NamedTuple

from plp_data.model.errors import InputError, LimitError
from plp_data.model.limits import MAX_ORDERS

SEPARATORS = ("\t", ";", ",", "|")
SPACES = " "
_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 1 << 18
# Room for titles, headers and totals.
_MAX_ROWS = MAX_ORDERS + 1000
_LINE = re.compile(r"([^\r\n]*)(?:\r\n?|\n|\Z)")
SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(\r\n?|\n)', re.IGNORECASE)
_ROWS_PER_REPORT = 20_000
_ODD_SPACES = [space for space in map(chr, range(0x3001)) if space.isspace() and space not in " \r\n"]

Progress = Callable[[float], None]


class NumberCell(str):
    """The text of a workbook's number, whose point is certain to be a decimal one."""


class Row(NamedTuple):
    """The trimmed cells of a row that is not blank, and its number in the file."""

    number: int
    cells: list[str]


def detect_separator(text: str) -> str:
    """Return the separator that splits most rows into the same number of cells, or else a space."""
    if declared := SEPARATOR_LINE.match(text):
        return declared[1]
    sample = text[:_SAMPLE_CHARACTERS]

    def regularity(separator: str) -> float:
        records = csv.reader(io.StringIO(sample, newline=None), delimiter=separator, skipinitialspace=True)
        try:
            widths = [len(cells) for cells in islice(records, _SAMPLE_ROWS) if "".join(cells).strip()]
        except csv.Error:
            # One cell of more than 128 KB: a list of periods on a single line, split by something else.
            return 0
        split = Counter(width for width in widths if width > 1)
        # Ragged rows still count for something; a tie goes to the separator that text holds least often.
        regular = (max(split.values(), default=0) + split.total()) / (2 * max(len(widths), 1))
        return round(regular, 1)

    best = max(SEPARATORS, key=regularity)
    # A comma in a title does not make a table; the last line has a say.
    in_body = best in "".join(sample.rstrip().splitlines()[-1:])
    return best if regularity(best) >= (0.5 if in_body else 0.6) else SPACES


def text_rows(text: str, separator: str | None = None, progress: Progress | None = None) -> list[Row]:
    separator = separator or detect_separator(text)
    lines = check_length(text)
    if lines > _MAX_ROWS:  # counting is many times quicker than keeping
        records = csv.reader(_lines(text, separator), delimiter=separator, skipinitialspace=True)
        with suppress(csv.Error):
            if next(islice(filter(any, records), _MAX_ROWS + 2, None), None):
                raise _too_long()
    split = _rows if '"' in text or _END in text else _unquoted_rows
    return limited_rows(split(text, separator), progress, lines)


def check_length(text: str) -> int:
    """Return the number of lines, and refuse a text far past the limit before it is split."""
    lines = max(text.count("\n"), text.count("\r")) + 1
    if lines > 3 * _MAX_ROWS:
        raise _too_long()
    return lines


def limited_rows(rows: Iterator[Row], progress: Progress | None, lines: int) -> list[Row]:
    """Collect the rows while reporting progress, and refuse more of them than the limit allows."""
    kept: list[Row] = []
    while batch := list(islice(rows, _ROWS_PER_REPORT)):
        kept += batch
        if len(kept) > _MAX_ROWS:
            raise _too_long()
        if progress and lines > _ROWS_PER_REPORT:
            progress(min(kept[-1].number / lines, 1))
    return kept


def _too_long() -> LimitError:
    return LimitError(f"the table has more entries than the limit of {MAX_ORDERS:,} orders")


def _rows(text: str, separator: str) -> Iterator[Row]:
    lines = _lines(text, separator)
    skipped = 0
    if SEPARATOR_LINE.match(text):
        skipped = len(list(islice(lines, 1)))
    records = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = skipped + 1
    try:
        for record in records:
            cells = list(map(str.strip, record))
            if cells and _END in cells[-1]:
                if cells != [_END]:
                    raise InputError(f"line {number}: a quote is never closed; is the file truncated?")
            elif skipped + records.line_num > number and _swallows_rows(record, separator):
                last = skipped + records.line_num
                raise InputError(
                    f"lines {number} to {last}: stray quotes join these rows into one; remove them"
                )
            elif any(cells):
                yield tuple.__new__(Row, (number, cells))  # Row() would add a call in Python
            number = skipped + records.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {number}: not a table row ({error}); is a quote left open?") from None


def _unquoted_rows(text: str, separator: str) -> Iterator[Row]:
    """Split a text without quotes as `_rows` does, but faster, since it needs no loop in Python."""
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if separator == SPACES or SEPARATOR_LINE.match(text) or max(map(len, lines)) > csv.field_size_limit():
        return _rows(text, separator)
    records: Iterator[list[str]] = map(str.split, lines, repeat(separator))
    if _is_padded(text, separator):
        records = map(list, map(map, repeat(str.strip), records))
    filled, kept = tee(records)
    return map(tuple.__new__, repeat(Row), compress(enumerate(kept, start=1), map(any, filled)))


def _is_padded(text: str, separator: str) -> bool:
    """Tell whether some cell may begin or end with white space."""
    if any(space in text for space in _ODD_SPACES if space != separator) or " " in (text[:1], text[-1:]):
        return True
    end = rf"[\r\n{re.escape(separator)}]"
    return bool(re.search(f" (?:{end}|(?<={end} ))", text))


def _swallows_rows(record: list[str], separator: str) -> bool:
    """Tell whether a cell seems to hold whole rows, as happens between two ditto marks."""
    each = len(record) - 1
    return each > 1 and any(0 < cell.count("\n") * each == cell.count(separator) for cell in record)


# A last line of our own: it ends up inside a cell only if a quote was left open.
_END = "\ufdd0"


def _lines(text: str, separator: str) -> Iterator[str]:
    # A line past the limit holds a whole block without a line break.
    step = _MAX_ROWS // 2
    blocks = range(0, len(text) - step, step)
    if separator == SPACES or any(text.find("\n", start, start + step) < 0 for start in blocks):
        return _checked_lines(text, separator)
    return chain(io.StringIO(text, newline=None), [_END])


def _checked_lines(text: str, separator: str) -> Iterator[str]:
    for match in _LINE.finditer(text):
        line = match[1].replace("\t", " ").strip() if separator == SPACES else match[1]
        if len(line) > _MAX_ROWS and line.count(separator) > _MAX_ROWS * (8 if "  " in line else 1):
            raise _too_long()
        yield line + "\n"
    yield _END


def column_key(name: str) -> str:
    """Return a column's name without case, spaces and punctuation."""
    return "".join(filter(str.isalnum, name.casefold()))


def find_column(header: list[str], names: tuple[str, ...]) -> int | None:
    """Return the column with the earliest of `names`, which are column keys. Two such are an error."""
    keys = list(map(column_key, header))
    for name in names:
        if keys.count(name) > 1:
            raise InputError(f'two columns are named "{name}"; rename the one that is not meant')
        if name in keys:
            return keys.index(name)
    return None
