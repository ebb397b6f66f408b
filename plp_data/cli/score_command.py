"""plp-data score"""

from typing import Annotated

import typer

from plp_data.cli.options import (
    AsJson,
    InstanceArgument,
    Kind,
    Weights,
    ZeroBased,
    chosen_objective,
    open_instance,
)
from plp_data.cli.output import Exit, note, number_text, print_fields, print_json
from plp_data.cli.score_output import print_violations, score_lines
from plp_data.evaluation.bounds import Bound, closed_form_bound
from plp_data.evaluation.claims import Knowledge, Verdict, check_claims
from plp_data.evaluation.score import Score, evaluate
from plp_data.formats.score_report import score_report
from plp_data.formats.solutions import read_solution
from plp_data.model.errors import ParameterError, printable
from plp_data.model.instance import Instance
from plp_data.model.objective import DEFAULT_OBJECTIVE, Objective
from plp_data.model.solution import Solution

_VERDICT_WORDS = {True: "true", False: "FALSE", None: "not checked"}


def command(
    instance: InstanceArgument,
    solution: Annotated[
        str, typer.Argument(metavar="SOLUTION", help="A plan: JSON, a list of periods, or a table.")
    ],
    kind: Kind = None,
    weights: Weights = None,
    zero_based: ZeroBased = False,
    as_json: AsJson = False,
) -> None:
    """Score a plan exactly, and check what its file claims.

    Exits with 0 for a feasible plan, 4 for an infeasible one, 1 for a false claim, 3 for a bad file.

    Example: plp-data score instance.json plan.csv --weights 1,1,1/3
    """
    chosen_objective(DEFAULT_OBJECTIVE, kind, weights)  # a wrong option is refused before any reading
    if instance == solution == "-":
        raise ParameterError("only one of the two files can be standard input")
    problem = open_instance(instance)
    plan = read_solution(solution, problem, zero_based=zero_based)
    objective = chosen_objective(problem.objective, kind, weights)
    score = None if plan.periods is None else evaluate(problem, plan, objective)
    bound = closed_form_bound(problem, objective)
    verdicts = _verdicts(problem, plan, objective, score, bound)
    if as_json:
        print_json(score_report(problem, objective, score, verdicts) | bound.json_fields())
    else:
        lines = score_lines(score, objective) if score else [("plan", f"none; the status is {plan.status}")]
        if bound.infeasible:
            lines.append(("no plan fits", bound.infeasible))
        else:
            lines.append(("lower bound", number_text(bound.value)))
        claims = [(f"claimed {v.claim}", f"{_VERDICT_WORDS[v.holds]}: {v.reason}") for v in verdicts]
        print_fields([("instance", problem.name or instance), *lines, *claims])
        if score:
            print_violations(score)
    false_claims = [verdict for verdict in verdicts if verdict.holds is False]
    for verdict in false_claims:
        note(f"error: {printable(solution)}: false claim of {verdict.claim}: {verdict.reason}")
    if false_claims:
        raise typer.Exit(Exit.FAULT_FOUND)
    if score is None or not score.feasible:
        raise typer.Exit(Exit.INFEASIBLE)


def _verdicts(
    instance: Instance, solution: Solution, chosen: Objective, score: Score | None, bound: Bound
) -> list[Verdict]:
    """Claims are about the objective that the file names; else about the instance's, or the chosen one."""
    candidates = [solution.scored_with] if solution.scored_with else [instance.objective, chosen]
    results = []
    for objective in dict.fromkeys(candidates):
        own = score if score is None or objective == chosen else evaluate(instance, solution, objective)
        proven = bound if objective == chosen else closed_form_bound(instance, objective)
        known = Knowledge(lower_bound=proven.value, infeasible=proven.infeasible is not None)
        results.append(check_claims(solution, own, known))
    return min(results, key=lambda verdicts: sum(verdict.holds is False for verdict in verdicts))
