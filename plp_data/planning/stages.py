"""This module runs an import: it gathers the options, and then calls the stages in turn."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from plp_data.formats.files import Content, FilePath, display_name, read_bytes
from plp_data.formats.imported import Imported, name_after
from plp_data.formats.json_text import collector_paused
from plp_data.model.errors import ParameterError, in_file, printable
from plp_data.model.objective import DEFAULT_OBJECTIVE
from plp_data.model.option_names import option
from plp_data.planning.build import build_instance
from plp_data.planning.findings import Findings
from plp_data.planning.keywords import OF_A_REPLAN, Options, checked_options
from plp_data.planning.layout.table import find_layout, read_book_table
from plp_data.planning.options import BookOptions, PlantOptions, amounts_by_product
from plp_data.planning.orders.reading import Orders, read_orders
from plp_data.planning.plant.capacities import Capacities, read_capacities
from plp_data.planning.plant.lots import in_lots
from plp_data.planning.plant_file.keys import key_of
from plp_data.planning.plant_file.merging import Merged, merged
from plp_data.planning.plant_file.writing import plant_file_content
from plp_data.planning.rows.classify import order_lines
from plp_data.planning.shortfalls.stage import warn_of_shortfalls
from plp_data.tables.delimited import Progress


def run_import(
    path: FilePath, keywords: Mapping[str, Any], progress: Progress | None = None
) -> tuple[Imported, dict[Path, Content]]:
    """Return the import's result, and the plant file for the caller to write if `save_plant` asks for one.

    `keywords` are those of `import_orders`, where None means that one was not given.
    """
    given = {keyword: value for keyword, value in keywords.items() if value is not None}
    plant_file, target = given.pop("plant", None), given.pop("save_plant", None)
    findings = Findings()
    settings = Merged(given, [], frozenset()) if plant_file is None else merged(plant_file, given, findings)
    if target is not None:
        _check_target(target, [path, *map(settings.keywords.get, ("capacities", "previous"))])
    with _naming_filed(plant_file, settings.filed):
        waiting = _waiting_for_a_replan(settings, has_file=plant_file is not None, saves=target is not None)
        options = checked_options(
            {key: each for key, each in settings.keywords.items() if key not in waiting}
        )
        if waiting:
            findings.choose(
                "previous", f"none, so this import does not use {' or '.join(map(key_of, waiting))}"
            )
        plant = replace(
            options.plant,
            filed_capacities=settings.filed_capacities,
            is_table_filed="capacities" in settings.filed,
        )
        with in_file(display_name(path)), collector_paused():
            imported, capacities = _import(
                path, options._replace(plant=plant), findings, progress or (lambda done: None)
            )
    if target is None:
        return imported, {}
    return imported, {Path(target): [plant_file_content(_in_force(settings.keywords, capacities), target)]}


def _check_target(target: FilePath, inputs: list[FilePath | None]) -> None:
    if target in ("", "-"):
        raise ParameterError(f"{option('save_plant')}: name a file, such as plant.toml")
    if Path(target).resolve() in [Path(path).resolve() for path in inputs if path]:
        raise ParameterError(
            f"{option('save_plant')}: the import reads {printable(str(target))}; choose another path"
        )


@contextmanager
def _naming_filed(path: FilePath | None, filed: list[str]) -> Iterator[None]:
    """Say in an error about the options which of them the user did not type."""
    try:
        yield
    except ParameterError as error:
        if path is None or not filed:
            raise
        keys = ", ".join(map(key_of, filed))
        raise ParameterError(
            f"{error}\n{printable(display_name(path))} gives these options: {keys}"
        ) from None


def _waiting_for_a_replan(settings: Merged, *, has_file: bool, saves: bool) -> list[str]:
    """Return the keywords that a plant has for every replan, if this import has no last plan."""
    keywords = settings.keywords
    if "previous" in keywords:
        return []
    given = [keyword for keyword in OF_A_REPLAN if keyword in keywords]
    waiting = [key for key in given if saves or key in settings.filed or (has_file and keywords[key] == 0)]
    if waiting:  # Their values are checked all the same.
        checked_options(keywords | {"previous": "-"})
    return waiting


def _in_force(keywords: Mapping[str, Any], capacities: Capacities) -> dict[str, Any]:
    """Return the keywords without the capacities that the table overruled."""
    amounts = amounts_by_product(keywords.get("product_capacity"))
    return dict(
        keywords,
        capacity=None if None in capacities.superseded else keywords.get("capacity"),
        product_capacity={name: amounts[name] for name in amounts if name not in capacities.superseded}
        or None,
    )


def _import(
    path: FilePath, options: Options, findings: Findings, progress: Progress
) -> tuple[Imported, Capacities]:
    """Run the stages. Each returns a value, and tells `findings` what the user should know."""
    book, plant, replan = options
    orders = _read_book(path, book, plant, findings, progress)
    if plant.max_lot:
        orders = in_lots(orders, plant.max_lot, findings)
    capacities = read_capacities(plant, book, orders.products, findings)
    instance = build_instance(
        orders,
        capacities,
        plant,
        findings,
        name=name_after(path),
        objective=replan.objective if replan and replan.objective else DEFAULT_OBJECTIVE,
        keep_columns=book.keep_columns,
    )
    scale, later = orders.scale, orders.later
    del orders  # frees the book's cells before the last plan is read
    # These two stages are loaded only when they are needed, which shortens a plain import.
    if replan:
        from plp_data.planning.replan.stage import replanned

        instance = replanned(instance, replan, plant, findings, later)
    if plant.overload:
        from plp_data.planning.overload.remedies import remedied

        instance, _ = remedied(instance, plant.overload, findings)
    warn_of_shortfalls(instance, capacities, plant, findings)
    return findings.finish(instance, scale, strict=book.strict), capacities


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
