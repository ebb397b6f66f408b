"""An instance or a plan, written for another program. It stands above the solvers, to write their model."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from plp_data.evaluation.score import breaches, evaluate
from plp_data.formats.files import FilePath, write_files
from plp_data.formats.instances import DATED_FORMAT, format_of, write_instance
from plp_data.formats.minizinc import minizinc_lines
from plp_data.formats.plain_instances import plain_instance_chunks
from plp_data.model.errors import InputError, ParameterError, shown
from plp_data.model.instance import Instance, require_instance
from plp_data.model.problem import problem_data
from plp_data.model.solution import Plan, plan_periods
from plp_data.planning.sheets import plan_sheets as exports
from plp_data.planning.sheets.book_columns import kept_columns, without_book_columns
from plp_data.planning.sheets.dated_sheets import DatedTables, change_counts
from plp_data.planning.sheets.last_plan import last_plan
from plp_data.tables.writing import Cells, table_files

TABLES, MODELS = (".csv", ".xlsx"), (".lp", ".mps", ".dzn", ".txt", ".json")


def checked_ending(path: Path, *, for_plan: bool) -> str:
    ending, allowed = Path(path.name.removesuffix(".gz")).suffix.lower(), TABLES + MODELS * (not for_plan)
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
    loads: on a second sheet, or in x.loads.csv beside x.csv. The book's own columns follow the plan's.
    Periods go by their labels, and a replan also has its changes, on a third sheet or in x.changes.csv.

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
    require_instance(instance)
    path = Path(path)
    ending = checked_ending(path, for_plan=plan is not None)
    facts: dict[str, Any] = {"file": str(path), "warnings": []}
    if not book_columns:
        instance = without_book_columns(instance)
    if ending == ".json":
        write_instance(instance, path, overwrite=overwrite)
        if without_book_columns(instance) is not instance:
            facts["warnings"].append(
                "the file holds the book's own columns; --no-book-columns leaves them out"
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
    return _write_tables(instance, plan, path, overwrite=overwrite)


def _write_tables(instance: Instance, plan: Plan | None, path: Path, *, overwrite: bool) -> dict[str, Any]:
    warnings: list[str] = []
    counts: dict[str, int] = {}
    book, last = [], None
    if plan is not None:
        with _warning_of_faults(warnings):
            book = kept_columns(instance)
        with _warning_of_faults(warnings):
            last = last_plan(instance)
    dated = DatedTables(instance, last) if last or format_of(instance) == DATED_FORMAT else None
    sheets: dict[str, Iterable[Cells]]
    if plan is None:
        sheets = {"Orders": exports.order_rows(instance, dated.order_columns() if dated else {})}
        if rules := problem_data(instance).rules:
            warnings.append(
                f"importing this table will not restore the instance's {', '.join(rules)}; "
                "export to .json to keep them"
            )
    else:
        periods = plan_periods(instance, plan)
        columns = dated.plan_columns(periods) if dated else {"period": periods.tolist()}
        sheets = {
            "Plan": exports.plan_rows(instance, periods, columns, book),
            "Loads": dated.load_rows(periods) if dated else exports.load_rows(instance, periods),
        }
        if "late" in columns:
            counts["late"] = sum(cell in ("late", "overdue") for cell in columns["late"])
        if dated and dated.is_replan:
            sheets["Changes"] = changes = dated.change_rows(periods)
            counts |= change_counts(changes)
            if last is None:  # only an import with --previous knows these
                del counts["carried_over"], counts["gone"]
        if broken := breaches(evaluate(instance, periods)):
            warnings.append(f"the plan breaks {broken}; plp-data score lists them")
    names = [*instance.ids, *(product.name for product in instance.products), *(instance.labels or ())]
    names += ["".join([column.name, *column.cells]) for column in book]
    names += [*map("".join, last.gone), *last.outside.values()] if last else []
    files = table_files(path, sheets, marked=not all(map(str.isascii, names)), filters=dated is not None)
    write_files(files, overwrite=overwrite)
    written = dict(zip(("file", "loads", "changes"), map(str, files), strict=False))
    return written | counts | {"warnings": warnings}


@contextmanager
def _warning_of_faults(warnings: list[str]) -> Iterator[None]:
    """A plan is still worth exporting where the instance's source is damaged."""
    try:
        yield
    except InputError as error:
        warnings.append(str(error))
