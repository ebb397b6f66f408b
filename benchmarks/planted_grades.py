"""How many instances of each planted grade are solved to their optimum. Takes about two minutes."""

import statistics
from concurrent.futures import ProcessPoolExecutor

from measure import print_header, print_machine, print_row

import plp_data
from reference_solver import solve
from reference_solver.construction import sort_and_cut


def distances(instance: plp_data.Instance) -> list[float]:
    """From the optimum, of sort-and-cut, greedy and hybrid; a violation counts as 1."""
    scores = [plp_data.evaluate(instance, sort_and_cut(instance) + 1), solve(instance, "greedy").score]
    scores.append(solve(instance, time_limit=10, seed=1).score)
    return [
        float(score.exact - plp_data.best_known(instance).best) + score.violation_count for score in scores
    ]


if __name__ == "__main__":
    print_machine()
    print_header(
        "Grade", "Sort and cut", "`greedy`", "`hybrid`, 10 s", "Its median distance from the optimum"
    )
    with ProcessPoolExecutor(2) as pool:
        for grade in ("easy", "medium", "hard"):
            columns = list(zip(*pool.map(distances, plp_data.load_set(f"planted:{grade}")), strict=True))
            solved = [f"{column.count(0)} of {len(column)}" for column in columns]
            print_row(grade, *solved, f"{statistics.median(columns[-1]):.6f}")
