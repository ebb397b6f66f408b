"""plp-data score"""

from pathlib import Path
from typing import Annotated

import typer

from plp_data.catalog.assessment import Assessment, Excess, assess, assessment_report
from plp_data.catalog.members import is_set
from plp_data.cli.options import AsJson, Kind, Weights, ZeroBased, chosen_objective, open_instance
from plp_data.cli.output import Exit, lower_bound_text, note, number_text, print_fields, print_json
from plp_data.cli.score_output import print_violations, score_lines
from plp_data.formats.solutions import read_solution
from plp_data.model.errors import ParameterError, printable
from plp_data.model.numbers import gap_text
from plp_data.model.objective import DEFAULT_OBJECTIVE

_VERDICT_WORDS = {True: "true", False: "FALSE", None: "not checked"}


def command(
    instance: Annotated[
        str, typer.Argument(metavar="INSTANCE|SET", help="A file, -, a bundled instance, or a set.")
    ],
    solution: Annotated[
        str,
        typer.Argument(metavar="SOLUTION|FOLDER", help="A plan in any form, or for a set a folder of them."),
    ],
    kind: Kind = None,
    weights: Weights = None,
    zero_based: ZeroBased = False,
    as_json: AsJson = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print a set's table as CSV.")] = False,
) -> None:
    """Score a plan exactly, check what its file claims, and compare it with the best known.

    Exits with 0 for a feasible plan, 4 for an infeasible one, 1 for a false claim, 3 for a bad file.

    Example: plp-data score instance.json plan.csv --weights 1,1,1/3

    Example: plp-data score random:test my-plans --csv
    """
    chosen_objective(DEFAULT_OBJECTIVE, kind, weights)  # a wrong option is refused before any reading
    if instance == solution == "-":
        raise ParameterError("only one of the two files can be standard input")
    if as_json and as_csv:
        raise ParameterError("--json and --csv both print to standard output; drop one")
    if is_set(instance) or (Path(solution).is_dir() and not Path(instance).is_file()):
        from plp_data.cli.score_set import score_set

        form = "json" if as_json else "csv" if as_csv else "table"
        raise typer.Exit(score_set(instance, Path(solution), kind, weights, zero_based, form))
    if as_csv:
        raise ParameterError("--csv is for a set and a folder of plans; for one plan use --json")
    problem = open_instance(instance)
    plan = read_solution(solution, problem, zero_based=zero_based)
    assessment = assess(problem, plan, chosen_objective(problem.objective, kind, weights))
    if as_json:
        print_json(assessment_report(problem, assessment))
    else:
        _print_assessment(problem.name or instance, assessment, plan.status)
    for verdict in assessment.false_claims:
        note(f"error: {printable(solution)}: false claim of {verdict.claim}: {verdict.reason}")
    if assessment.contradiction:
        note(f"error: contradiction: {assessment.contradiction}; please report this with the plan")
    if assessment.false_claims or assessment.contradiction:
        raise typer.Exit(Exit.FAULT_FOUND)
    if assessment.value is None:
        raise typer.Exit(Exit.INFEASIBLE)


def _excess_text(excess: Excess | None) -> str:
    if excess is None:
        return ""
    share = "" if excess.relative is None else f" ({gap_text(excess.relative)})"
    return f", excess {excess.absolute:.6g}{share}"


def _bound_line(assessment: Assessment) -> tuple[str, object]:
    gap = "" if assessment.gap is None else f", gap {gap_text(assessment.gap)}"
    return "lower bound", lower_bound_text(assessment.lower_bound) + gap


def _known_lines(assessment: Assessment) -> list[tuple[str, object]]:
    record, bound = assessment.record, assessment.bound
    if record is None:
        return [("no plan fits", bound.infeasible) if bound.infeasible else _bound_line(assessment)]
    lines: list[tuple[str, object]] = [("known as", f"{record.name} ({record.status})")]
    if record.best is not None:
        label = "optimum" if record.status == "optimal" else "best known"
        lines.append((label, number_text(record.best) + _excess_text(assessment.excess)))
    if record.status in ("best known", "open"):
        lines.append(_bound_line(assessment))
    if assessment.is_new_record:
        lines.append(("NEW RECORD", "record it with plp-data dataset update"))
    return lines


def _print_assessment(name: str, assessment: Assessment, status: str | None) -> None:
    score = assessment.score
    lines = score_lines(score, assessment.objective) if score else [("plan", f"none; the status is {status}")]
    claims = [(f"claimed {v.claim}", f"{_VERDICT_WORDS[v.holds]}: {v.reason}") for v in assessment.verdicts]
    print_fields([("instance", name), *lines, *_known_lines(assessment), *claims])
    if score:
        print_violations(score)
