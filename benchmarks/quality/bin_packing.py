"""The hybrid on published bin packing instances, with shuffled items.

The one argument is a folder with the files, and with an optima.csv of file, instance and optimum.
"""

import csv
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import groupby
from pathlib import Path

import numpy as np

from benchmarks.measure import print_header, print_machine, print_row
from plp_data.formats.bin_packing import read_packings
from reference_solver import Result, solve


def attempts(row: dict[str, str]) -> list[Result]:
    """Solve with the optimal number of bins, and with one fewer."""
    packing = read_packings(Path(sys.argv[1], row["file"]).read_text(), row["instance"])[row["instance"]]
    instances = [packing.instance("", int(row["optimum"]) - fewer) for fewer in (0, 1)]
    demands = np.random.default_rng(1).permutation(instances[0].demands)
    return [solve(instance.replace(demands=demands), time_limit=10, seed=1) for instance in instances]


if __name__ == "__main__":
    print_machine()
    with Path(sys.argv[1], "optima.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    print_header("Files", "Packed", "Called infeasible", "With a bin fewer: packed", "Proven infeasible")
    with ProcessPoolExecutor(2) as pool:
        for name, group in groupby(rows, key=lambda row: row["file"] if "orlib" in row["file"] else "bpplib"):
            columns = list(zip(*pool.map(attempts, group), strict=True))
            counts = [
                f"{sum(result.status in statuses for result in results)} of {len(results)}"
                for results in columns
                for statuses in (("optimal", "feasible"), ("infeasible",))
            ]
            print_row(f"`{Path(name).name}`", *counts)
