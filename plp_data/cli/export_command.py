"""plp-data export"""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from plp_data.cli.options import (
    AsJson,
    Force,
    InstanceArgument,
    Kind,
    Weights,
    chosen_objective,
    open_instance,
)
from plp_data.cli.output import note, print_fields, print_json
from plp_data.formats.files import Content, write_files
from plp_data.model.errors import ParameterError, shown
from plp_data.model.instance import Instance
from plp_data.model.objective import DEFAULT_OBJECTIVE
from reference_solver.mip.export import complete_model, lp_lines, mps_lines
from reference_solver.mip.model import Model
from reference_solver.mip.scaling import floats_suffice

Exported = tuple[Content, dict[str, object]]


def _mip(lines: Callable[[Model], Iterator[str]], instance: Instance) -> Exported:
    model = complete_model(instance)
    if not floats_suffice(instance):
        note("warning: the demands are so large that a solver's tolerances may give a wrong answer")
    facts: dict[str, object] = {
        "variables": len(model.columns),
        "constraints": len(model.rows),
        "objective_factor": float(model.factor),
    }
    return (f"{line}\n".encode() for line in lines(model)), facts


# By file ending: the content, and the facts to print about it.
FORMATS: dict[str, Callable[[Instance], Exported]] = {
    ".lp": partial(_mip, lp_lines),
    ".mps": partial(_mip, mps_lines),
}


def command(
    instance: InstanceArgument,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help=f"Ends in {' or '.join(FORMATS)}.")
    ],
    kind: Kind = None,
    weights: Weights = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write an instance's integer program for another solver.

    The model's optimum is the best score times the objective factor that is printed.

    Example: plp-data export instance.json -o model.lp
    """
    chosen_objective(DEFAULT_OBJECTIVE, kind, weights)  # a wrong option is refused before any reading
    export = FORMATS.get(Path(output.name.removesuffix(".gz")).suffix.lower())
    if export is None:
        raise ParameterError(
            f"--output: expected a name ending in {' or '.join(FORMATS)}, got {shown(output)}"
        )
    problem = open_instance(instance)
    content, facts = export(problem.replace(objective=chosen_objective(problem.objective, kind, weights)))
    write_files({output: content}, overwrite=force)
    facts = {"file": str(output), **facts}
    if as_json:
        print_json(facts)
    else:
        print_fields((key.replace("_", " "), value) for key, value in facts.items())
