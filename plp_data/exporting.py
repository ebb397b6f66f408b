"""This module writes an instance or a plan for another program, and chooses the writer by the ending.

It stands above the solvers, which write their own model, and above planning, which writes the tables. It
loads each of them only when it is needed.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from plp_data.formats.files import FilePath, write_files
from plp_data.formats.instances import write_instance
from plp_data.formats.minizinc import minizinc_lines
from plp_data.formats.plain_instances import plain_instance_chunks
from plp_data.model.errors import ParameterError, shown
from plp_data.model.instance import Instance, require_instance
from plp_data.model.option_names import setting
from plp_data.model.solution import Plan
from plp_data.model.source import source_of, without_book_columns

TABLES, MODELS = (".csv", ".xlsx"), (".lp", ".mps", ".dzn", ".txt", ".json")


def checked_ending(path: Path, *, for_plan: bool) -> str:
    ending = Path(path.name.removesuffix(".gz")).suffix.lower()
    allowed = TABLES if for_plan else TABLES + MODELS
    if ending not in allowed:
        raise ParameterError(f"expected an output name ending in {', '.join(allowed)}, got {shown(path)}")
    return ending


def export(
    instance: Instance,
    plan: Plan | None = None,
    *,
    path: FilePath,
    overwrite: bool = True,
    book_columns: bool = True,
) -> dict[str, Any]:
    """Write a plan as a spreadsheet, or an instance as a table, an integer program, MiniZinc data or numbers.

    Tables are in the units of the order book that the instance was imported from. A plan comes with its
    loads: on a sheet of their own, or in x.loads.csv beside x.csv. A replan's changes, the postponed and
    the late orders, and overtime come in the same way, where they apply. The book's own columns follow the
    plan's, and periods go by their labels. With an order book or a calendar, a workbook opens on a summary
    and ends with a list to print.

    Args:
        instance: The instance. A model has its objective.
        plan: A plan in any form that `evaluate` takes. Without one, the instance itself is written.
        path: Ends in .csv or .xlsx, or without a plan also in .lp, .mps, .dzn, .json or, for plain
            numbers, .txt. A further .gz compresses.
        overwrite: Whether to replace a file that exists with other content.
        book_columns: Whether a plan or a .json instance carries the order book's own columns.

    Returns:
        `file`, and a list of `warnings`. For a plan as CSV also `loads`, the second file; for an integer
        program also `variables`, `constraints` and `objective_factor`. Where orders have windows, `late`
        counts the late and overdue ones. A replan has the counts `moved` and `new`; if it was imported
        with the last plan also `carried_over` and `gone`; and as CSV `changes`, the third file.
        `quantity_changed`, `postponed`, `postponed_due`, `taken_up` and `due_later` count orders where there
        are any, and `postponed_file`, `late_file` and `overtime_file` name further CSV files.

    Raises:
        ParameterError: The ending is none of these, or the file exists and `overwrite` is false.
        InputError: The plan does not fit the instance, or the file cannot be written.
        LimitError: The format cannot hold the instance.

    Example:
        >>> import plp_data
        >>> instance = plp_data.load("tiny/01")
        >>> plp_data.export(instance, plp_data.best_plan(instance), path="plan.csv")["loads"]
        'plan.loads.csv'
    """
    return export_with_cells(instance, plan, Path(path), {}, overwrite=overwrite, book_columns=book_columns)


def export_with_cells(
    instance: Instance,
    plan: Plan | None,
    path: Path,
    typed: Mapping[str, Mapping[str, str]],
    *,
    overwrite: bool,
    book_columns: bool,
) -> dict[str, Any]:
    """Do as `export` does. `typed` has the pins and notes of an edited plan, by column and then by order."""
    require_instance(instance)
    ending = checked_ending(path, for_plan=plan is not None)
    facts: dict[str, Any] = {"file": str(path), "warnings": []}
    if not book_columns:
        instance = without_book_columns(instance)
    if ending == ".json":
        write_instance(instance, path, overwrite=overwrite)
        if source_of(instance).has_book_columns:
            facts["warnings"].append(
                f"the file holds the book's own columns; {setting('book_columns', False)} leaves them out"
            )
        return facts
    if ending in (".lp", ".mps"):
        from reference_solver import write_model

        facts |= write_model(instance, path, overwrite=overwrite)._asdict()
        if not facts.pop("precise"):
            facts["warnings"] = [
                "the demands or shares are so large that a solver's tolerances may give a wrong answer"
            ]
        return facts
    if ending in (".dzn", ".txt"):
        content = minizinc_lines(instance) if ending == ".dzn" else plain_instance_chunks(instance)
        write_files({path: content}, overwrite=overwrite)
        return facts
    from plp_data.planning.sheets.plan_files import write_orders, write_plan

    if plan is None:
        return write_orders(instance, path, overwrite=overwrite)
    return write_plan(instance, plan, path, typed, overwrite=overwrite)
