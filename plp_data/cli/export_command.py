"""This module defines the command `plp-data export`."""

from pathlib import Path
from typing import Annotated

import typer

from plp_data.cli.help_groups import OUTPUT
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
from plp_data.cli.plans import open_plan
from plp_data.exporting import checked_ending, export
from plp_data.formats.objectives import chosen_objective
from plp_data.model.errors import in_file
from plp_data.model.objective import DEFAULT_OBJECTIVE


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
    plan, _, warnings = (
        open_plan(solution, problem, zero_based=zero_based) if solution is not None else (None, [], [])
    )
    with in_file(solution or ""):
        facts = export(problem, plan, path=output, overwrite=force, book_columns=not no_book_columns)
    for warning in [*warnings, *facts.pop("warnings")]:
        note(f"warning: {warning}")
    print_json(facts) if as_json else print_fields((key.replace("_", " "), facts[key]) for key in facts)
