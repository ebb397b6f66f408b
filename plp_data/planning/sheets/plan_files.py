"""This module chooses the sheets of an exported plan or instance, and writes them as CSV or XLSX."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from plp_data.evaluation.score import breaches, evaluate
from plp_data.formats.files import write_files
from plp_data.formats.instances import DATED_FORMAT, format_of
from plp_data.formats.plan_tables import CHANGES_HEADER, DECISION_COLUMNS
from plp_data.model.errors import printable
from plp_data.model.instance import Instance
from plp_data.model.problem import problem_data
from plp_data.model.solution import Plan, plan_periods
from plp_data.model.source import BookColumn, source_of
from plp_data.planning.sheets import exception_lists as lists
from plp_data.planning.sheets.dated_sheets import DatedSheets, change_counts, order_columns
from plp_data.planning.sheets.plan_facts import PlanFacts, TypedCells
from plp_data.planning.sheets.plan_sheets import (
    has_dated_sheets,
    load_rows,
    order_rows,
    plan_rows,
)
from plp_data.planning.sheets.plan_workbook import plan_workbook
from plp_data.planning.sheets.utilisation import Utilisation
from plp_data.tables.looks import SheetLayout
from plp_data.tables.writing import Cells, csv_chunks, is_workbook_path, side_path, table_files

# These tables are written only where they apply.
_OPTIONAL_HEADERS: dict[str, Cells] = {
    "Changes": CHANGES_HEADER,
    "Postponed": lists.POSTPONED_HEADER,
    "Late": lists.LATE_HEADER,
    "Overtime": lists.OVERTIME_HEADER,
}
# The key under which `export` names each table's CSV file
_FILE_KEYS = {"Plan": "file", "Loads": "loads", "Changes": "changes"}


def write_orders(instance: Instance, path: Path, *, overwrite: bool) -> dict[str, Any]:
    """Write the instance's orders, and return the facts that `export` reports."""
    is_dated = format_of(instance) == DATED_FORMAT
    tables = {"Orders": list(order_rows(instance, order_columns(instance) if is_dated else {}))}
    layouts = {"Orders": SheetLayout(filters=is_dated)}
    marked = _needs_mark(tables)
    write_files(table_files(path, tables, marked=marked, layouts=layouts), overwrite=overwrite)
    warnings = []
    if rules := problem_data(instance).rules:
        warnings.append(
            f"importing this table will not restore the instance's {', '.join(rules)}; "
            "export to .json to keep them"
        )
    return {"file": str(path), "warnings": warnings}


def write_plan(
    instance: Instance, plan: Plan, path: Path, typed: TypedCells, *, overwrite: bool
) -> dict[str, Any]:
    """Write the plan's tables, and return the facts that `export` reports."""
    facts = PlanFacts(instance, plan_periods(instance, plan), typed)
    is_for_planners = has_dated_sheets(instance) or source_of(instance).importer == "orders"
    utilisation = Utilisation(facts) if is_for_planners else None
    tables = _plan_tables(facts, utilisation)
    if is_workbook_path(path):
        sheets, layouts = plan_workbook(facts, utilisation, tables) if utilisation else (tables, {})
        files, written = table_files(path, sheets, layouts=layouts), {"file": str(path)}
    else:
        files = table_files(path, tables, marked=_needs_mark(tables))
        keys = (_FILE_KEYS.get(name, f"{name.lower()}_file") for name in tables)
        written = dict(zip(keys, map(str, files), strict=True))
        for name in [name for name in _OPTIONAL_HEADERS if name not in tables]:
            files |= _emptied(side_path(path, name), _OPTIONAL_HEADERS[name], overwrite, facts.warnings)
    write_files(files, overwrite=overwrite)
    if broken := breaches(evaluate(instance, facts.periods)):
        facts.warnings.append(f"the plan breaks {broken}; plp-data score lists them")
    return written | _counts(facts, tables) | {"warnings": facts.warnings}


def _plan_tables(facts: PlanFacts, utilisation: Utilisation | None) -> dict[str, Sequence[Cells]]:
    instance, periods = facts.instance, facts.periods
    book: list[BookColumn] = facts.read(lambda instance: source_of(instance).book_columns(), [])
    dated = DatedSheets(facts) if has_dated_sheets(instance) else None
    columns = dated.plan_columns() if dated else {"period": facts.planned}
    typed = {name: facts.cells_of(name) for name in DECISION_COLUMNS}
    last_columns = {name: list(map(cells.get, instance.ids)) for name, cells in typed.items() if dated}
    tables: dict[str, Sequence[Cells]] = {
        "Plan": list(plan_rows(instance, periods, columns, book, last_columns)),
        "Loads": list(dated.load_rows() if dated else load_rows(instance, periods)),
    }
    if dated and facts.is_replan:
        tables["Changes"] = dated.change_rows()
    for name, rows in (
        ("Postponed", list(lists.postponed_rows(facts))),
        ("Late", list(lists.late_rows(facts))),
        ("Overtime", list(lists.overtime_rows(facts, utilisation)) if utilisation else []),
    ):
        if rows:
            tables[name] = [_OPTIONAL_HEADERS[name], *rows]
    return tables


def _counts(facts: PlanFacts, tables: Mapping[str, Sequence[Cells]]) -> dict[str, int]:
    counts = (
        {"late": len(facts.late)} if "late" in tables["Plan"][0] and has_dated_sheets(facts.instance) else {}
    )
    if "Changes" in tables:
        counts |= change_counts(tables["Changes"])
        if facts.last is None:  # only an import that was given the last plan knows these
            del counts["carried_over"], counts["gone"]
    if "Postponed" in tables:
        counts["postponed"] = len(facts.overload.postponed)
        if facts.has_deadlines:
            counts["postponed_due"] = facts.postponed_due
    return counts


def _needs_mark(tables: Mapping[str, Sequence[Cells]]) -> bool:
    """Return whether any text is not ASCII, so that CSV files need the byte order mark."""
    texts = (cell for rows in tables.values() for row in rows for cell in row if isinstance(cell, str))
    return not all(map(str.isascii, texts))


def _emptied(path: Path, header: Cells, overwrite: bool, warnings: list[str]) -> dict[Path, Iterable[bytes]]:
    """Return the header alone for a list that an earlier export left, or warn if it must not be replaced."""
    empty = b"".join(csv_chunks([header]))
    if not path.is_file():
        return {}
    with suppress(OSError), path.open("rb") as stream:
        start = stream.read(len(empty) + 4).removeprefix("\ufeff".encode())
        if start == empty:
            return {}
        if overwrite and start.startswith(empty):
            return {path: [empty]}
    warnings.append(
        f"{printable(str(path))} is not part of this plan; delete it if an earlier export left it"
    )
    return {}
