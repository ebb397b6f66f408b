"""The keywords of `import_orders`, checked and grouped by what they are about."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from plp_data.formats.files import FilePath
from plp_data.model.errors import ParameterError, shown
from plp_data.model.objective import Objective
from plp_data.model.option_names import option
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
    filed_capacities: frozenset[str | None] = frozenset()  # those from the plant file; None is the total
    is_table_filed: bool = False  # whether the plant file names the capacity table

    def period_name(self, slot: int) -> str:
        return self.horizon.labels[slot] if self.horizon else str(slot + 1)


@dataclass(frozen=True, kw_only=True)
class ReplanOptions:
    """The last plan, and how closely the new one keeps to it."""

    previous: FilePath
    freeze: int
    firm: bool  # whether the frozen periods are closed to other orders
    day_first: bool | None
    objective: Objective | None  # None unless the user gave a weight for stability


def amounts_by_product(given: ProductAmounts | None) -> dict[str, Amount]:
    """Return `product_capacity` as a mapping, which it may be already."""
    if isinstance(given, Mapping):
        return dict(given)
    amounts: dict[str, Amount] = {}
    for text in [given] if isinstance(given, str) else given or ():
        name, equals, number = (part.strip() for part in str(text).rpartition("="))
        if not equals:
            raise ParameterError(f"{option('product_capacity')}: expected PRODUCT=NUMBER, got {shown(text)}")
        if name in amounts:
            raise ParameterError(
                f"{option('product_capacity')}: a second capacity for {shown(name)}; keep one"
            )
        amounts[name] = number
    return amounts
