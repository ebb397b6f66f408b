"""A score in words."""

from plp_data.cli.output import number_text, print_table
from plp_data.evaluation.score import Score
from plp_data.model.errors import counted
from plp_data.model.numbers import decimal_text
from plp_data.model.objective import Objective


def score_lines(score: Score, objective: Objective) -> list[tuple[str, object]]:
    state = "feasible" if score.feasible else f"infeasible: {counted(score.violation_count, 'violation')}"
    return [
        ("plan", state),
        ("objective", number_text(score.exact)),
        ("  g1 total load", number_text(score.g1)),
        ("  g2 product load", number_text(score.g2)),
        ("  g3 priorities", f"{number_text(score.g3)}, {counted(score.inversions, 'inversion')}"),
        ("scored with", objective),
    ]


def print_violations(score: Score, most: int | None = None) -> None:
    if score.feasible:
        return
    print()
    rows = [
        (period, "(total)" if product is None else product, load, decimal_text(limit))
        for period, product, load, limit in score.violations[:most]
    ]
    print_table(rows, ("period", "product", "load", "limit"))
    if len(rows) < score.violation_count:
        print(f"... and {score.violation_count - len(rows):,} more; plp-data score lists all")
