"""plp-data export"""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from plp_data.cli.options import (
    AsJson,
    Force,
    InstanceArgument,
    Kind,
    Weights,
    ZeroBased,
    chosen_objective,
    open_instance,
)
from plp_data.cli.output import note, print_fields, print_json
from plp_data.evaluation.score import evaluate
from plp_data.formats import exports
from plp_data.formats.files import Content, bare_name, write_files
from plp_data.formats.solutions import read_solution
from plp_data.model.errors import ParameterError, counted, in_file, shown
from plp_data.model.instance import Instance
from plp_data.model.objective import DEFAULT_OBJECTIVE
from plp_data.model.solution import plan_periods
from plp_data.tables.workbooks import workbook_bytes
from plp_data.tables.writing import Cells, csv_chunks

_TABLES, _MODELS = (".csv", ".xlsx"), (".lp", ".mps", ".dzn")


def command(
    instance: InstanceArgument,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help=f"Ends in {', '.join(_TABLES + _MODELS)}.")
    ],
    solution: Annotated[str | None, typer.Argument(metavar="[SOLUTION]", help="A plan, for a table.")] = None,
    kind: Kind = None,
    weights: Weights = None,
    zero_based: ZeroBased = False,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write a plan as a spreadsheet, or an instance as a table, an integer program or MiniZinc data.

    Example: plp-data export book.json book.plan.json -o plan.xlsx

    Example: plp-data export instance.json -o model.lp
    """
    chosen_objective(DEFAULT_OBJECTIVE, kind, weights)  # a wrong option is refused before any reading
    ending, allowed = (
        Path(output.name.removesuffix(".gz")).suffix.lower(),
        _TABLES + _MODELS * (solution is None),
    )
    if ending not in allowed:
        raise ParameterError(f"--output: expected a name ending in {', '.join(allowed)}, got {shown(output)}")
    problem = open_instance(instance)
    problem = problem.replace(objective=chosen_objective(problem.objective, kind, weights))
    facts: dict[str, object] = {"file": str(output)}
    files: dict[Path, Content]
    if ending in _TABLES:
        sheets = _sheets(problem, solution, zero_based)
        if ending == ".xlsx":
            files = {output: [workbook_bytes(sheets)]}
        else:
            paths = [output, output.with_name(f"{bare_name(output)}.loads.csv")]
            names = [*problem.ids, *(product.name for product in problem.products)]
            # Without the mark, Excel would read other letters in a legacy code page.
            mark = [] if all(map(str.isascii, names)) else ["\ufeff".encode()]
            files = {
                path: [*mark, *csv_chunks(rows)] for path, rows in zip(paths, sheets.values(), strict=False)
            }
            facts |= {"loads": str(paths[1])} if solution else {}
    elif ending == ".dzn":
        files = {output: exports.minizinc_lines(problem)}
    else:
        files, facts = {}, facts | _write_program(problem, output, force)
    write_files(files, overwrite=force)
    print_json(facts) if as_json else print_fields(
        (key.replace("_", " "), value) for key, value in facts.items()
    )


def _sheets(instance: Instance, solution: str | None, zero_based: bool) -> dict[str, Iterable[Cells]]:
    if solution is None:
        return {"Orders": exports.order_rows(instance)}
    with in_file(solution):
        periods = plan_periods(instance, read_solution(solution, instance, zero_based=zero_based))
    if broken := evaluate(instance, periods).violation_count:
        note(f"warning: the plan breaks {counted(broken, 'capacity limit')}; plp-data score lists them")
    return {"Plan": exports.plan_rows(instance, periods), "Loads": exports.load_rows(instance, periods)}


def _write_program(instance: Instance, path: Path, force: bool) -> dict[str, object]:
    from reference_solver import write_model

    facts = write_model(instance, path, overwrite=force)._asdict()
    if not facts.pop("precise"):
        note("warning: the demands are so large that a solver's tolerances may give a wrong answer")
    return facts
