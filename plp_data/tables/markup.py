"""Reading web pages and SpreadsheetML 2003 as sheets. ERP systems like to name both .xls."""

import re
from contextlib import suppress
from html import escape
from html.parser import HTMLParser

from plp_data.model.errors import InputError
from plp_data.tables.delimited import NumberCell, Progress, Row
from plp_data.tables.sheets import Merge, Sheet, check_area, number_cell, put

_START = re.compile(
    r"\s*<(\?xml|!doctype|!--|(html|head|body|meta|table|div|style|script|link|title|h[1-6]|p|b|br|span|font"
    r"|center|form|(\w+:)?workbook)[\s>/])",
    re.I,
)
_CDATA = re.compile(r"<!\[CDATA\[(.*?)(?:\]\]>|\Z)", re.S)
_INVISIBLE = re.compile(r"display\s*:\s*none", re.I)
_UNREAD = ("script", "style", "comment")
_CHUNK = 1 << 20


def is_markup(text: str) -> bool:
    return bool(_START.match(text))


def unpacked(data: bytes) -> bytes:
    """Return the pages of a web archive (MHTML), as SAP writes one, or any other file as it is."""
    if data[:13].lower() != b"mime-version:":
        return data
    import email

    parts = [part for part in email.message_from_bytes(data).walk() if part.get_content_type() == "text/html"]
    pages = [page for part in parts if isinstance(page := part.get_payload(decode=True), bytes)]
    if not pages:
        raise InputError("this web archive (MHTML) has no page; save the table as .xlsx or CSV")
    return b"\n".join(pages)


class Markup:
    """The sheets of such a file. A web page is one sheet, with its tables one below the other."""

    def __init__(self, text: str, progress: Progress | None) -> None:
        is_workbook = "urn:schemas-microsoft-com:office:spreadsheet" in text and "Worksheet " in text
        self.kind = "SpreadsheetML 2003 XML" if is_workbook else "HTML"
        parser = _Tables(is_workbook)
        text = _CDATA.sub(lambda match: escape(match[1]), text)
        try:
            for start in range(0, len(text), _CHUNK):
                parser.feed(text[start : start + _CHUNK])
                if progress and start:
                    progress(start / len(text))
        except AssertionError:  # how html.parser refuses a malformed declaration
            raise InputError(f"not readable as {self.kind}; save the table as .xlsx or CSV") from None
        if parser.open_tables > 0:
            raise InputError(f"a table in this {self.kind} file is never closed; is the file truncated?")
        self._sheets = {name: sheet for name, sheet in parser.sheets.items() if sheet.rows}
        self.names, self.hidden = list(self._sheets), parser.hidden
        if not self.names:
            raise InputError(
                "this is a web page (HTML) or XML without a table in it; export the list as .xlsx or CSV"
            )

    def sheet(self, name: str, most: int | None = None, progress: Progress | None = None) -> Sheet:
        sheet = self._sheets[name]
        return sheet if most is None else Sheet(sheet.rows[:most])


class _Tables(HTMLParser):
    """Collects the rows and cells of either format. It expands no entity that a file declares."""

    def __init__(self, is_workbook: bool) -> None:
        super().__init__()
        self._row_tag = "row" if is_workbook else "tr"
        self._cell_tags = {"cell"} if is_workbook else {"td", "th"}
        self._sheet = Sheet()
        self.sheets = {"page": self._sheet}
        self.hidden: set[str] = set()  # the names of the hidden sheets
        self._tag = ""  # the last one that was opened
        self.open_tables = 0
        self._number = self._column = self._next_column = self._area = 0
        self._cells: list[str] = []
        self._covered: dict[int, int] = {}  # by column, the last row of a cell from above
        self._text: list[str] | None = None
        self._attributes: dict[str, str] = {}
        self._unread = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = self._tag = tag.rpartition(":")[2]
        given = {key.rpartition(":")[2]: value or "" for key, value in attrs}
        if tag in self._cell_tags:
            self._begin_cell(given)
        elif tag == self._row_tag:
            self._end_row()
            self._number = max(_count(given, "index"), self._number + 1)
            if given.get("hidden", "0") != "0" or _INVISIBLE.search(given.get("style", "")):
                self._sheet.hidden.add(self._number)
        elif tag == "table":
            self._end_row()
            self.open_tables += 1
        elif tag == "worksheet" and self._row_tag == "row":
            self._end_row()
            self._sheet = self.sheets[given.get("name", "")] = Sheet()
            self._number = 0
        elif tag in _UNREAD:
            self._unread = True
        elif tag == "data" and not self._unread:
            self._attributes |= given
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in self._cell_tags:
            self._end_cell()
        elif tag in (self._row_tag, "table"):
            self._end_row()
            if tag == "table":
                self.open_tables -= 1
                self._covered.clear()
        elif tag in _UNREAD:
            self._unread = False

    def handle_data(self, data: str) -> None:
        if self._text is not None and not self._unread:
            self._text.append(data)
        elif self._tag == "visible" and data.strip().endswith("Hidden"):
            self.hidden.add(next(reversed(self.sheets)))

    def _begin_cell(self, given: dict[str, str]) -> None:
        self._end_cell()
        if not self._next_column and self._sheet.rows and self._sheet.rows[-1].number == self._number:
            self._number += 1  # cells outside any row
        column = max(_count(given, "index") - 1, self._next_column)
        while self._covered.get(column, -1) >= self._number:
            column += 1
        across = max(_count(given, "colspan") - 1, _count(given, "mergeacross"))
        down = max(_count(given, "rowspan") - 1, _count(given, "mergedown"))
        self._area += column + across + 1 - self._next_column
        check_area(self._area)
        if across or down:
            self._sheet.merges.append(Merge(self._number, column, self._number + down, column + across))
        if down:
            self._covered |= dict.fromkeys(range(column, column + min(across, 1000) + 1), self._number + down)
        self._column, self._next_column = column, column + across + 1
        self._text, self._attributes = [], given

    def _end_cell(self) -> None:
        if self._text is None:
            return
        text, kind = " ".join("".join(self._text).split()), self._attributes.get("type")
        self._text = None
        if kind == "Number":
            with suppress(ValueError):
                text = NumberCell(text) if text.isdecimal() else number_cell(float(text))
        elif kind == "DateTime":
            text = text.removesuffix(".000").removesuffix("T00:00:00")
        if text:
            put(self._cells, self._column, text)
        elif "formula" in self._attributes and kind != "String":
            self._sheet.uncalculated.add(self._number)

    def _end_row(self) -> None:
        self._end_cell()
        if self._cells:
            self._sheet.rows.append(Row(self._number, self._cells))
        self._cells, self._next_column = [], 0


def _count(attributes: dict[str, str], name: str) -> int:
    text = attributes.get(name, "").strip()
    return int(text) if text.isdecimal() and len(text) < 8 else 0
