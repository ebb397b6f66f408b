"""The options of plp-data import orders, under the headings of its help."""

from functools import partial
from typing import Annotated

import typer

_file = partial(typer.Option, rich_help_panel="Reading the file")
_columns = partial(typer.Option, rich_help_panel="Columns and rows")
_column = partial(_columns, metavar="COLUMN")
_capacities = partial(typer.Option, rich_help_panel="Capacities and lots")
_calendar = partial(typer.Option, rich_help_panel="Calendar")
_promises = partial(typer.Option, rich_help_panel="Promises and the last plan")

# By the keywords of `import_orders`.
ORDER_OPTIONS = {
    "strict": typer.Option("--strict", help="Make warnings errors."),
    "book_columns": typer.Option(
        "--book-columns/--no-book-columns", help="Keep the book's own columns, for the exported plan."
    ),
    "id": _column(help="The order's id; none for the row number."),
    "product": _column(help="The product; none if there is only one."),
    "demand": _column(help="The quantity."),
    "priority": _column(help="A number or word for urgency; none for equal."),
    "due": _column(help="A due date; earlier is more urgent. With --priority, it breaks ties."),
    "low_is_urgent": _columns("--low-is-urgent", help="Priority 1 is the most urgent."),
    "priority_words": _columns(metavar="A,B,C", help="The most urgent first."),
    "skip_invalid": _columns("--skip-invalid", help="Leave out unusable rows."),
    "capacity": _capacities(metavar="NUMBER", help="The most for one period."),
    "capacities": _capacities(metavar="FILE", help="A table of products and capacities."),
    "per_day": _capacities("--per-day", help="The capacities are for one working day."),
    "max_lot": _capacities(metavar="QUANTITY", help="Split a larger order into near-equal lots."),
    "from_date": _calendar("--from", metavar="DATE", help="The first period's first day, as in 2027-01-04."),
    "period": _calendar(metavar="day|week|month", help="How long a period is."),
    "workdays": _calendar(metavar="DAYS", help="Such as Sun-Thu or Mon,Wed,Fri. Default: Mon-Fri."),
    "holidays": _calendar(metavar="CODE", help="Keep the public holidays of a place, such as DE-BY."),
    "deadlines": _promises("--deadlines", help="Plan no order after the period of its due date."),
    "release": _promises(metavar="COLUMN", help="Plan no order before the period of this date."),
    "previous": _promises(metavar="PLAN", help="The last exported plan, from which few orders should move."),
    "freeze": _promises(help="What that plan had in the first so many periods stays there."),
    "stability": _promises(
        metavar="WEIGHT", help="The weight of g4, the share of orders moved. Default: 1/4."
    ),
    "sheet": _file(metavar="NAME", help="A workbook's sheet, by name or number."),
    "header_row": _file(help="The header's row; 0 for none."),
    "encoding": _file(help="Such as utf-8, cp1252 or mac_roman."),
    "separator": _file(help="One character, or tab."),
    "day_first": _file("--day-first/--month-first", help="How to read 01/02/2026.", show_default=False),
    "decimal": _file(metavar="point|comma", help="How to read 1.234."),
    "round": _file(help="Round quantities to so many decimals."),
}

ProductCapacity = Annotated[
    list[str] | None,
    _capacities(metavar="PRODUCT=NUMBER", help="The most of one product for one period. Repeatable."),
]
Where = Annotated[
    list[str] | None, _columns(metavar="COLUMN=VALUE", help="Only these rows; != for the others. Repeatable.")
]
Closed = Annotated[list[str] | None, _calendar(metavar="DATE[..DATE]", help="Days without work. Repeatable.")]
