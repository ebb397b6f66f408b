"""Scans a sheet's XML for what calamine passes over: errors, hidden rows, merged cells and empty formulas.

A row or a cell need not state its place in the attribute `r`. It then follows the one before it.
"""

import re
from collections.abc import Iterable, Iterator

from plp_data.tables.delimited import NumberCell
from plp_data.tables.sheets import Merge

# A cell's row, counted from 1, and its column, counted from 0.
Place = tuple[int, int]

# Each pattern that scans a whole sheet begins with a literal, which keeps the scan quick.
_HIDDEN = re.compile(rb"""h(?<=\sh)(?:idden=["'](?:1|true)|t=["']0(?:\.0*)?["'])""")
_NO_VALUE = re.compile(rb"f(?:>|\s[^<>]*/>|/>)\s*(<(?:\w+:)?v\s*(?:/>|></(?:\w+:)?v>)\s*)?</(?:\w+:)?c>")
_ERROR = re.compile(rb"""t=["']e["'][^<>]*>\s*(?:<(?:\w+:)?f[^<]*(?:</[\w:]+>)?)?\s*<(?:\w+:)?v>([^<]+)""")
_LONG_NUMBER = re.compile(rb"v>(-?[0-9]{16,})<")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})""")
_FAR_CELL = re.compile(rb"""r=["'](?:[A-Za-z]{2}|[A-Za-z]?[0-9]{7})""")
_FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]+)([0-9]+)["'][^<>/]*>(?!</)""")
_PREFIX = re.compile(rb"<(\w+:)?sheetData")
_ROW_OR_CELL = re.compile(
    rb"""<(?:\w+:)?(?P<tag>c|row)(?=[\s>/])"""
    rb"""(?:[^<>]*?\sr\s*=\s*["'](?P<letters>[A-Za-z]*)(?P<number>[0-9]{1,10})["'])?[^<>]*>"""
)
_NARROW = 26  # So many columns cannot make a sheet too large, unless it has a million rows.


def area(xml: bytes) -> int:
    """Return the number of cells from A1 to the last filled one, or 0 if that is plainly harmless."""
    is_far = _FAR_CELL.search(xml) is not None
    opening = b"<" + ((data := _PREFIX.search(xml)) and data[1] or b"")
    if re.search(opening + rb"c(?! r=)(?![^<>]*\sr=)[\s>/]", xml):
        if is_far or any(row.count(opening + b"c") > _NARROW for row in xml.split(opening + b"row")):
            height = width = 0
            for tag, (row, column) in _all_cells(xml):
                if not (tag[0].endswith(b"/>") or xml.startswith(b"</", tag.end())):
                    height, width = max(height, row), max(width, column + 1)
            return height * width
    elif is_far and (places := _FILLED_CELL.findall(xml)):
        width = max(map(_column, {letters for letters, _ in places})) + 1
        return width * max(int(number) for _, number in places)
    return 0


def exact_cells(xml: bytes) -> dict[int, dict[int, str]]:
    """Return by row and column what calamine loses: errors such as #N/A, and the digits of long numbers."""
    texts = {
        cell.start(): kind(match[1].decode(errors="replace"))
        for pattern, kind in ((_ERROR, str), (_LONG_NUMBER, NumberCell))
        for match in pattern.finditer(xml)
        if (cell := _cell_around(xml, match.start()))
    }
    exact: dict[int, dict[int, str]] = {}
    for start, (row, column) in _places(xml, texts).items():
        exact.setdefault(row, {})[column] = texts[start]
    return exact


def hidden_rows(xml: bytes) -> set[int]:
    """Return the rows that have cells, and are hidden or have no height."""
    first_cells = []
    for match in _HIDDEN.finditer(xml):
        row = _ROW_OR_CELL.match(xml, max(xml.rfind(b"<", 0, match.start()), 0))
        cell = _ROW_OR_CELL.match(xml, xml.find(b"<", row.end())) if row and row["tag"] == b"row" else None
        if cell and cell["tag"] == b"c":
            first_cells.append(cell.start())
    return {row for row, _ in _places(xml, first_cells).values()}


def uncalculated_rows(xml: bytes) -> set[int]:
    """Return the rows with a formula that has no saved value."""
    cells = [
        cell.start()
        for match in _NO_VALUE.finditer(xml)
        if (cell := _cell_around(xml, match.start()))
        if not (match[1] and b'"str"' in cell[0])  # that is a saved empty text
    ]
    return {row for row, _ in _places(xml, cells).values()}


def merges(xml: bytes) -> list[Merge]:
    return [Merge(int(b), _column(a), int(d), _column(c)) for a, b, c, d in _MERGE.findall(xml)]


def _column(letters: bytes) -> int:
    column = 0
    for letter in letters.upper()[:8]:
        column = 26 * column + letter - ord("A") + 1
    return column - 1


def _cell_around(xml: bytes, position: int) -> re.Match[bytes] | None:
    """Return the opening tag of the cell around a position. A formula may stand between the two."""
    for _ in range(5):
        position = max(xml.rfind(b"<", 0, position), 0)
        if tag := _ROW_OR_CELL.match(xml, position):
            return tag if tag["tag"] == b"c" else None
    return None


def _places(xml: bytes, starts: Iterable[int]) -> dict[int, Place]:
    """Return the place of each cell by the position of its tag. Cells are counted only if one needs that."""
    places, unstated = {}, set()
    for start in starts:
        if (tag := _ROW_OR_CELL.match(xml, start)) and tag["letters"]:
            places[start] = int(tag["number"]), _column(tag["letters"])
        else:
            unstated.add(start)
    if unstated:
        places |= {tag.start(): place for tag, place in _all_cells(xml) if tag.start() in unstated}
    return places


def _all_cells(xml: bytes) -> Iterator[tuple[re.Match[bytes], Place]]:
    """Yield the opening tag and the place of every cell."""
    row, column = 0, -1
    for tag in _ROW_OR_CELL.finditer(xml):
        name, letters, number = tag.groups()
        if name == b"row":
            row, column = int(number) if number else row + 1, -1
        elif letters:
            column = _column(letters)
            yield tag, (int(number), column)
        else:
            column += 1
            yield tag, (row, column)
