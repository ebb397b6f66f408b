"""These types say how a workbook's cells and sheets look. A CSV file has only the values."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple


class Unrounded(Decimal):
    """A number with more decimals than a reader cares for. A workbook holds all, and shows one."""

    def __str__(self) -> str:
        return f"{self:f}"


class Look(NamedTuple):
    """This is the format of a cell. Colours are hexadecimal RGB."""

    bold: bool = False
    size: int = 11
    colour: str | None = None
    fill: str | None = None
    edges: tuple[str, ...] = ()  # the sides that have a thin line, such as "top"
    align: str | None = None
    indent: int = 0
    wraps: bool = False
    number_format: str | None = None


class Styled(NamedTuple):
    value: object
    look: Look


class SheetLayout(NamedTuple):
    """Columns go by their positions from 0, and rows by their numbers from 1.

    A sheet is a table with a header in its first row, unless it has `widths`. Then it is a page for reading,
    which has no grid, no filters and no looks but those of its own cells.
    """

    filters: bool = False  # whether each heading has a button to filter and sort by it
    printed: bool = False  # whether it is set up to fit the paper's width
    column_looks: Mapping[int, Look] = {}  # a heading shares its column's fill
    choices: Mapping[int, str] = {}  # the formula of a column's drop-down list
    widths: Sequence[float] = ()
    heading_rows: int = 1  # these stay in view, and are repeated on each page
    breaks: Sequence[int] = ()  # the rows after which a new page begins


def text_width(cell: object) -> int:
    """Return about how many characters a cell shows."""
    value = cell.value if isinstance(cell, Styled) else cell
    if isinstance(value, float | Unrounded) and value >= 1:
        return len(f"{value:.1f}")
    return 0 if value is None else 4 if isinstance(value, float) else len(str(value))
