"""This module defines `import_orders`, the public way to make an instance from an order book."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from plp_data.formats.files import FilePath, write_files
from plp_data.formats.imported import Imported
from plp_data.planning.calendar.horizon import Closure, Day
from plp_data.planning.options import Amount, ProductAmounts
from plp_data.planning.stages import run_import


def import_orders(
    path: FilePath,
    periods: int | None = None,
    *,
    id: str | int | Sequence[str | int] | None = None,
    product: str | int | None = None,
    demand: str | int | None = None,
    priority: str | int | None = None,
    due: str | int | None = None,
    low_is_urgent: bool | None = None,
    priority_words: str | Sequence[str] | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    round: int | None = None,
    capacity: Amount | None = None,
    product_capacity: ProductAmounts | None = None,
    capacities: FilePath | None = None,
    where: str | Sequence[str] | None = None,
    skip_invalid: bool | None = None,
    strict: bool | None = None,
    book_columns: bool | None = None,
    sheet: str | int | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    from_date: Day | None = None,
    period: str | None = None,
    workdays: str | Sequence[str] | None = None,
    closed: Day | Sequence[Closure] | None = None,
    holidays: str | None = None,
    per_day: bool | None = None,
    deadlines: bool | None = None,
    release: str | int | None = None,
    max_lot: Amount | None = None,
    previous: FilePath | None = None,
    freeze: int | None = None,
    stability: float | Fraction | str | None = None,
    open: Day | Sequence[Closure] | None = None,
    due_until: Day | None = None,
    firm: int | None = None,
    overload: str | None = None,
    plant: FilePath | None = None,
    save_plant: FilePath | None = None,
    overwrite: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Imported:
    """Make an instance from an order book, as `plp-data import orders` does. What you leave out is found.

    A column is given by its name or by its number from 1. A keyword that is None takes its value from the
    `plant` file, if that has one. Otherwise a switch is off, except for `book_columns`.

    Args:
        path: A CSV, TSV or XLSX file; "-" is standard input.
        periods: How many periods to plan. Only a `plant` file that says so lets you leave it out.
        id: The column of the orders' ids, or a list of columns that make the id together; "none"
            for the row number.
        product: The column of the products; "none" if there is only one.
        demand: The column of the quantities.
        priority: The column with a number or word for urgency; "none" for equal urgency.
        due: A column of due dates; earlier is more urgent. Given with `priority`, it breaks its ties.
        low_is_urgent: Priority 1 is the most urgent.
        priority_words: The words of the priority column, the most urgent first.
        day_first: Whether 01/02/2026 is in February.
        decimal: "point" or "comma": how to read 1.234.
        round: Round quantities to so many decimals.
        capacity: The largest total quantity for one period, in the book's units.
        product_capacity: The most of each product for one period, as a mapping or as texts "PRODUCT=NUMBER".
        capacities: A table file of products and capacities. A row with a period holds for that period
            alone. The two keywords above win over the other rows.
        where: Conditions "COLUMN=VALUE" or "COLUMN!=VALUE" that a row must meet, in any letter case. Several
            values after = for one column are alternatives.
        skip_invalid: Leave out rows that cannot be used, and list them in the result.
        strict: Refuse the book if there is a warning.
        book_columns: Keep the book's own columns in the instance, for the exported plan.
        sheet: A workbook's sheet, by name or number.
        header_row: The header's row; 0 for none.
        encoding: The text encoding, such as "utf-8", "cp1252" or "mac_roman".
        separator: What separates the cells: one character, or "tab".
        from_date: The first period's first day, as a `date` or as in "2027-01-04".
        period: "day", "week" or "month". With `from_date` it gives the periods dates, which the next six
            keywords need.
        workdays: The weekdays that are worked, such as "Sun-Thu" or "Mon,Wed,Fri"; "Mon-Fri" by default.
        closed: Days without work: a list of dates, texts "DATE..DATE" and pairs of a first and a last day.
        holidays: The country or region whose public holidays are not worked, such as "DE-BY".
        per_day: The capacities are for one working day.
        deadlines: No order may be planned after the period of its due date.
        release: A column of dates before whose period the orders may not be planned.
        max_lot: Split a larger order into the fewest near-equal lots of at most this quantity.
        previous: The last plan, as `export` wrote it. Moving an order from its period there has a cost.
        freeze: What `previous` had in the first so many periods stays there.
        stability: The weight of g4, the fraction of orders that move; 1/4 by default.
        open: Working days outside `workdays`, in the same forms as `closed`.
        due_until: Leave out the orders that are due after this day.
        firm: As `freeze`, and no other order enters those periods unless it is due in them.
        overload: What to do if the orders do not fit. "postpone" keeps the capacities, and leaves orders out
            or makes them late. "overtime" keeps the dates, and raises the capacities.
        plant: A TOML file whose keys are the command's options, as in `per-day = true`. A keyword wins over
            it, but `closed`, `open`, `where` and `product_capacity` add to its entries.
        save_plant: Write the options of this import to such a file, if the import succeeds.
        overwrite: Let `save_plant` replace a file that has other content.
        progress: Called now and then with the fraction of the work that is done, from 0 to 1.

    Returns:
        The `instance`; the `scale` by which quantities were multiplied to make them whole; the `choices`
        made in reading, in words; the reason for each `skipped` row, by its number; and `warnings`,
        each with its rows and its cure.

    Raises:
        InputError: The file is unreadable or ambiguous, has rows that cannot be used, or is doubtful
            while `strict` is set.
        ParameterError: A keyword is impossible, or does not fit the file.

    Example:
        >>> import pathlib, plp_data
        >>> _ = pathlib.Path("book.csv").write_text("order,item,qty\\n1,Bolt,2.5\\n2,Nut,4\\n")
        >>> book = plp_data.import_orders("book.csv", periods=2, capacity=5)
        >>> book.instance.demands.tolist(), book.scale, book.warnings
        ([25, 40], 10, [])
    """
    keywords = dict(locals())
    del keywords["path"], keywords["overwrite"], keywords["progress"]
    imported, plant_file = run_import(path, keywords, progress)
    write_files(plant_file, overwrite=overwrite)
    return imported
