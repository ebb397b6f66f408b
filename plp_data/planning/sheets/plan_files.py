"""This module chooses the sheets of an exported plan or instance, and writes them as CSV or XLSX."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from plp_data.evaluation.score import breaches, evaluate
from plp_data.formats.files import write_files
from plp_data.formats.instances import DATED_FORMAT, format_of
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from plp_data.model.solution import Plan, plan_periods
from plp_data.model.source import source_of
from plp_data.planning.sheets.dated_sheets import DatedSheets, change_counts, order_columns
from plp_data.planning.sheets.plan_facts import PlanFacts
from plp_data.planning.sheets.plan_sheets import (
    TYPED_COLUMNS,
    has_dated_sheets,
    load_rows,
    order_rows,
    plan_rows,
)
from plp_data.tables.writing import Cells, table_files


class _Export(NamedTuple):
    sheets: dict[str, Iterable[Cells]]
    is_dated: bool
    source_texts: list[str]  # what the sheets quote from the instance's source
    counts: dict[str, int]
    warnings: list[str]


def write_tables(instance: Instance, plan: Plan | None, path: Path, *, overwrite: bool) -> dict[str, Any]:
    """Write the plan, or without one the instance's orders, and return the facts that `export` reports."""
    export = _order_export(instance) if plan is None else _plan_export(instance, plan_periods(instance, plan))
    products = (product.name for product in instance.products)
    texts = [*instance.ids, *products, *(instance.labels or ()), *export.source_texts]
    files = table_files(path, export.sheets, marked=not all(map(str.isascii, texts)), filters=export.is_dated)
    write_files(files, overwrite=overwrite)
    written = dict(zip(("file", "loads", "changes"), map(str, files), strict=False))
    return written | export.counts | {"warnings": export.warnings}


def _order_export(instance: Instance) -> _Export:
    is_dated = format_of(instance) == DATED_FORMAT
    columns = order_columns(instance) if is_dated else {}
    warnings = []
    if rules := problem_data(instance).rules:
        warnings.append(
            f"importing this table will not restore the instance's {', '.join(rules)}; "
            "export to .json to keep them"
        )
    return _Export({"Orders": order_rows(instance, columns)}, is_dated, [], {}, warnings)


def _plan_export(instance: Instance, periods: Ints) -> _Export:
    facts = PlanFacts(instance, periods)
    warnings, last = facts.warnings, facts.last
    book = facts.read(lambda instance: source_of(instance).book_columns(), [])
    dated = DatedSheets(facts) if has_dated_sheets(instance) else None
    columns = dated.plan_columns() if dated else {"period": periods.tolist()}
    typed = {name: list(map(facts.cells_of(name).get, instance.ids)) for name in TYPED_COLUMNS if dated}
    sheets: dict[str, Iterable[Cells]] = {
        "Plan": plan_rows(instance, periods, columns, book, typed),
        "Loads": dated.load_rows() if dated else load_rows(instance, periods),
    }
    counts = {}
    if "late" in columns:
        counts["late"] = len(facts.late)
    if dated and facts.is_replan:
        sheets["Changes"] = changes = dated.change_rows()
        counts |= change_counts(changes)
        if last is None:  # only an import that was given the last plan knows these
            del counts["carried_over"], counts["gone"]
    if broken := breaches(evaluate(instance, periods)):
        warnings.append(f"the plan breaks {broken}; plp-data score lists them")
    texts = ["".join([column.name, *column.cells]) for column in book]
    if last:
        texts += [*map("".join, last.gone), *last.outside.values()]
    texts += [cell for cells in typed.values() for cell in cells if cell]
    return _Export(sheets, dated is not None, texts, counts, warnings)
