"""The stage that makes an instance of a book's orders and the plant's capacities."""

from collections.abc import Mapping
from itertools import compress
from typing import Any

from plp_data.model.errors import counted
from plp_data.model.instance import Instance, Product
from plp_data.model.objective import Objective
from plp_data.model.source import BOOK_COLUMNS, OVERDUE, without_book_columns
from plp_data.planning.calendar.horizon import Horizon
from plp_data.planning.findings import Findings
from plp_data.planning.options import PlantOptions
from plp_data.planning.orders.reading import Orders
from plp_data.planning.plant.capacities import Capacities
from plp_data.planning.plant.period_limits import capacities_by_period, fitted_shares, with_open_deadlines
from plp_data.planning.records.due_dates import due_date_source
from plp_data.planning.sheets.book_columns import book_source, fits_a_file


def build_instance(
    orders: Orders,
    capacities: Capacities,
    plant: PlantOptions,
    findings: Findings,
    *,
    name: str,
    objective: Objective,
    keep_columns: bool,
) -> Instance:
    """Return the instance. With `keep_columns` it holds the book's own columns, if they fit into a file."""
    products = {product: index for index, product in enumerate(dict.fromkeys(orders.products))}
    limits = capacities_by_period(capacities, orders.scale, plant, findings)
    orders = with_open_deadlines(orders, capacities, limits, plant, findings)
    kept = book_source(orders.ids, orders.header, orders.columns, orders.positions) if keep_columns else {}
    instance = Instance(
        ids=orders.ids,
        demands=orders.demands,
        priorities=orders.priorities,
        product_indices=list(map(products.__getitem__, orders.products)),
        products=[Product(product, limits.get(product)) for product in products],
        name=name,
        periods=plant.periods,
        capacity=limits.get(None),
        shares=fitted_shares(capacities, limits, orders, plant, findings),
        objective=objective,
        source=_source(orders, plant.horizon) | kept,
        **_dated_arguments(orders, plant.horizon),
    )
    if kept:
        instance = _within_file_limit(instance, kept, findings)
    if plant.horizon:
        findings.choose_all(plant.horizon.choices())
        findings.warn_all(plant.horizon.doubts())
    return instance


def _source(orders: Orders, horizon: Horizon | None) -> dict[str, Any]:
    """Return the record of the import that the export needs to speak in the book's terms."""
    source: dict[str, Any] = {"importer": "orders", "scale": orders.scale, "low_is_urgent": orders.negated}
    if horizon:
        source["calendar"] = horizon.record()
    if overdue := list(compress(orders.ids, [window.overdue for window in orders.windows])):
        source[OVERDUE] = overdue
    if orders.windows:
        source |= due_date_source(orders.ids, [window.due for window in orders.windows])
    return source


def _dated_arguments(orders: Orders, horizon: Horizon | None) -> dict[str, Any]:
    """Return the arguments of `Instance` that only periods with dates have."""
    if horizon is None:
        return {}
    arguments: dict[str, Any] = {"labels": horizon.labels}
    if orders.windows:
        arguments["earliest"] = [window.earliest for window in orders.windows]
        arguments["latest"] = [window.latest for window in orders.windows]
    return arguments


def _within_file_limit(instance: Instance, kept: Mapping[str, Any], findings: Findings) -> Instance:
    """Return the instance, less the book's own columns if they would make its file too large."""
    if not fits_a_file(instance, kept, findings):
        return without_book_columns(instance)
    findings.choose(
        "kept",
        f"the book's {counted(len(kept[BOOK_COLUMNS]['columns']), 'column')}, for the exported plan; "
        "--no-book-columns leaves them out",
    )
    return instance
