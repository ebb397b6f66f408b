"""Reading XLSX workbooks. Calamine gives the values, and a scan of the XML finds what it passes over."""

import io
import posixpath
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from typing import Any

from plp_data.model.errors import InputError, LimitError, PLPError, printable
from plp_data.model.extras import require_extra
from plp_data.model.limits import MAX_FILE_BYTES
from plp_data.tables.delimited import NumberCell, Progress, Row, limited_rows
from plp_data.tables.sheets import Merge, Sheet, check_area, number_cell, put

_OTHER_ARCHIVES = {
    "xl/workbook.bin": "a binary .xlsb workbook",
    "content.xml": "an OpenDocument file, such as .ods",
    "Index/Document.iwa": "an Apple Numbers file",
}
# Each pattern begins with a literal, which keeps the scan quick.
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)|ht=["']0(?:\.0*)?["']""")
_NO_VALUE = re.compile(rb"f(?:>|\s[^<>]*/>|/>)\s*(<(?:\w+:)?v\s*(?:/>|></(?:\w+:)?v>)\s*)?</(?:\w+:)?c>")
_ERROR = re.compile(rb"""t=["']e["'][^<>]*>(?:<(?:\w+:)?f[^<]*(?:</[\w:]+>)?)?\s*<(?:\w+:)?v>([^<]+)""")
_LONG_NUMBER = re.compile(rb"v>(-?[0-9]{16,})<")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})""")
_FAR_CELL = re.compile(rb"""r=["'](?:[A-Za-z]{2}|[A-Za-z]?[0-9]{7})""")
_FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]+)([0-9]+)["'][^<>/]*>(?!</)""")
_PLACE = re.compile(rb"""<(?:\w+:)?(?:c|row)\s(?:[^<>]*\s)?r=["']([A-Z]{0,3})([0-9]{1,7})["']""")
_ROW_TAG = re.compile(rb"<(?:\w+:)?row[\s>/]")


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (PLPError, MemoryError):
        raise
    except BaseException as error:  # the parsers raise all sorts, and a panic in Rust is no Exception
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        reason = printable(str(error)[:100])
        raise InputError(f"not a readable XLSX workbook ({reason}); save it again as .xlsx or CSV") from None


class Workbook:
    def __init__(self, data: bytes) -> None:
        import zipfile

        with _reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(part.file_size for part in self._archive.infolist()) > MAX_FILE_BYTES:
                raise LimitError(f"past the limit of {MAX_FILE_BYTES // 10**6} MB after decompression")
            for part in _OTHER_ARCHIVES.keys() & self._archive.namelist():
                raise InputError(f"this is {_OTHER_ARCHIVES[part]}; save it as .xlsx or CSV")
            if not any(part.endswith(".rels") for part in self._archive.namelist()):
                raise InputError("this is a ZIP archive, not a workbook; unpack it and give the file inside")
            require_extra("excel", "reading a workbook", "python_calamine")
            from python_calamine import CalamineWorkbook

            # Calamine does not hold a part to its declared size; zipfile does, by the checksum.
            if damaged := self._archive.testzip():
                raise ValueError(f"{damaged} is damaged")
            self._workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self._longest: Any = None  # kept, since a sheet is loaded whole even for its first rows
            self._parts: dict[str, str] = {}
            self.hidden: set[str] = set()
            self._list_sheets()
            self.names = list(self._parts)
            if not self.names:
                raise InputError("the workbook has no sheets")

    def _list_sheets(self) -> None:
        from defusedxml.ElementTree import fromstring

        parts = {name.casefold(): name for name in self._archive.namelist()}
        links = fromstring(self._archive.read(parts["xl/_rels/workbook.xml.rels"]))
        targets = {
            link.get("Id"): link.get("Target") for link in links if link.get("Type").endswith("/worksheet")
        }
        for sheet in fromstring(self._archive.read(parts["xl/workbook.xml"])).findall("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            if link in targets:
                path = posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")
                self._parts[sheet.get("name")] = parts[path.casefold()]
                if sheet.get("state", "visible") != "visible":
                    self.hidden.add(sheet.get("name"))

    def sheet(self, name: str, most: int | None = None, progress: Progress | None = None) -> Sheet:
        """Return a sheet. With `most` it has only so many rows, and nothing but their values."""
        with _reading():
            xml = self._archive.read(self._parts[name])
            if _FAR_CELL.search(xml):  # calamine makes room for the whole rectangle
                places = _FILLED_CELL.findall(xml) or [(b"A", b"1")]
                width = max(map(_column, {letters for letters, _ in places})) + 1
                check_area(width * max(int(number) for _, number in places))
            loaded = self._longest
            if loaded is None or loaded.name != name:
                loaded = self._workbook.get_sheet_by_name(name)
            if self._longest is None or loaded.height > self._longest.height:
                self._longest = loaded
            wanted = None if most is None or loaded.start is None else loaded.start[0] + 20 * most
            values = loaded.to_python(skip_empty_area=False, nrows=wanted)
        rows = _rows(values, {} if most else _exact_cells(xml))
        sheet = Sheet(limited_rows(rows, progress, len(values))[:most])
        if most is None:
            sheet.hidden = _hidden_rows(xml)
            sheet.uncalculated = _uncalculated_rows(xml)
            sheet.merges = [
                Merge(int(b), _column(a), int(d), _column(c)) for a, b, c, d in _MERGE.findall(xml)
            ]
        return sheet


def _date_text(value: date | time) -> str:
    return value.isoformat().removesuffix("T00:00:00")


_TEXTS: dict[type, Callable[[Any], str]] = {
    str: str.strip,
    float: number_cell,
    int: NumberCell,
    date: date.isoformat,
    datetime: _date_text,
    time: _date_text,
}


def _rows(values: list[list[Any]], exact: dict[int, dict[int, str]]) -> Iterator[Row]:
    for number, row in enumerate(values, start=1):
        cells = [_TEXTS.get(type(value), str)(value) for value in row]
        if number in exact:
            for column, text in exact[number].items():
                put(cells, column, text)
        if any(cells):
            while not cells[-1]:
                cells.pop()
            yield Row(number, cells)


def _column(letters: bytes) -> int:
    column = 0
    for letter in letters.upper()[:8]:
        column = 26 * column + letter - ord("A") + 1
    return column - 1


def _cell_around(xml: bytes, position: int) -> re.Match[bytes] | None:
    """Return the opening tag of the cell around a position. A formula may stand between the two."""
    for _ in range(5):
        position = max(xml.rfind(b"<", 0, position), 0)
        if place := _PLACE.match(xml, position):
            return place
    return None


def _exact_cells(xml: bytes) -> dict[int, dict[int, str]]:
    """Return by row and column what calamine loses: errors such as #N/A, and the digits of long numbers."""
    exact: dict[int, dict[int, str]] = {}
    for pattern, kind in ((_ERROR, str), (_LONG_NUMBER, NumberCell)):
        for match in pattern.finditer(xml):
            if (place := _cell_around(xml, match.start())) and place[1]:
                exact.setdefault(int(place[2]), {})[_column(place[1])] = kind(
                    match[1].decode(errors="replace")
                )
    return exact


def _hidden_rows(xml: bytes) -> set[int]:
    hidden, number, counted_to = set(), 0, 0
    for match in _HIDDEN.finditer(xml):
        start = xml.rfind(b"<", 0, match.start())
        if _ROW_TAG.match(xml, start):
            # A row need not give its number.
            place = _PLACE.match(xml, start)
            number = int(place[2]) if place else number + len(_ROW_TAG.findall(xml, counted_to, match.end()))
            counted_to = match.end()
            hidden.add(number)
    return hidden


def _uncalculated_rows(xml: bytes) -> set[int]:
    rows = set()
    for match in _NO_VALUE.finditer(xml):
        if place := _cell_around(xml, match.start()):
            tag = xml[place.start() : xml.find(b">", place.start())]
            if not (match[1] and b'"str"' in tag):  # that is a saved empty text
                rows.add(int(place[2]))
    return rows
