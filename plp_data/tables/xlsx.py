"""Reading XLSX workbooks. Calamine gives the values, and a scan of the XML finds what it passes over."""

import io
import posixpath
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from typing import Any

from plp_data.model.errors import InputError, LimitError, PLPError, printable
from plp_data.model.extras import require_extra
from plp_data.model.limits import MAX_FILE_BYTES
from plp_data.tables import sheet_xml
from plp_data.tables.delimited import NumberCell, Progress, Row, limited_rows
from plp_data.tables.sheets import Sheet, check_area, number_cell, put

_OTHER_ARCHIVES = {
    "xl/workbook.bin": "a binary .xlsb workbook",
    "content.xml": "an OpenDocument file, such as .ods",
    "Index/Document.iwa": "an Apple Numbers file",
}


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
            check_area(sheet_xml.area(xml))  # calamine makes room for the whole rectangle
            loaded = self._longest
            if loaded is None or loaded.name != name:
                loaded = self._workbook.get_sheet_by_name(name)
            if self._longest is None or loaded.height > self._longest.height:
                self._longest = loaded
            wanted = None if most is None or loaded.start is None else loaded.start[0] + 20 * most
            values = loaded.to_python(skip_empty_area=False, nrows=wanted)
        rows = _rows(values, {} if most else sheet_xml.exact_cells(xml))
        sheet = Sheet(limited_rows(rows, progress, len(values))[:most])
        if most is None:
            sheet.hidden = sheet_xml.hidden_rows(xml)
            sheet.uncalculated = sheet_xml.uncalculated_rows(xml)
            sheet.merges = sheet_xml.merges(xml)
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
