"""This module defines the command `plp-data export`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from plp_data.cli.help_groups import OUTPUT
from plp_data.cli.newer_plans import is_solution_file, newer_plan, newest_plan
from plp_data.cli.options import (
    AsJson,
    Force,
    InstanceArgument,
    Kind,
    Weights,
    ZeroBased,
    open_instance,
    option,
)
from plp_data.cli.output import note, print_fields, print_json
from plp_data.cli.plans import with_edits
from plp_data.exporting import checked_ending, export_with_cells
from plp_data.formats.files import read_bytes
from plp_data.formats.objectives import chosen_objective
from plp_data.formats.plan_tables import Entries
from plp_data.formats.solutions import read_solution_entries
from plp_data.model.errors import InputError, in_file, printable
from plp_data.model.instance import Instance
from plp_data.model.objective import DEFAULT_OBJECTIVE
from plp_data.model.solution import Solution
from plp_data.tables.workbooks import is_workbook


def command(
    instance: InstanceArgument,
    output: Annotated[
        Path,
        option(
            "Write this file. Its ending chooses the form: .csv or .xlsx for a table, .lp or .mps for "
            "an integer program, .dzn for MiniZinc data, .txt for plain numbers, or .json.",
            "--output",
            "-o",
            metavar="FILE",
            group=OUTPUT,
        ),
    ],
    solution: Annotated[
        str | None,
        typer.Argument(
            metavar="[SOLUTION]",
            help="Give a plan to write it as a table. Without one, the instance itself is written.",
        ),
    ] = None,
    kind: Kind = None,
    weights: Weights = None,
    zero_based: ZeroBased = False,
    no_book_columns: Annotated[
        bool,
        option(
            "Leave out the columns that were kept from an imported order book.",
            "--no-book-columns",
            group=OUTPUT,
        ),
    ] = False,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write a plan as a spreadsheet, or an instance in another form.

    Example: plp-data export book.json book.plan.json -o plan.xlsx
    Example: plp-data export instance.json -o model.lp
    Example: plp-data export small/01 -o numbers.txt
    Example: plp-data export book.json --no-book-columns -o shared.json
    """
    chosen_objective(DEFAULT_OBJECTIVE, kind, weights)  # a wrong option is refused before any reading
    checked_ending(output, for_plan=solution is not None)
    problem = open_instance(instance)
    problem = problem.replace(objective=chosen_objective(problem.objective, kind, weights))
    plan, typed, warnings = (
        (None, {}, []) if solution is None else _open_latest(solution, problem, zero_based)
    )
    with in_file(solution or ""):
        facts = export_with_cells(
            problem, plan, output, typed, overwrite=force, book_columns=not no_book_columns
        )
    for warning in [*warnings, *facts.pop("warnings")]:
        note(f"warning: {warning}")
    print_json(facts) if as_json else print_fields((key.replace("_", " "), facts[key]) for key in facts)


def _open_latest(
    path: str, instance: Instance, zero_based: bool
) -> tuple[Solution, Mapping[str, Mapping[str, str]], list[str]]:
    """Return the plan, its pins and notes, and warnings, which name any later plan that lies beside it."""
    is_solved = is_solution_file(Path(path))
    try:
        plan, entries = read_solution_entries(path, instance, zero_based=zero_based)
    except InputError as error:
        newest = newest_plan(Path(path).parent, instance) if is_solved else None
        if newest is None or newest == Path(path):
            raise
        raise InputError(f"{error}\nThe latest plan for this instance is {printable(str(newest))}") from error
    warnings = with_edits(plan, entries, instance).warnings
    if is_solved and (newer := newer_plan(Path(path), instance, plan)):
        warnings.append(
            printable(f"{newer} is a newer plan for this instance than {path}; export that if you meant it")
        )
    return plan, _typed_cells(path, entries, instance), warnings


def _typed_cells(path: str, entries: Entries | None, instance: Instance) -> Mapping[str, Mapping[str, str]]:
    """Return the pins and notes of a plan that is a table."""
    if entries is None or not Path(path).is_file():  # a pipe can be read only once
        return {}
    table = entries.as_table(guarded=not is_workbook(read_bytes(path)))
    if not table or not table.header:
        return {}
    from plp_data.planning.replan.typed_cells import typed_cells

    return typed_cells(path, table, instance)
