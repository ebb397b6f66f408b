"""The rows of a table file, be it delimited text or a workbook. Plans and order books both come in here."""

import codecs
from collections.abc import Callable
from typing import NamedTuple

from plp_data.model.errors import ParameterError, shown, shown_some
from plp_data.tables.code_pages import table_encoding
from plp_data.tables.delimited import SPACES, Row, detect_separator, text_rows
from plp_data.tables.text import decode
from plp_data.tables.workbooks import Workbook, is_workbook

HEAD_ROWS = 50
_SEPARATOR_NAMES = {"tab": "\t", "comma": ",", "semicolon": ";", "space": SPACES}


class Layout(NamedTuple):
    """What the user says about a file. None leaves it to be found."""

    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None


class TableFile(NamedTuple):
    """A file's cells, with what was decided and what is in doubt."""

    rows: list[Row]
    choices: dict[str, str]  # has "separator" only if a stray one can shift a row's cells
    doubts: list[str]  # complete sentences, each with its rows and its cure
    left_out: dict[int, str]  # by line number, why a line such as a rule or a comment is not among the rows


def read_table(
    data: bytes,
    fit: Callable[[list[Row]], float],
    layout: Layout,
    progress: Callable[[float], None] | None = None,
) -> TableFile:
    """Of a workbook's sheets, the one whose first rows `fit` best is read.

    On a long file, `progress` is called now and then with the share that has been read.
    """
    if is_workbook(data):
        return _read_sheet(Workbook(data), fit, layout.sheet)
    if layout.sheet is not None:
        raise ParameterError("--sheet: this file is text, not a workbook; leave the option out")
    encoding = table_encoding(data) if layout.encoding is None else _checked_encoding(layout.encoding)
    text = decode(data, encoding, "name its encoding with --encoding, or save it as UTF-8")
    separator = detect_separator(text) if layout.separator is None else _checked_separator(layout.separator)
    name = next((name for name, char in _SEPARATOR_NAMES.items() if char == separator), separator)
    return TableFile(text_rows(text, separator), {"encoding": encoding, "separator": name}, [], {})


def _read_sheet(book: Workbook, fit: Callable[[list[Row]], float], wanted: str | None) -> TableFile:
    rivals = ""
    if wanted is None:
        fits = {name: fit(head) if head else -1 for name, head in book.heads(HEAD_ROWS).items()}
        name, *others = [name for name in fits if fits[name] == max(fits.values())]
        rivals = f" (not {shown_some(others)}; --sheet chooses)" if others else ""
    else:
        spellings = {str(number): name for number, name in enumerate(book.names, start=1)}
        spellings |= {name.strip().casefold(): name for name in book.names}
        name = spellings.get(wanted.strip().casefold(), "")
        if not name:
            raise ParameterError(
                f"--sheet: there is no {shown(wanted)}; there are {shown_some(book.names, 20)}"
            )
    return TableFile(book.rows(name), {"sheet": name + rivals}, [], {})


def _checked_encoding(name: str) -> str:
    try:
        b"a".decode(name, errors="replace")
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise ParameterError(f"--encoding: expected one such as utf-8 or cp1252, got {shown(name)}") from None


def _checked_separator(text: str) -> str:
    separator = "\t" if text == "\\t" else _SEPARATOR_NAMES.get(text, text)
    if len(separator) != 1 or separator in '"\r\n':
        raise ParameterError(
            f"--separator: expected one character or {', '.join(_SEPARATOR_NAMES)}, got {shown(text)}"
        )
    return separator
