"""The rows of a table file, be it delimited text or a workbook. Plans and order books both come in here."""

import codecs
from collections.abc import Callable
from typing import NamedTuple

from plp_data.model.errors import InputError, ParameterError, shown, shown_some
from plp_data.model.option_names import option
from plp_data.tables.code_pages import encoding_doubts, table_encoding
from plp_data.tables.delimited import Progress, Row
from plp_data.tables.markup import Markup, is_markup, unpacked
from plp_data.tables.sheets import HEAD_ROWS as HEAD_ROWS
from plp_data.tables.text import decode
from plp_data.tables.text_tables import SEPARATOR_NAMES, comment_doubts, read_text
from plp_data.tables.workbooks import is_workbook
from plp_data.tables.xlsx import Workbook


class Layout(NamedTuple):
    """What the user says about a file. None leaves it to be found."""

    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None


class TableFile(NamedTuple):
    """A file's cells, with what was decided and what is in doubt."""

    rows: list[Row]
    choices: dict[str, str]  # by topic, what was decided, in words
    doubts: list[str]  # complete sentences, each with its rows and its cure
    left_out: dict[int, str]  # by line number, why a line such as a rule or a comment is not among the rows
    merged: dict[int, list[int]]  # by column, the rows whose cell is a merged one from above
    is_delimited: bool = False  # whether a stray separator can shift a row's cells


def read_table(
    data: bytes,
    fit: Callable[[list[Row]], float],
    layout: Layout,
    progress: Progress | None = None,
    *,
    enough: float = 1,
) -> TableFile:
    """Return the rows of a table file of any form.

    Of a workbook's sheets, the one whose first rows `fit` best is read. A hidden sheet is read only if its
    fit is `enough` and that of no visible one is. On a long file, `progress` is called now and then with the
    fraction that has been read.
    """
    if is_workbook(data):
        return _read_sheet(Workbook(data), fit, enough, layout.sheet, progress)
    if data.startswith(b"%PDF-"):
        raise InputError("this is a PDF; export the list as .xlsx or CSV")
    data = unpacked(data)
    encoding = table_encoding(data) if layout.encoding is None else _checked_encoding(layout.encoding)
    text = decode(data, encoding, f"name its encoding with {option('encoding')}, or save it as UTF-8")
    doubts = encoding_doubts(encoding) if layout.encoding is None else []
    if is_markup(text):
        markup = Markup(text, progress)
        table = _read_sheet(markup, fit, enough, layout.sheet, None)
        choices = {"encoding": encoding, "layout": markup.kind} | (
            {} if markup.kind == "HTML" else table.choices
        )
        return table._replace(choices=choices, doubts=doubts + table.doubts)
    if layout.sheet is not None:
        raise ParameterError(f"{option('sheet')}: this file is text, not a workbook; leave the option out")
    separator = None if layout.separator is None else _checked_separator(layout.separator)
    left_out: dict[int, str] = {}
    rows, choices, is_delimited = read_text(text, separator, left_out, progress)
    if "#" in text or "//" in text:
        doubts += comment_doubts(rows)
    return TableFile(rows, {"encoding": encoding} | choices, doubts, left_out, {}, is_delimited)


def _read_sheet(
    workbook: Workbook | Markup,
    fit: Callable[[list[Row]], float],
    enough: float,
    wanted: str | None,
    progress: Progress | None,
) -> TableFile:
    if wanted is not None:
        name, remark = _named_sheet(workbook.names, wanted), ""
    elif len(workbook.names) == 1:
        name, remark = workbook.names[0], ""
    else:
        name, remark = _best_sheet(workbook, fit, enough)
    sheet = workbook.sheet(name, None, progress)
    merged = sheet.spread_merges()
    doubts = sheet.doubts()
    if name in workbook.hidden and wanted is None:
        doubts.append(
            f"The sheet {shown(name)} is hidden, and was read because no visible sheet has the columns; "
            f"confirm it or choose another with {option('sheet')}."
        )
    return TableFile(sheet.rows, {"sheet": name + remark}, doubts, {}, merged)


def _named_sheet(names: list[str], wanted: str) -> str:
    spellings = {str(number): name for number, name in enumerate(names, start=1)}
    spellings |= {name.strip().casefold(): name for name in names}
    if name := spellings.get(wanted.strip().casefold()):
        return name
    raise ParameterError(f"{option('sheet')}: there is no {shown(wanted)}; there are {shown_some(names, 20)}")


def _best_sheet(
    workbook: Workbook | Markup, fit: Callable[[list[Row]], float], enough: float
) -> tuple[str, str]:
    """Return the sheet to read, and a remark that names its rivals."""
    heads = {name: workbook.sheet(name, HEAD_ROWS).rows for name in workbook.names}
    fits = {name: fit(head) if head else -1 for name, head in heads.items()}

    def merit(name: str) -> tuple[bool, bool, bool, float]:
        return fits[name] >= enough, bool(heads[name]), name not in workbook.hidden, fits[name]

    best = max(fits, key=merit)
    rivals = [name for name in fits if name != best and fits[name] >= fits[best]]
    visible = [name for name in rivals if name not in workbook.hidden]
    hidden = [name for name in rivals if name in workbook.hidden]
    listed = [shown_some(visible)] if visible else []
    listed += [f"the hidden {shown_some(hidden)}"] if hidden else []
    return best, f" (not {' or '.join(listed)}; {option('sheet')} chooses)" if listed else ""


def _checked_encoding(name: str) -> str:
    try:
        b"a".decode(name, errors="replace")
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise ParameterError(
            f"{option('encoding')}: expected one such as utf-8 or cp1252, got {shown(name)}"
        ) from None


def _checked_separator(text: str) -> str:
    separator = "\t" if text == "\\t" else SEPARATOR_NAMES.get(text, text)
    if len(separator) != 1 or separator in '"\r\n':
        raise ParameterError(
            f"{option('separator')}: expected one character or {', '.join(SEPARATOR_NAMES)}, "
            f"got {shown(text)}"
        )
    return separator
