"""An order book to an instance, with an account of every choice, every doubt and every row left out."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.formats.files import FilePath, display_name, read_bytes
from plp_data.formats.imported import Imported, name_after
from plp_data.formats.json_text import collector_paused
from plp_data.model.arguments import checked_whole, optional_whole
from plp_data.model.errors import (
    ParameterError,
    counted,
    in_file,
)
from plp_data.model.instance import Instance, Product
from plp_data.model.limits import MAX_PERIODS
from plp_data.model.numbers import decimal_text, fraction_text
from plp_data.model.objective import Objective
from plp_data.planning.calendar.horizon import Closure, Day, Horizon, checked_horizon
from plp_data.planning.findings import Findings
from plp_data.planning.layout.columns import NONE
from plp_data.planning.options import capacities_by_period, check_needs, checked_objective, dated_additions
from plp_data.planning.pipeline import OrderBook, Reading, read_order_book
from plp_data.planning.plant.capacities import Amount, Capacities, ProductAmounts, from_options, from_table
from plp_data.planning.plant.lots import checked_max_lot, in_lots
from plp_data.planning.replan.matching import replanned
from plp_data.planning.rows.selection import conditions
from plp_data.planning.sheets.book_columns import KEY, book_source, fits_a_file, without_book_columns
from plp_data.planning.values.quantities import checked_mark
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
    progress: Callable[[float], None] | None = None,
) -> Imported:
    """Make an instance from an order book, as `plp-data import orders` does. What you leave out is found.

    A column is given by its name or by its number from 1. Errors name the keywords as the command's options.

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
        capacity: The most for one period, in the book's units.
        product_capacity: The same by product, as a mapping or as texts "PRODUCT=NUMBER".
        capacities: A table file of products and capacities. The two keywords above win over it.
        where: Conditions "COLUMN=VALUE" or "COLUMN!=VALUE" that a row must meet, in any letter case. Several
            values after = for one column are alternatives.
        skip_invalid: Leave out rows that cannot be used, and list them in the result.
        strict: Refuse the book if there is a warning.
        book_columns: Keep the book's own columns in the instance, for the exported plan.
        sheet: A workbook's sheet, by name or number.
        header_row: The header's row; 0 for none.
        encoding: Such as "utf-8", "cp1252" or "mac_roman".
        separator: One character, or "tab".
        from_date: `--from`: the first period's first day, as a `date` or as in "2027-01-04".
        period: "day", "week" or "month". With `from_date` it gives the periods dates, which the next six
            keywords need.
        workdays: Such as "Sun-Thu" or "Mon,Wed,Fri"; "Mon-Fri" by default.
        closed: Days without work: a list of dates, texts "DATE..DATE" and pairs of a first and a last day.
        holidays: The country or region whose public holidays are not worked, such as "DE-BY".
        per_day: The capacities are for one working day.
        deadlines: No order may be planned after the period of its due date.
        release: A column of dates before whose period the orders may not be planned.
        max_lot: Split a larger order into the fewest near-equal lots of at most this quantity.
        previous: The last plan, as `export` wrote it. Moving an order from its period there has a cost.
        freeze: What `previous` had in the first so many periods stays there.
        stability: The weight of g4, the share of orders that move; 1/4 by default.
        progress: Called now and then with the share of the work that is done, from 0 to 1.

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
    periods = checked_whole("--periods", periods, 1, MAX_PERIODS)
    if demand == NONE:
        raise ParameterError("--demand: every order needs a quantity; name its column")
    if deadlines and due == NONE:
        raise ParameterError("--deadlines needs due dates; drop --due none")
    release = None if release in (None, NONE) else str(release)
    check_needs(
        {"--from": from_date, "--period": period, "--workdays": workdays, "--closed": closed}
        | {"--holidays": holidays, "--per-day": per_day, "--deadlines": deadlines, "--release": release}
        | {"--previous": previous, "--freeze": freeze, "--stability": stability}
    )
    horizon = None
    if from_date is not None and period is not None:
        horizon = checked_horizon(periods, from_date, period, workdays, closed, holidays)
    objective, frozen = checked_objective(stability), optional_whole("--freeze", freeze, 0, periods)
    columns = {"id": id, "product": product, "demand": demand, "priority": priority, "due": due}
    words = priority_words.split(",") if isinstance(priority_words, str) else priority_words
    mark, decimals = checked_mark(decimal), optional_whole("--round", round, 0, 12)
    largest = None if max_lot is None else checked_max_lot(max_lot, mark)
    layout = Layout(encoding, separator, None if sheet is None else str(sheet))
    reading = Reading(
        layout, header_row, mark, decimals, day_first, low_is_urgent, words, conditions(where), skip_invalid
    )._replace(horizon=horizon, deadlines=deadlines, release=release)
    with in_file(display_name(path)), collector_paused():
        findings = Findings()
        book = read_order_book(read_bytes(path), columns, reading, progress or (lambda share: None), findings)
        if largest:
            book = in_lots(book, largest, findings)
        scale, choices = book.scale, findings.choices
        if (low_is_urgent or words) and not choices.get("priority", "").startswith("column"):
            raise ParameterError(
                "--low-is-urgent and --priority-words need a priority column; give --priority"
            )
        products = dict.fromkeys(book.products)
        limits = {} if capacities is None else from_table(str(capacities), products, mark, findings)
        limits |= from_options(capacity, product_capacity, products, mark)
        instance = _instance(
            book,
            name_after(path),
            periods,
            horizon,
            limits,
            objective,
            findings,
            per_day=per_day,
            own=book_columns,
        )
        del book  # or the collector would first go through all its cells
        listed = [f"{name or 'total'} {decimal_text(limit)}" for name, limit in limits.items()]
        choices["capacities"] = ", ".join(listed[:8]) + ", ..." * (len(listed) > 8) or "none"
        if horizon:
            if limits:
                choices["capacities"] += f", for each {'working day' if per_day else 'open ' + horizon.unit}"
            choices |= horizon.choices()
        if previous is not None:
            instance = replanned(instance, previous, frozen or 0, findings, lots=bool(largest))
            if stability is not None:
                choices["stability"] = fraction_text(objective.stability)
        if obstacle := closed_form_bound(instance).infeasible:
            findings.warn(f"no plan can keep the capacities: {obstacle}")
        return findings.finish(instance, scale, strict=strict)


def _instance(
    book: OrderBook,
    name: str,
    periods: int,
    horizon: Horizon | None,
    limits: Capacities,
    objective: Objective,
    findings: Findings,
    *,
    per_day: bool,
    own: bool,
) -> Instance:
    """`own` keeps the book's own columns, if they fit, and adds to the book's choices or doubts."""
    products = {name: index for index, name in enumerate(dict.fromkeys(book.products))}
    scaled = {name: limit * book.scale for name, limit in limits.items()}
    by_period = capacities_by_period(scaled, horizon, per_day=per_day) if horizon else scaled
    header = book.header.cells if book.header else []
    kept = book_source(book.ids, header, book.columns, book.positions) if own else {}
    dated = dated_additions(horizon, book.ids, book.windows)
    instance = Instance(
        ids=book.ids,
        demands=book.demands,
        priorities=book.priorities,
        product_indices=list(map(products.__getitem__, book.products)),
        products=[Product(name, by_period.get(name)) for name in products],
        name=name,
        periods=periods,
        capacity=by_period.get(None),
        objective=objective,
        source={"importer": "orders", "scale": book.scale, "low_is_urgent": book.negated}
        | dated.source
        | kept,
        **dated.arguments,
    )
    if kept and not fits_a_file(instance, kept, findings):
        return without_book_columns(instance)
    if kept:
        findings.choices["kept"] = (
            f"the book's {counted(len(kept[KEY]['columns']), 'column')}, for the exported plan; "
            "--no-book-columns leaves them out"
        )
    return instance
