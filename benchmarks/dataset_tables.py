"""The sizes of the test splits beside the paper's, and the registry's certified gaps."""

import statistics

from measure import print_header, print_row

import plp_data
from plp_data.catalog.recipes import SETS, select

# Minimum, maximum, mean and standard deviation of k, n and m, from Vass, Lackner and Musliu (2020).
PAPER = {
    "perfect": ("R2", (105, 3896, 1595.86, 954.09), (4, 78, 39.50, 22.48), (1, 19, 8.82, 5.50)),
    "random": ("R3", (112, 3991, 2076.76, 1207.02), (4, 77, 39.26, 22.04), (1, 19, 9.04, 5.48)),
    "small": ("R4", (34, 98, 61.20, 19.70), (7, 18, 10.90, 4.04), (1, 4, 2.80, 1.03)),
    "industrial-like": ("R1", (79, 1585, 307.19, 412.56), (20, 20, 20, 0), (4, 8, 6.93, 1.24)),
}


def size_cell(low: int, high: int, mean: float, deviation: float) -> str:
    return f"{low} to {high}, {mean:.1f} ± {deviation:.1f}"


if __name__ == "__main__":
    print_header("Test split", "k", "n", "m")
    for name in SETS:
        sizes = [[recipe.arguments[size] for recipe in select(f"{name}:test")] for size in "knm"]
        print_row(
            f"`{name}`", *(size_cell(min(s), max(s), statistics.mean(s), statistics.stdev(s)) for s in sizes)
        )
        if name in PAPER:
            print_row(f"the paper's {PAPER[name][0]}", *(size_cell(*figures) for figures in PAPER[name][1:]))
    print()
    statuses = ("optimal", "best known", "infeasible", "open")
    gap_columns = ("Median gap", "Mean gap", "Largest gap", "Gaps above 50%")
    print_header("Test split", *(status.capitalize() for status in statuses), *gap_columns)
    for name in SETS:
        records = [plp_data.best_known(recipe.name) for recipe in select(f"{name}:test")]
        gaps = [record.gap for record in records if record.gap is not None] or [1]
        counts = [sum(record.status == status for record in records) for status in statuses]
        figures = (f"{summary(gaps):.1%}" for summary in (statistics.median, statistics.mean, max))
        print_row(f"`{name}`", *counts, *figures, f"{sum(gap > 0.5 for gap in gaps)} of {len(gaps)}")
