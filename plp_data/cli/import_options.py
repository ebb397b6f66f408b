"""These are the options of plp-data import, under the headings of its help."""

from functools import partial
from typing import Annotated

from plp_data.cli.help_groups import OUTPUT
from plp_data.cli.options import option

_FOUND = "found in the file"

_file = partial(option, group="Reading the file", default=_FOUND)
_columns = partial(option, group="Columns and rows")
_column = partial(_columns, metavar="COLUMN", default=_FOUND)
_capacities = partial(option, group="Capacities and lots")
_calendar = partial(option, group="Calendar")
_rules = partial(option, group="Deadlines, releases and the last plan")

# The keys are the keywords of `import_orders`.
ORDER_OPTIONS = {
    "plant": option(
        "Read options from this TOML file, whose keys are their names, as in per-day = true. The command "
        "line wins, but an option that can be repeated adds to the file's entries.",
        metavar="FILE",
    ),
    "save_plant": option("Save the options of this import as such a file.", metavar="FILE"),
    "strict": option("Refuse the order book if there is any warning.", "--strict/--no-strict"),
    "book_columns": option(
        "Keep the order book's own columns in the instance, so that an exported plan has them too.",
        "--book-columns/--no-book-columns",
        default="keep them",
        group=OUTPUT,
    ),
    "id": _column(
        "Read the ids from this column, or from several as in A,B. With the word none, use the row numbers."
    ),
    "product": _column("Read the products from this column. Give the word none if there is only one."),
    "demand": _column("Read the quantities from this column."),
    "priority": _column(
        "Read the urgency, a number or a word, from this column. Give the word none for equal urgency."
    ),
    "due": _column(
        "Read due dates from this column. Earlier is more urgent. With --priority, the dates only break ties."
    ),
    "low_is_urgent": _columns(
        "Take lower priority numbers as more urgent.", "--low-is-urgent/--no-low-is-urgent"
    ),
    "priority_words": _columns(
        "List the words of the priority column, the most urgent first.",
        metavar="A,B,C",
        default="common words such as high and low",
    ),
    "skip_invalid": _columns(
        "Leave out rows that cannot be used, and list them.", "--skip-invalid/--no-skip-invalid"
    ),
    "capacity": _capacities("Limit the total quantity of one period.", metavar="NUMBER", default="no limit"),
    "capacities": _capacities(
        "Read capacities from a table of products and capacities. A row with a date or a period holds for "
        "that period alone. --capacity and --product-capacity win over the other rows.",
        metavar="FILE",
    ),
    "per_day": _capacities(
        "Take the capacities to be for one working day, not one period. It needs --from.",
        "--per-day/--no-per-day",
    ),
    "max_lot": _capacities(
        "Split an order above this quantity into near-equal lots.", metavar="QUANTITY", default="no splitting"
    ),
    "from_date": _calendar(
        "Start the first period on this day, such as 2027-01-04. The other options here need it.",
        "--from",
        metavar="DATE",
        default="periods have no dates",
    ),
    "period": _calendar("Say how long a period is. It goes with --from.", metavar="day|week|month"),
    "workdays": _calendar(
        "Work on these days, such as Sun-Thu or Mon,Wed,Fri.", metavar="DAYS", default="Mon-Fri"
    ),
    "holidays": _calendar(
        "Do not work on the public holidays of this country or region, such as DE-BY.",
        metavar="CODE",
        default="no holidays",
    ),
    "deadlines": _rules(
        "Plan no order after the period of its due date. It needs --from.", "--deadlines/--no-deadlines"
    ),
    "release": _rules(
        "Plan no order before the period of its date in this column. It needs --from.", metavar="COLUMN"
    ),
    "previous": _rules(
        "Replan from this exported plan. Moving an order from its period there has a cost.", metavar="PLAN"
    ),
    "freeze": _rules(
        "Freeze this many periods: their orders in the last plan stay there. It needs --previous.",
        default="0",
    ),
    "firm": _rules(
        "Freeze this many periods, and let no other order enter them unless it is due in them. It needs "
        "--previous.",
        default="0",
    ),
    "due_until": _columns(
        "Leave out the orders that are due after this day.", metavar="DATE", default="all orders"
    ),
    "overload": _capacities(
        "Make an overloaded book fit. With postpone, orders are left out or made late. With overtime, "
        "capacities rise. It needs a capacity.",
        metavar="postpone|overtime",
        default="only warn",
    ),
    "stability": _rules(
        "Give this weight to g4, the fraction of orders that move. It needs --previous.",
        metavar="WEIGHT",
        default="1/4",
    ),
    "sheet": _file("Read this sheet of a workbook, by name or number.", metavar="NAME"),
    "header_row": _file("Take this row as the header. Give 0 if there is none."),
    "encoding": _file("Read text in this encoding, such as utf-8, cp1252 or mac_roman."),
    "separator": _file("Split lines at this character. Give the word tab for a tab."),
    "day_first": _file("Read 01/02/2026 as 1 February, or as 2 January.", "--day-first/--month-first"),
    "decimal": _file("Say which mark is the decimal one, for numbers such as 1.234.", metavar="point|comma"),
    "round": _file("Round quantities to this many decimals.", default="no rounding"),
}

ProductCapacity = Annotated[
    list[str] | None,
    _capacities(
        "Limit one product's quantity in one period. Repeat it for more products.",
        metavar="PRODUCT=NUMBER",
        default="no limit",
    ),
]
Where = Annotated[
    list[str] | None,
    _columns(
        "Import only rows with this value, or with != only the others. Repeat it for more conditions.",
        metavar="COLUMN=VALUE",
        default="all rows",
    ),
]
Closed = Annotated[
    list[str] | None,
    _calendar("Do not work on this day or range of days. Repeat it for more.", metavar="DATE[..DATE]"),
]
Open = Annotated[
    list[str] | None,
    _calendar("Also work on this day or range of days. Repeat it for more.", metavar="DATE[..DATE]"),
]
