"""This module defines the command `plp-data bound`."""

from typing import Annotated

import typer

from plp_data.cli.options import (
    AsJson,
    InstanceArgument,
    Kind,
    Weights,
    open_instance,
    option,
)
from plp_data.cli.output import Exit, lower_bound_text, note, print_fields, print_json
from plp_data.formats.objectives import chosen_objective, objective_document
from plp_data.model.arguments import checked_seconds
from plp_data.model.objective import DEFAULT_OBJECTIVE


def command(
    instance: InstanceArgument,
    time_limit: Annotated[float | None, option("Stop the search after this long.", metavar="SECONDS")] = 10.0,
    kind: Kind = None,
    weights: Weights = None,
    as_json: AsJson = False,
) -> None:
    """Prove a lower bound on an instance's best score.

    No feasible plan scores below the bound. If it is proven that no plan is feasible, the command exits with
    4. Ctrl-C or SIGTERM ends the search and prints the best bound so far.

    Example: plp-data bound instance.json --time-limit 30
    """
    from reference_solver.bounds import bound

    # Wrong options are refused before any reading.
    chosen_objective(DEFAULT_OBJECTIVE, kind, weights)
    seconds = checked_seconds(time_limit)
    problem = open_instance(instance)
    objective = chosen_objective(problem.objective, kind, weights)
    if objective != problem.objective:
        problem = problem.replace(objective=objective)
    proven = bound(problem, time_limit=seconds)
    if proven.interrupted:
        note("note: the search was interrupted by Ctrl-C or SIGTERM; a full one may prove more")
    if as_json:
        print_json(
            {
                "instance": problem.name,
                "instance_sha256": problem.sha256,
                "scored_with": objective_document(objective),
                **proven.json_fields(),
                "method": proven.method,
                "infeasible": proven.infeasible is not None,
                "reason": proven.infeasible,
                "interrupted": proven.interrupted,
            }
        )
    else:
        finding = (
            ("infeasible", proven.infeasible)
            if proven.infeasible
            else ("lower bound", lower_bound_text(proven.value))
        )
        print_fields(
            [
                ("instance", problem.name or instance),
                finding,
                ("method", proven.method),
                ("scored with", objective),
                *([("interrupted", "yes")] if proven.interrupted else []),
            ]
        )
    if proven.infeasible:
        raise typer.Exit(Exit.INFEASIBLE)
