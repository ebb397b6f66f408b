"""The hybrid on the twelve baseline instances, with one core and 10 s each, and on perfect ones."""

import csv
import statistics
from collections.abc import Iterator

import plp_data
from benchmarks.measure import ROOT, print_header, print_machine, print_row
from reference_solver import solve

FOLDER = ROOT / "tests" / "data" / "baselines"


def baselines() -> Iterator[tuple[str, plp_data.Instance, dict[str, float]]]:
    with (FOLDER / "values.csv").open() as stream:
        for row in csv.DictReader(stream):
            values = {key: float(row[key]) for key in ("annealing", "lower_bound")}
            yield row["name"], plp_data.read_instance(FOLDER / f"{row['name']}.json.gz"), values


if __name__ == "__main__":
    print_machine()
    print_header(
        "Instance", "k, n, m", "Baseline", "`hybrid`", "Fraction of the gap left", "Status", "Seconds"
    )
    fractions: list[float] = []
    for name, instance, values in baselines():
        result = solve(instance, time_limit=10, seed=1)
        fraction = (result.score.objective - values["lower_bound"]) / (
            values["annealing"] - values["lower_bound"]
        )
        fractions += [] if name.startswith("planted") else [fraction]
        figures = f"{values['annealing']:.6f}", f"{result.score.objective:.6f}", f"{fraction:.3f}"
        print_row(
            name,
            f"{instance.k}, {instance.n}, {instance.m}",
            *figures,
            result.status,
            f"{result.seconds:.1f}",
        )
    print(f"\nGeometric mean over the ten random instances: {statistics.geometric_mean(fractions):.3f}.")
    results = [solve(plp_data.generate_perfect(seed=seed).instance) for seed in range(951, 1001)]
    print(
        f"Perfect instances solved to exactly 0: {sum(result.score.exact == 0 for result in results)} of 50."
    )
