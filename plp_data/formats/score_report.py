"""This module builds the plp-score/1 document, which `score --json` prints."""

from collections.abc import Sequence
from typing import Any

from plp_data.evaluation.claims import Verdict
from plp_data.evaluation.score import Score
from plp_data.formats.objectives import objective_document
from plp_data.model.checks import Capacities
from plp_data.model.instance import Instance
from plp_data.model.numbers import fraction_text
from plp_data.model.objective import Objective

FORMAT = "plp-score/1"
# The fields of a score that a table gives a column each.
ROW_FIGURES = ("feasible", "violation_count", "objective", "objective_exact", "g1", "g2", "g3", "inversions")
DATED_FIGURES = ("outside_window", "moved", "g4")


def capacity_json(capacity: Capacities) -> Any:
    if isinstance(capacity, tuple):
        return list(map(capacity_json, capacity))
    if capacity is None or capacity.denominator == 1 or capacity > 2**53:
        return None if capacity is None else int(capacity)
    return float(capacity)


def score_fields(score: Score | None) -> dict[str, Any]:
    """Return the figures of a score by name. Without a plan they are None, and `feasible` is false."""
    fields: dict[str, Any] = {
        "feasible": bool(score and score.feasible),
        "violation_count": score and score.violation_count,
        "outside_window": score and score.outside_window,
    }
    for key, attribute in (("objective", "exact"), ("g1", "g1"), ("g2", "g2"), ("g3", "g3"), ("g4", "g4")):
        fields[key] = score and float(getattr(score, attribute))
        fields[f"{key}_exact"] = score and fraction_text(getattr(score, attribute))
    fields["inversions"] = score and score.inversions
    fields["moved"] = score and score.moved
    fields["violations"] = [
        violation._asdict() | {"limit": capacity_json(violation.limit)}
        for violation in (score.violations if score else ())
    ]
    return fields


def score_report(
    instance: Instance,
    objective: Objective,
    score: Score | None,
    verdicts: Sequence[Verdict] = (),
    claims_about: Objective | None = None,
) -> dict[str, Any]:
    about = {"scored_with": objective_document(claims_about or objective)}
    return {
        "format": FORMAT,
        "instance": instance.name,
        "instance_sha256": instance.sha256,
        "scored_with": objective_document(objective),
        **score_fields(score),
        "claims": [verdict._asdict() | about for verdict in verdicts],
    }
