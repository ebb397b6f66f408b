"""This module defines the command `plp-data score`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from plp_data.catalog.assessment import Assessment, Excess, assess, assessment_report
from plp_data.catalog.members import is_set
from plp_data.catalog.selection import is_selector, select
from plp_data.catalog.set_scores import COLUMNS, SetScores, score_set
from plp_data.cli.help_groups import OUTPUT
from plp_data.cli.options import (
    AsJson,
    Kind,
    Weights,
    ZeroBased,
    open_instance,
    option,
)
from plp_data.cli.output import (
    Exit,
    figure,
    lower_bound_text,
    note,
    number_text,
    print_fields,
    print_json,
    print_table,
)
from plp_data.cli.plans import open_plan
from plp_data.cli.progress import progress_bar
from plp_data.cli.score_output import print_violations, score_lines
from plp_data.formats.objectives import chosen_objective
from plp_data.model.errors import ParameterError, counted, printable
from plp_data.model.instance import Instance
from plp_data.model.numbers import gap_text
from plp_data.model.objective import DEFAULT_OBJECTIVE
from plp_data.model.solution import Solution
from plp_data.tables.writing import csv_chunks

_VERDICT_WORDS = {True: "true", False: "FALSE", None: "not checked"}
# The first of these that any row of a set has decides the exit code.
_EXITS = {
    "contradiction": Exit.FAULT_FOUND,
    "false claim": Exit.FAULT_FOUND,
    "broken": Exit.BAD_FILE,
    "missing": Exit.BAD_FILE,
    "infeasible": Exit.INFEASIBLE,
    "no plan": Exit.INFEASIBLE,
}


def command(
    instance: Annotated[
        str,
        typer.Argument(
            metavar="INSTANCE|SET",
            help="Give a file, a bundled name such as random/0951, or - for standard input. To score many "
            "plans, give a set such as random:test or ./mine, or a folder of instances.",
        ),
    ],
    solution: Annotated[
        str,
        typer.Argument(
            metavar="SOLUTION|FOLDER",
            help="Give a plan as JSON, CSV, XLSX or plain numbers, or for a set a folder of plans.",
        ),
    ],
    kind: Kind = None,
    weights: Weights = None,
    zero_based: ZeroBased = False,
    as_json: AsJson = False,
    as_csv: Annotated[bool, option("Print a set's table of scores as CSV.", "--csv", group=OUTPUT)] = False,
) -> None:
    """Score a plan exactly, or a folder of plans against a set.

    Lower scores are better. The command also checks what the plan's file claims, such as being optimal, and
    compares the score with the best known one.

    It exits with 0 for a feasible plan, 4 for an infeasible one, 1 for a false claim and 3 for a bad file.

    Example: plp-data score instance.json plan.csv --weights 1,1,1/3
    Example: plp-data score random:test my-plans --csv
    """
    chosen_objective(DEFAULT_OBJECTIVE, kind, weights)  # a wrong option is refused before any reading
    if instance == solution == "-":
        raise ParameterError("only one of the two files can be standard input")
    if as_json and as_csv:
        raise ParameterError("--json and --csv both print to standard output; drop one")
    if is_set(instance) or (Path(solution).is_dir() and not Path(instance).is_file()):
        with progress_bar("score", 1) as update:
            scores = score_set(
                instance, solution, kind=kind, weights=weights, zero_based=zero_based, progress=update
            )
        _print_set(instance, scores, as_json, as_csv)
        if is_selector(instance) and (caveat := select(instance).dataset.caveat):
            note(f"note: {caveat}")
        raise typer.Exit(next((code for result, code in _EXITS.items() if scores.counts[result]), Exit.DONE))
    if as_csv:
        raise ParameterError("--csv is for a set and a folder of plans; for one plan use --json")
    problem = open_instance(instance)
    plan, edits, warnings = open_plan(solution, problem, zero_based=zero_based)
    assessment = assess(problem, plan, chosen_objective(problem.objective, kind, weights))
    if as_json:
        edited = {"edits": edits, "warnings": warnings} if edits else {}
        print_json(assessment_report(problem, assessment) | edited)
    else:
        _print_assessment(problem.name or instance, problem, plan, assessment)
    if assessment.caveat:
        note(f"note: {assessment.caveat}")
    for warning in warnings:
        note(f"warning: {printable(solution)}: {warning}")
    for verdict in assessment.false_claims:
        note(f"error: {printable(solution)}: false claim of {verdict.claim}: {verdict.reason}")
    if assessment.contradiction:
        note(f"error: contradiction: {assessment.contradiction}; please report this with the plan")
    if assessment.false_claims or assessment.contradiction:
        raise typer.Exit(Exit.FAULT_FOUND)
    if assessment.value is None:
        raise typer.Exit(Exit.INFEASIBLE)


def _print_set(name: str, scores: SetScores, as_json: bool, as_csv: bool) -> None:
    if unmatched := scores.unmatched:
        note(f"note: {counted(len(unmatched), 'file')} fit no instance, as {printable(unmatched[0])}")
    if as_json:
        print_json({"set": name, **scores._asdict()})
    elif as_csv:
        sys.stdout.buffer.writelines(csv_chunks([COLUMNS, *(list(row.values()) for row in scores.rows)]))
    else:
        forms = {
            "objective": ".9g",
            "best": ".9g",
            "gap_to_best": ".3g",
            "relative_gap_to_best": "%",
            "gap": "%",
        }
        table = [
            [row["instance"], row["result"], *(figure(row[key], forms[key]) for key in forms), row["detail"]]
            for row in scores.rows
        ]
        print_table(
            table, ("instance", "result", "objective", "best known", "excess", "relative excess", "gap", "")
        )
        print("\n" + ", ".join(f"{count} {result}" for result, count in scores.counts.most_common()))


def _excess_text(excess: Excess | None) -> str:
    if excess is None:
        return ""
    relative = "" if excess.relative is None else f" ({gap_text(excess.relative)})"
    return f", excess {excess.absolute:.6g}{relative}"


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
        where = " --datasets FOLDER" if assessment.caveat else ""
        lines.append(("NEW RECORD", f"record it with plp-data dataset update{where}"))
    return lines


def _print_assessment(name: str, instance: Instance, plan: Solution, assessment: Assessment) -> None:
    score = assessment.score
    no_plan = [("plan", f"none; the status is {plan.status}")]
    lines = score_lines(instance, score, assessment.objective) if score else no_plan
    claims = [(f"claimed {v.claim}", f"{_VERDICT_WORDS[v.holds]}: {v.reason}") for v in assessment.verdicts]
    print_fields([("instance", name), *lines, *_known_lines(assessment), *claims])
    if score:
        print_violations(instance, plan, score)
