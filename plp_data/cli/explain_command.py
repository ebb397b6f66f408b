"""This module defines the command `plp-data explain`."""

from typing import Annotated

import typer

from plp_data.cli.options import AsJson, InstanceArgument, Kind, Weights, ZeroBased, open_instance
from plp_data.cli.output import note, print_json
from plp_data.cli.plans import open_plan
from plp_data.formats.objectives import chosen_objective
from plp_data.model.errors import in_file
from plp_data.model.solution import plan_periods
from plp_data.planning.explaining.explain import explain, explanations


def command(
    instance: InstanceArgument,
    plan: Annotated[
        str, typer.Argument(metavar="PLAN", help="Give the plan, as solve or export wrote it, edited or not.")
    ],
    order: Annotated[str, typer.Argument(metavar="ORDER", help="Give the id of the order to explain.")],
    kind: Kind = None,
    weights: Weights = None,
    zero_based: ZeroBased = False,
    as_json: AsJson = False,
) -> None:
    """Say why an order is in its period.

    The answer names the order's window, pin or freeze. For each other period, it says what would overflow, or
    what would get less level or out of order.

    Example: plp-data explain week2.json week2.plan.json 4711
    """
    problem = open_instance(instance)
    problem = problem.replace(objective=chosen_objective(problem.objective, kind, weights))
    solution, _, warnings = open_plan(plan, problem, zero_based=zero_based)
    for warning in warnings:
        note(f"warning: {warning}")
    with in_file(plan):
        periods = plan_periods(problem, solution)
    with in_file(instance):
        if not as_json:
            return print(explain(problem, periods, order))
        found = explanations(problem, periods, order)
    orders = [each._asdict() | {"periods": [p._asdict() for p in each.periods]} for each in found]
    return print_json({"orders": orders})
