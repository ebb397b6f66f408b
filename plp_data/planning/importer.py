"""The import of an order book: the keywords are checked, and then the stages run in turn."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from plp_data.formats.files import FilePath, display_name, read_bytes
from plp_data.formats.imported import Imported, name_after
from plp_data.formats.json_text import collector_paused
from plp_data.model.arguments import checked_whole, optional_whole
from plp_data.model.errors import ParameterError, in_file
from plp_data.model.limits import MAX_PERIODS
from plp_data.model.objective import DEFAULT_OBJECTIVE
from plp_data.model.option_names import option, setting
from plp_data.planning.build import build_instance
from plp_data.planning.calendar.horizon import Closure, Day, checked_day, checked_horizon
from plp_data.planning.findings import Findings
from plp_data.planning.layout.columns import NONE
from plp_data.planning.layout.table import find_layout, read_book_table
from plp_data.planning.options import (
    Amount,
    BookOptions,
    PlantOptions,
    ProductAmounts,
    ReplanOptions,
    check_needs,
    objective_with_stability,
)
from plp_data.planning.orders.reading import Orders, read_orders
from plp_data.planning.overload.remedies import relieved
from plp_data.planning.plant.capacities import read_capacities
from plp_data.planning.plant.lots import checked_max_lot, in_lots
from plp_data.planning.replan.stage import replanned
from plp_data.planning.rows.classify import order_lines
from plp_data.planning.rows.selection import conditions
from plp_data.planning.shortfalls.stage import warn_of_shortfalls
from plp_data.planning.values.quantities import checked_mark
from plp_data.tables.delimited import Progress
from plp_data.tables.reading import Layout


def import_orders(
    path: FilePath,
    periods: int,
    *,
    id: str | int | None = None,
    product: str | int | None = None,
    demand: str | int | None = None,
    priority: str | int | None = None,
    due: str | int | None = None,
    low_is_urgent: bool = False,
    priority_words: str | Sequence[str] | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    round: int | None = None,
    capacity: Amount | None = None,
    product_capacity: ProductAmounts | None = None,
    capacities: FilePath | None = None,
    where: str | Sequence[str] | None = None,
    skip_invalid: bool = False,
    strict: bool = False,
    book_columns: bool = True,
    sheet: str | int | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    from_date: Day | None = None,
    period: str | None = None,
    workdays: str | Sequence[str] | None = None,
    closed: Day | Sequence[Closure] | None = None,
    holidays: str | None = None,
    per_day: bool = False,
    deadlines: bool = False,
    release: str | int | None = None,
    max_lot: Amount | None = None,
    previous: FilePath | None = None,
    freeze: int | None = None,
    stability: float | Fraction | str | None = None,
    open: Day | Sequence[Closure] | None = None,
    due_until: Day | None = None,
    firm: int | None = None,
    overload: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Imported:
    """Make an instance from an order book, as `plp-data import orders` does. What you leave out is found.

    A column is given by its name or by its number from 1.

    Args:
        path: A CSV, TSV or XLSX file; "-" is standard input.
        periods: How many periods to plan.
        id: The column of the orders' ids; "none" for the row number.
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
        capacities: A table file of products and capacities. The two keywords above win over it.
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
    periods = checked_whole(option("periods"), periods, 1, MAX_PERIODS)
    if demand == NONE:
        raise ParameterError(f"{option('demand')}: every order needs a quantity; name its column")
    if deadlines and due == NONE:
        raise ParameterError(f"{option('deadlines')} needs due dates; drop {setting('due', NONE)}")
    release = None if release == NONE else _text(release)
    check_needs(
        from_date=from_date,
        period=period,
        workdays=workdays,
        closed=closed,
        open=open,
        holidays=holidays,
        per_day=per_day,
        deadlines=deadlines,
        release=release,
        previous=previous,
        freeze=freeze,
        firm=firm,
        stability=stability,
    )
    horizon = None
    if from_date is not None and period is not None:
        horizon = checked_horizon(periods, from_date, period, workdays, closed, holidays, open)
    replan = None
    if previous is not None:
        replan = ReplanOptions(
            previous=previous,
            objective=None if stability is None else objective_with_stability(stability),
            freeze=optional_whole(option("freeze"), freeze if firm is None else firm, 0, periods) or 0,
            firm=bool(firm),
            day_first=day_first,
        )
    columns = {"demand": demand, "product": product, "priority": priority, "due": due, "id": id}
    book = BookOptions(
        file_form=Layout(encoding, separator, _text(sheet)),
        header_row=header_row,
        columns={role: _text(column) for role, column in columns.items()},
        deadlines=deadlines,
        release=release,
        decimal_mark=checked_mark(decimal),
        decimals=optional_whole(option("round"), round, 0, 12),
        where=conditions(where),
        due_until=None if due_until is None else checked_day(option("due_until"), due_until),
        day_first=day_first,
        low_is_urgent=low_is_urgent,
        priority_words=priority_words.split(",") if isinstance(priority_words, str) else priority_words,
        skip_invalid=skip_invalid,
        keep_columns=book_columns,
        strict=strict,
    )
    plant = PlantOptions(
        periods=periods,
        horizon=horizon,
        capacity=capacity,
        product_capacity=product_capacity,
        capacity_table=capacities,
        per_day=per_day,
        max_lot=None if max_lot is None else checked_max_lot(max_lot, book.decimal_mark),
        overload=overload,
    )
    with in_file(display_name(path)), collector_paused():
        return _import(path, book, plant, replan, progress or (lambda done: None))


def _import(
    path: FilePath, book: BookOptions, plant: PlantOptions, replan: ReplanOptions | None, progress: Progress
) -> Imported:
    """Run the stages. Each returns a value, and tells `findings` what the user should know."""
    findings = Findings()
    orders = _read_book(path, book, plant, findings, progress)
    if plant.max_lot:
        orders = in_lots(orders, plant.max_lot, findings)
    capacities = read_capacities(plant, orders.products, book.decimal_mark, findings)
    instance = build_instance(
        orders,
        capacities,
        plant,
        findings,
        name=name_after(path),
        objective=replan.objective if replan and replan.objective else DEFAULT_OBJECTIVE,
        keep_columns=book.keep_columns,
    )
    scale = orders.scale
    del orders  # frees the book's cells before the last plan is read
    if replan:
        instance = replanned(instance, replan, plant, findings)
    if plant.overload:
        instance = relieved(instance, plant, findings)
    warn_of_shortfalls(instance, plant, findings)
    return findings.finish(instance, scale, strict=book.strict)


def _read_book(
    path: FilePath, book: BookOptions, plant: PlantOptions, findings: Findings, progress: Progress
) -> Orders:
    """Run the stages from the file to its orders: the table, its layout, the kinds of row and the values."""
    table = read_book_table(
        read_bytes(path), book.file_form, book.columns, findings, lambda done: progress(done / 2)
    )
    layout = find_layout(
        table,
        book.columns,
        book.header_row,
        findings,
        deadlines=book.deadlines or bool(book.due_until),
        release=book.release,
    )
    progress(0.6)
    lines, other_rows = order_lines(
        layout.body, layout.columns, layout.above, book.decimal_mark, book.where, findings
    )
    findings.skip(other_rows)
    progress(0.75)
    orders = read_orders(lines, table, book, plant, findings)
    progress(0.9)
    return orders


def _text(value: str | int | None) -> str | None:
    return None if value is None else str(value)
