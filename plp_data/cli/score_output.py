"""Put a score and its violations into words."""

from collections.abc import Sequence
from fractions import Fraction

from plp_data.cli.output import number_text, print_table
from plp_data.evaluation.score import Score
from plp_data.model.errors import counted
from plp_data.model.instance import Instance, period_name
from plp_data.model.numbers import decimal_text, fraction_text
from plp_data.model.objective import Objective
from plp_data.model.problem import PREVIOUS, problem_data
from plp_data.model.solution import Plan, plan_periods
from plp_data.model.source import import_scale


def score_lines(instance: Instance, score: Score, objective: Objective) -> list[tuple[str, object]]:
    faults = [f"{counted(score.outside_window, 'order')} early or late"] if score.outside_window else []
    if score.violation_count:
        faults.append(counted(score.violation_count, "violation"))
    is_replan = PREVIOUS in problem_data(instance).rules
    moved = f"{counted(score.moved, 'order')}, at a weight of {fraction_text(objective.stability)}"
    return [
        ("plan", "feasible" if score.feasible else f"infeasible: {', '.join(faults)}"),
        ("objective", number_text(score.exact)),
        ("  g1 total load", number_text(score.g1)),
        ("  g2 product load", number_text(score.g2)),
        ("  g3 priorities", f"{number_text(score.g3)}, {counted(score.inversions, 'inversion')}"),
        *([("  g4 moved", f"{number_text(score.g4)}, {moved}")] if is_replan else []),
        ("scored with", objective),
    ]


def print_violations(instance: Instance, plan: Plan, score: Score, most: int | None = None) -> None:
    if score.outside_window:
        periods = plan_periods(instance, plan)
        outside = problem_data(instance).outside_window(periods - 1)[:most].tolist()
        misplaced = [
            (
                instance.ids[order],
                *(period_name(instance, c[order]) for c in (periods, instance.earliest, instance.latest)),
                "late" if periods[order] > instance.latest[order] else "early",
            )
            for order in outside
        ]
        _print_some(misplaced, ("order", "period", "earliest", "latest", ""), score.outside_window)
    if score.violation_count:
        scale = import_scale(instance)  # an order book's loads are shown in its own units
        overloads = [
            (
                period_name(instance, period) if instance.labels else period,
                *(
                    "(total)" if product is None else product,
                    decimal_text(Fraction(load, scale)),
                    decimal_text(Fraction(limit) / scale),
                ),
            )
            for period, product, load, limit in score.violations[:most]
        ]
        _print_some(overloads, ("period", "product", "load", "limit"), score.violation_count)


def _print_some(rows: Sequence[Sequence[object]], header: Sequence[str], count: int) -> None:
    print()
    print_table(rows, header)
    if len(rows) < count:
        print(f"... and {count - len(rows):,} more; plp-data score lists all")
