"""This module lists the keys of a plant file, and the kind of value that each takes."""

from enum import Enum


class Kind(Enum):
    """Each value says in words what a key of this kind expects."""

    SWITCH = "true or false, without quotes"
    WHOLE = "a whole number of 0 or more, such as 4"
    AMOUNT = "a number of 0 or more, such as 120 or 2.5"
    WEIGHT = 'a number or a fraction, such as 0.5 or "1/4"'
    TEXT = "a text in quotes"
    TEXTS = 'a text in quotes or a list of them, such as ["A", "B"]'
    PATH = "a file's path in quotes"
    COLUMN = "a name in quotes, or a number from 1"
    COLUMNS = "a column's name in quotes, its number from 1, or a list of them"
    DAY = "a date, such as 2027-04-05"
    DAYS = 'a list of dates and ranges, such as [2027-04-05, "2027-08-02..2027-08-13"]'
    AMOUNTS = 'a table such as { "Bolt" = 50 }, or a list such as ["Bolt=50"]'


# By keyword of `import_orders`, in the sequence in which they are saved.
KINDS = {
    "from_date": Kind.DAY,
    "period": Kind.TEXT,
    "periods": Kind.WHOLE,
    "workdays": Kind.TEXTS,
    "holidays": Kind.TEXT,
    "closed": Kind.DAYS,
    "open": Kind.DAYS,
    "capacity": Kind.AMOUNT,
    "product_capacity": Kind.AMOUNTS,
    "capacities": Kind.PATH,
    "per_day": Kind.SWITCH,
    "max_lot": Kind.AMOUNT,
    "overload": Kind.TEXT,
    "deadlines": Kind.SWITCH,
    "release": Kind.COLUMN,
    "due_until": Kind.DAY,
    "previous": Kind.PATH,
    "freeze": Kind.WHOLE,
    "firm": Kind.WHOLE,
    "stability": Kind.WEIGHT,
    "id": Kind.COLUMNS,
    "product": Kind.COLUMN,
    "demand": Kind.COLUMN,
    "priority": Kind.COLUMN,
    "due": Kind.COLUMN,
    "low_is_urgent": Kind.SWITCH,
    "priority_words": Kind.TEXTS,
    "where": Kind.TEXTS,
    "skip_invalid": Kind.SWITCH,
    "sheet": Kind.COLUMN,
    "header_row": Kind.WHOLE,
    "encoding": Kind.TEXT,
    "separator": Kind.TEXT,
    "day_first": Kind.SWITCH,
    "decimal": Kind.TEXT,
    "round": Kind.WHOLE,
    "book_columns": Kind.SWITCH,
    "strict": Kind.SWITCH,
}


def key_of(keyword: str) -> str:
    """Return a keyword's key, which is its flag without the leading hyphens."""
    return "from" if keyword == "from_date" else keyword.replace("_", "-")


KEYWORDS = {key_of(keyword): keyword for keyword in KINDS}
OPPOSITES = {"month-first": "day_first"} | {
    f"no-{key_of(keyword)}": keyword for keyword, kind in KINDS.items() if kind is Kind.SWITCH
}
