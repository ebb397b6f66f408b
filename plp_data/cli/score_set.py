"""plp-data score SET FOLDER"""

import sys
from collections import Counter
from pathlib import Path
from typing import Any

from plp_data.catalog.assessment import Assessment, assess
from plp_data.catalog.members import Member, members_of
from plp_data.catalog.submissions import match_files
from plp_data.cli.options import chosen_objective
from plp_data.cli.output import Exit, note, print_json, print_table
from plp_data.cli.progress import progress_bar
from plp_data.formats.score_report import ROW_FIGURES, score_fields
from plp_data.formats.solutions import read_solution
from plp_data.model.errors import InputError, counted, printable
from plp_data.model.numbers import float_below, gap_text
from plp_data.model.solution import Solution
from plp_data.tables.writing import csv_chunks

_COLUMNS = (
    *("instance", "result", *ROW_FIGURES, "best", "gap_to_best", "relative_gap_to_best"),
    *("lower_bound", "gap_to_bound", "relative_gap_to_bound", "file", "detail", "gap", "claims_scored_with"),
)
# The first of these that any row has decides the exit code.
_EXITS = {
    "contradiction": Exit.FAULT_FOUND,
    "false claim": Exit.FAULT_FOUND,
    "broken": Exit.BAD_FILE,
    "missing": Exit.BAD_FILE,
    "infeasible": Exit.INFEASIBLE,
    "no plan": Exit.INFEASIBLE,
}


def score_set(
    name: str, folder: Path, kind: str | None, weights: str | None, zero_based: bool, form: str
) -> Exit:
    members = members_of(name)
    submission = match_files(folder, members)
    rows = []
    with progress_bar("score", len(members)) as update:
        for done, member in enumerate(members):
            update(done, printable(member.name))
            row = _row(member, submission.files[member.name], kind, weights, zero_based)
            rows.append(dict.fromkeys(_COLUMNS) | {"instance": member.name} | row)
    if unmatched := submission.unmatched:
        note(f"note: {counted(len(unmatched), 'file')} fit no instance, as {printable(str(unmatched[0]))}")
    counts = Counter(row["result"] for row in rows)
    if form == "json":
        print_json({"set": name, "counts": counts, "rows": rows, "unmatched": list(map(str, unmatched))})
    elif form == "csv":
        sys.stdout.buffer.writelines(csv_chunks([_COLUMNS, *(list(row.values()) for row in rows)]))
    else:
        header = ("instance", "result", "objective", "best known", "excess", "relative excess", "gap", "")
        print_table([_cells(row) for row in rows], header)
        print("\n" + ", ".join(f"{count} {result}" for result, count in counts.most_common()))
    return next((code for result, code in _EXITS.items() if counts[result]), Exit.DONE)


def _cells(row: dict[str, Any]) -> list[str]:
    forms = {"objective": ".9g", "best": ".9g", "gap_to_best": ".3g"}
    figures = ["" if row[key] is None else format(row[key], form) for key, form in forms.items()]
    shares = ["" if row[key] is None else gap_text(row[key]) for key in ("relative_gap_to_best", "gap")]
    return [row["instance"], row["result"], *figures, *shares, row["detail"] or ""]


def _row(
    member: Member, files: list[Path], kind: str | None, weights: str | None, zero_based: bool
) -> dict[str, Any]:
    if not files:
        return {"result": "missing"}
    if len(files) > 1:
        return {"result": "broken", "detail": f"both {files[0]} and {files[1]} are for it; keep one"}
    try:
        instance = member.load()
        solution = read_solution(files[0], instance, zero_based=zero_based)
    except InputError as error:
        return {"result": "broken", "file": str(files[0]), "detail": f"{error.file}: {error.faults[0]}"}
    assessment = assess(instance, solution, chosen_objective(instance.objective, kind, weights))
    fields, record = score_fields(assessment.score), assessment.record
    row = {key: fields[key] for key in ROW_FIGURES} | {"file": str(files[0]), "gap": assessment.gap}
    if assessment.verdicts:
        row["claims_scored_with"] = str(assessment.claims_about)
    row["result"], row["detail"] = _result(assessment, solution)
    if record is not None:
        row |= {
            "best": None if record.best is None else float(record.best),
            "lower_bound": float_below(record.lower_bound),
        }
    for key, excess in assessment.excess_members.items():
        row[key], row[f"relative_{key}"] = excess or (None, None)
    return row


def _result(assessment: Assessment, solution: Solution) -> tuple[str, str | None]:
    if assessment.contradiction:
        return "contradiction", assessment.contradiction
    if assessment.false_claims:
        return "false claim", assessment.false_claims[0].reason
    if assessment.value is None:
        if solution.status == "infeasible" and assessment.verdicts[-1].holds:
            return "rightly infeasible", None
        return "no plan" if assessment.score is None else "infeasible", None
    if assessment.is_new_record:
        return "new record", None
    return "optimal" if assessment.value <= assessment.lower_bound else "feasible", None
