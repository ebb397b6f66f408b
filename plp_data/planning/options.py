"""The keywords of `import_orders`, checked and grouped by what they are about."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from plp_data.formats.files import FilePath
from plp_data.model.errors import ParameterError
from plp_data.model.numbers import Number
from plp_data.model.objective import Objective, checked_weight
from plp_data.model.option_names import option, setting
from plp_data.planning.calendar.horizon import Horizon
from plp_data.planning.rows.selection import Condition
from plp_data.tables.reading import Layout

REMEDIES = POSTPONE, OVERTIME = ("postpone", "overtime")

Amount = int | float | str
ProductAmounts = Mapping[str, Amount] | Sequence[str]


@dataclass(frozen=True, kw_only=True)
class BookOptions:
    """How to read the order book. None leaves a thing to be found from the file."""

    file_form: Layout
    header_row: int | None
    columns: Mapping[str, str | None]  # by role, a name, a number from 1 or "none"
    deadlines: bool
    release: str | None  # the column of the release dates
    where: list[Condition]
    due_until: date | None  # orders that are due later are left out
    decimal_mark: str | None
    decimals: int | None  # quantities are rounded to so many
    day_first: bool | None
    low_is_urgent: bool
    priority_words: Sequence[str] | None
    skip_invalid: bool
    keep_columns: bool  # whether the instance keeps the book's own columns
    strict: bool


@dataclass(frozen=True, kw_only=True)
class PlantOptions:
    """When the plant works, and how much it can make. Amounts are in the book's units."""

    periods: int
    horizon: Horizon | None  # None if the periods have no dates
    capacity: Amount | None
    product_capacity: ProductAmounts | None
    capacity_table: FilePath | None
    per_day: bool
    max_lot: Fraction | None
    overload: str | None  # one of REMEDIES


@dataclass(frozen=True, kw_only=True)
class ReplanOptions:
    """The last plan, and how closely the new one keeps to it."""

    previous: FilePath
    freeze: int
    firm: bool  # whether the frozen periods are closed to other orders
    day_first: bool | None
    objective: Objective | None  # None unless the user gave a weight for stability


def check_needs(**keywords: object) -> None:
    """Refuse a keyword that was given without another one that it needs."""
    given = {name for name, value in keywords.items() if not (value is None or value is False or value == [])}
    start, period, previous = map(option, ("from_date", "period", "previous"))
    example = setting("from_date", "2027-01-04")
    needs = [
        (["from_date"], "period", f"{period} day, week or month"),
        (["period"], "from_date", f"{start}, the first period's first day, as in {example}"),
        (
            ["workdays", "closed", "open", "holidays", "per_day", "deadlines", "release"],
            "from_date",
            f"{start} and {period}, which give the periods their dates",
        ),
        (["freeze", "firm", "stability"], "previous", f"{previous}, the last plan"),
    ]
    for dependants, needed, words in needs:
        for keyword in dependants:
            if keyword in given and needed not in given:
                raise ParameterError(f"{option(keyword)} needs {words}")


def objective_with_stability(stability: Number) -> Objective:
    return Objective(stability=checked_weight(stability, option("stability")))
