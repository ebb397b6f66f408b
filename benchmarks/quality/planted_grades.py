"""How often each planted grade is solved to its optimum. Arguments choose among the grades."""

import statistics
import sys

import plp_data
from benchmarks.measure import print_header, print_machine, print_row
from reference_solver import solve
from reference_solver.construction import sort_and_cut

SEEDS, SECONDS = (1, 2, 3), 10


def distance(instance: plp_data.Instance, score: plp_data.Score) -> float:
    """Return the distance from the optimum, where a violation counts as 1."""
    return float(score.exact - plp_data.best_known(instance).best) + score.violation_count


if __name__ == "__main__":
    print_machine()
    hybrid = f"`hybrid`, {SECONDS} s, by seed"
    print_header(
        "Grade", "Sort and cut", "`greedy`", hybrid, "Its worst distance", "Seconds: median, mean, worst"
    )
    for grade in sys.argv[1:] or ("easy", "medium", "hard"):
        instances = list(plp_data.load_set(f"planted:{grade}"))
        cut = [distance(each, plp_data.evaluate(each, sort_and_cut(each) + 1)) for each in instances]
        greedy = [distance(each, solve(each, "greedy").score) for each in instances]
        runs = [[solve(each, time_limit=SECONDS, seed=seed) for each in instances] for seed in SEEDS]
        distances = [
            [distance(each, run.score) for each, run in zip(instances, row, strict=True)] for row in runs
        ]
        seconds = [run.seconds for row in runs for run in row]
        print_row(
            grade,
            *(f"{column.count(0)} of {len(column)}" for column in (cut, greedy)),
            ", ".join(str(row.count(0)) for row in distances) + f" of {len(instances)}",
            f"{max(map(max, distances)):.6f}",
            ", ".join(f"{summary(seconds):.1f}" for summary in (statistics.median, statistics.mean, max)),
        )
