"""Names the kinds of row that are no orders."""

from enum import Enum


class RowKind(Enum):
    """A kind of row that the import leaves out. Its value is what the user is told."""

    TOTAL = "a line of totals"
    STATISTIC = "a line of statistics"
    TITLE = "a title"
    REPEATED_HEADER = "the header again"
    FURTHER_HEADER = "the header of a further table"
    HEADING = "a heading"
    NOTE = "a note"
    FOOTER = "a footer"
    PIVOT_BLANK = "the empty row of a pivot table"
    RULER = "a rule"
