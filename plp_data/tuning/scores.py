"""How a run compares with the default setting's run on the same instance and seed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from plp_data.evaluation.score import ranked_violations
from plp_data.evaluation.wilcoxon import signed_rank_test

Run = Mapping[str, Any]  # a row of a campaign

_FAILURE = 3.0
_SIGNIFICANCE = 0.05


def failed(run: Run) -> bool:
    return run["objective"] is None or bool(run["false_claim"])


def failure_text(run: Run) -> str:
    return str(run["false_claim"] or ": ".join(filter(None, (run["outcome"], run["detail"]))))


def run_score(run: Run, default: Run) -> float:
    """Below 0 is better. Objectives span -1 to 1, violations reach 2 and failures 3, at any scale."""
    if failed(run) or failed(default):
        return _FAILURE * (failed(run) - failed(default))
    ours, theirs = _violations(run), _violations(default)
    if ours != theirs:
        return (1 if ours > theirs else -1) + _relative_difference(ours, theirs)
    return _relative_difference(run["objective"], default["objective"])


def _violations(run: Run) -> int:
    if run.get("outside_window"):
        return ranked_violations(run["violation_count"], run["outside_window"], run["n"], run["m"])
    return int(max(run["violation_count"], not run["feasible"]))


def _relative_difference(one: float, other: float) -> float:
    return 0.0 if one == other else (one - other) / (one + other)


def instance_scores(runs: Sequence[Run], defaults: Sequence[Run]) -> list[float]:
    """The mean over the seeds, for each instance."""
    partners = {(run["instance"], run["seed"]): run for run in defaults}
    scores = defaultdict(list)
    for run in runs:
        scores[run["instance"]].append(run_score(run, partners[run["instance"], run["seed"]]))
    return [fmean(values) for values in scores.values()]


def comparison(best: Sequence[Run], default: Sequence[Run]) -> dict[str, Any]:
    scores = instance_scores(best, default)
    test = signed_rank_test(scores)
    ahead = "best" if test.negative > test.positive else "default"
    both = [
        pair for pair in zip(best, default, strict=True) if all(r["feasible"] and not failed(r) for r in pair)
    ]

    def figures(runs: Sequence[Run], side: int) -> dict[str, Any]:
        return {
            "runs": len(runs),
            "failed": sum(map(failed, runs)),
            "feasible": sum(run["feasible"] and not failed(run) for run in runs),
            "mean_objective": fmean(pair[side]["objective"] for pair in both) if both else None,
        }

    return {
        "score": fmean(scores),
        "wins": sum(score < 0 for score in scores),
        "ties": scores.count(0),
        "losses": sum(score > 0 for score in scores),
        "p_value": test.p_value,
        "better": ahead if test.p_value < _SIGNIFICANCE else None,
        "best": figures(best, 0),
        "default": figures(default, 1),
    }
