"""This module fills one sheet of a workbook that is being written. It needs openpyxl."""

import re
import textwrap
from copy import copy
from datetime import date
from typing import Any

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.pagebreak import Break

from plp_data.tables.looks import Look, SheetLayout, Styled, Unrounded, text_width

# XML cannot hold most control characters, so XLSX spells them _x0007_.
_TO_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_FORMULA_STARTS = ("=", "+", "-", "@")
# These are widths in characters. A wider table is turned on its side, or at last spread over several pages.
_UPRIGHT_WIDTH, _LEGIBLE_WIDTH = 125, 320
_TYPING_WIDTH = 30
_LINE_HEIGHT = 15  # in points
_MAX_BREAKS, _MAX_HEIGHT = 1023, 409  # Excel's limits
_PLAIN = Look()


def write_sheet(sheet: Any, rows: list[list[object]], layout: SheetLayout) -> None:
    widths = layout.widths
    if widths:
        sheet.sheet_view.showGridLines = False
    else:
        widths = _table_widths(rows, layout)
        rows = _styled_table(rows, layout)
    for column, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    if layout.heading_rows:
        sheet.freeze_panes = f"A{layout.heading_rows + 1}"
    if layout.filters:
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(widths))}{len(rows)}"
    for column, formula in layout.choices.items():
        # The list only offers: a cell may also hold a period's number, or yes in another language.
        choice = DataValidation(type="list", formula1=formula, allow_blank=True, showErrorMessage=False)
        choice.add(f"{get_column_letter(column + 1)}2:{get_column_letter(column + 1)}{len(rows)}")
        sheet.data_validations.append(choice)
    if layout.printed:
        _set_up_pages(sheet, layout, sum(widths))
    cells = _CellMaker(sheet)
    for number, row in enumerate(rows, start=1):
        # Not every spreadsheet program makes room for wrapped text when it opens a file.
        if (lines := max(map(_line_count, row, widths), default=1)) > 1:
            sheet.row_dimensions[number].height = min(lines * _LINE_HEIGHT, _MAX_HEIGHT)
        sheet.append(list(map(cells.make, row)))


def _line_count(cell: object, width: float) -> int:
    if not (isinstance(cell, Styled) and cell.look.wraps and isinstance(cell.value, str)):
        return 1
    room = int(width) - 2 - 2 * cell.look.indent
    if len(cell.value) <= room and "\n" not in cell.value:
        return 1
    return sum(len(textwrap.wrap(line, max(room, 1))) or 1 for line in cell.value.splitlines())


def _table_widths(rows: list[list[object]], layout: SheetLayout) -> list[float]:
    widths: list[float] = []
    for column, cells in enumerate(zip(*rows, strict=True)):
        # A date that lacks room shows as ####, and a column may begin with many blanks.
        width = max(*map(text_width, cells[:200]), 10 if date in map(type, cells) else 0, 4)
        width = max(width, text_width(cells[0]) + (2 if layout.filters else 0))
        if layout.column_looks.get(column, _PLAIN).wraps:
            width = max(width, _TYPING_WIDTH)
        widths.append(min(width, 40) + 3)
    return widths


def _styled_table(rows: list[list[object]], layout: SheetLayout) -> list[list[object]]:
    """Give the header and the columns their looks."""
    header: list[object] = []
    for column, title in enumerate(rows[0]):
        look = Look(bold=True, fill=layout.column_looks.get(column, _PLAIN).fill)
        # Numbers and dates stand on the right, so their heading does too, clear of its button.
        first = next((row[column] for row in rows[1:] if row[column] not in (None, "")), "")
        if not isinstance(first.value if isinstance(first, Styled) else first, str):
            look = look._replace(align="right", indent=2 if layout.filters else 0)
        header.append(Styled(str(title), look))
    for column, look in layout.column_looks.items():
        for row in rows[1:]:
            row[column] = Styled(row[column], look)
    return [header, *rows[1:]]


def _set_up_pages(sheet: Any, layout: SheetLayout, width: float) -> None:
    sheet.page_setup.orientation = "portrait" if width <= _UPRIGHT_WIDTH or layout.widths else "landscape"
    if width <= _LEGIBLE_WIDTH or layout.widths:
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.fitToHeight = 0
    else:
        sheet.print_title_cols = "A:A"
    sheet.page_margins.left = sheet.page_margins.right = 0.5
    sheet.page_margins.top = 0.6
    sheet.print_options.gridLines = not layout.widths
    sheet.oddFooter.center.text = "&A, page &P of &N"
    if layout.heading_rows:
        sheet.print_title_rows = f"1:{layout.heading_rows}"
    sheet.row_breaks.brk = [Break(id=row) for row in layout.breaks[:_MAX_BREAKS]]


class _CellMaker:
    """This makes a sheet's cells, in which text stays text."""

    def __init__(self, sheet: Any) -> None:
        self._sheet = sheet
        self._styles: dict[tuple[Look, bool], Any] = {}

    def make(self, content: object) -> object:
        value, look = content if isinstance(content, Styled) else (content, _PLAIN)
        if isinstance(value, str):
            value = _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
            if look is _PLAIN and not value.startswith((*_FORMULA_STARTS, "#")):
                return value
        elif isinstance(value, Unrounded):
            look = look._replace(number_format="General" if 0 < value < 1 else "0.0")
        elif look is _PLAIN:
            return value
        cell = WriteOnlyCell(self._sheet, value)
        # Looking up a font or a fill is slow, so each look is applied only once.
        key = look, isinstance(value, date)
        if key not in self._styles:
            _apply(look, cell)
            self._styles[key] = cell._style
        cell._style = copy(self._styles[key])
        if isinstance(value, str):
            cell.data_type = "s"  # or text that begins with = would be a formula, and #N/A an error
            if value.startswith(_FORMULA_STARTS):
                cell.quotePrefix = True  # and it stays text when the cell is edited
        return cell


def _apply(look: Look, cell: Any) -> None:
    if look.bold or look.colour or look.size != _PLAIN.size:
        cell.font = Font(name="Calibri", size=look.size, bold=look.bold, color=look.colour)
    if look.fill:
        cell.fill = PatternFill("solid", fgColor=look.fill)
    if look.edges:
        cell.border = Border(**dict.fromkeys(look.edges, Side(style="thin", color="BFBFBF")))
    if look.align or look.wraps:
        cell.alignment = Alignment(
            horizontal=look.align,
            indent=look.indent,
            wrap_text=look.wraps or None,
            vertical="center" if look.edges else None,
        )
    if look.number_format:
        cell.number_format = look.number_format
