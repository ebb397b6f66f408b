"""Score a folder of plans against a set."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from plp_data.catalog.assessment import Assessment, assess
from plp_data.catalog.members import Member, members_of
from plp_data.catalog.registry import best_fields
from plp_data.catalog.selection import selector_text
from plp_data.catalog.submissions import match_files
from plp_data.formats.files import FilePath
from plp_data.formats.objectives import chosen_objective
from plp_data.formats.score_report import DATED_FIGURES, ROW_FIGURES, score_fields
from plp_data.formats.solutions import read_solution
from plp_data.model.errors import InputError
from plp_data.model.numbers import Number
from plp_data.model.objective import Objective
from plp_data.model.solution import Solution

COLUMNS = (
    *("instance", "result", *ROW_FIGURES, "best", "gap_to_best", "relative_gap_to_best"),
    *("lower_bound", "gap_to_bound", "relative_gap_to_bound", "file", "detail", "gap", "claims_scored_with"),
    *DATED_FIGURES,
)


class SetScores(NamedTuple):
    """`score_set` returns this table of results, with its counts and the files that fit no instance."""

    counts: Counter[str]
    rows: list[dict[str, Any]]
    unmatched: list[str]


def score_set(
    selector: FilePath,
    folder: FilePath,
    *,
    kind: str | None = None,
    weights: str | Sequence[Number] | None = None,
    zero_based: bool = False,
    progress: Callable[[float, str], None] | None = None,
) -> SetScores:
    """Score a folder of plans against a set, as `plp-data score SET FOLDER` does.

    A missing or unreadable plan is a row's result, not an error.

    Args:
        selector: A set or a part of one, such as "random:test" or "./mine", or a folder of instance files.
        folder: Plans in any form, matched by their file names or by the instance that they name.
        kind: "absolute" or "squared", in place of each instance's own.
        weights: The weights of g1, g2 and g3, in place of each instance's own.
        zero_based: The plans count periods from 0.
        progress: Called before each instance, with the fraction that is done and the instance's name.

    Returns:
        `rows`, a dictionary for each instance with the columns of `score --csv`, which `pandas.DataFrame`
        takes; `counts` of the rows by their `result`; and the `unmatched` files, which fit no instance.

    Raises:
        ParameterError: There is no such set, or the objective is impossible.
        InputError: A folder is missing, or that of the instances holds none.

    Example:
        >>> import plp_data
        >>> plp_data.write_solution(plp_data.best_plan("tiny/01"), "plans/tiny-01.json")
        >>> plp_data.score_set("tiny", "plans").rows[0]["result"]
        'optimal'
    """
    members = members_of(selector_text(selector))
    submission = match_files(Path(folder), members)
    objective_of = partial(chosen_objective, kind=kind, weights=weights)
    rows: list[dict[str, Any]] = []
    for done, member in enumerate(members):
        if progress:
            progress(done / len(members), member.name)
        row = _row(member, submission.files[member.name], objective_of, zero_based)
        rows.append(dict.fromkeys(COLUMNS) | {"instance": member.name} | row)
    return SetScores(Counter(row["result"] for row in rows), rows, list(map(str, submission.unmatched)))


def _row(
    member: Member, files: list[Path], objective_of: Callable[[Objective], Objective], zero_based: bool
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
    assessment = assess(instance, solution, objective_of(instance.objective))
    fields = score_fields(assessment.score) | best_fields(assessment.record)
    row = {key: fields[key] for key in COLUMNS if key in fields} | {
        "file": str(files[0]),
        "gap": assessment.gap,
    }
    if assessment.verdicts:
        row["claims_scored_with"] = str(assessment.claims_about)
    row["result"], row["detail"] = _result(assessment, solution)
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
