"""plp-data export"""

from pathlib import Path
from typing import Annotated

import typer

from plp_data.cli.options import AsJson, Force, InstanceArgument, Kind, Weights, ZeroBased, open_instance
from plp_data.cli.output import note, print_fields, print_json
from plp_data.exporting import MODELS, TABLES, checked_ending, export
from plp_data.formats.objectives import chosen_objective
from plp_data.formats.solutions import read_edited_solution
from plp_data.model.errors import in_file
from plp_data.model.objective import DEFAULT_OBJECTIVE
from plp_data.planning.sheets.edits import edit_warnings


def command(
    instance: InstanceArgument,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help=f"Ends in {', '.join(TABLES + MODELS)}.")
    ],
    solution: Annotated[str | None, typer.Argument(metavar="[SOLUTION]", help="A plan, for a table.")] = None,
    kind: Kind = None,
    weights: Weights = None,
    zero_based: ZeroBased = False,
    no_book_columns: Annotated[
        bool, typer.Option("--no-book-columns", help="Leave out the order book's own columns.")
    ] = False,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write a plan as a spreadsheet, or an instance as a table, an integer program, MiniZinc data or numbers.

    Example: plp-data export book.json book.plan.json -o plan.xlsx

    Example: plp-data export instance.json -o model.lp

    Example: plp-data export small/01 -o numbers.txt

    Example: plp-data export book.json --no-book-columns -o shared.json
    """
    chosen_objective(DEFAULT_OBJECTIVE, kind, weights)  # a wrong option is refused before any reading
    checked_ending(output, for_plan=solution is not None)
    problem = open_instance(instance)
    problem = problem.replace(objective=chosen_objective(problem.objective, kind, weights))
    plan, edits = (
        read_edited_solution(solution, problem, zero_based=zero_based) if solution is not None else (None, [])
    )
    with in_file(solution or ""):
        facts = export(problem, plan, path=output, overwrite=force, book_columns=not no_book_columns)
    for warning in [*edit_warnings(edits), *facts.pop("warnings")]:
        note(f"warning: {warning}")
    print_json(facts) if as_json else print_fields((key.replace("_", " "), facts[key]) for key in facts)
