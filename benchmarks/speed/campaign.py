"""What bench adds to a campaign of 10 s runs, and what a second job gains. Takes about a minute."""

import tempfile
from pathlib import Path

import plp_data
from benchmarks.measure import PLP_DATA, print_header, print_machine, print_ratio, process_cost
from reference_solver import solve

SEEDS, SECONDS = 2, 10

if __name__ == "__main__":
    print_machine()
    instance = plp_data.load("random/0001")
    solve(instance, iterations=1)  # compiles
    bare = sum(solve(instance, time_limit=SECONDS, seed=seed).seconds for seed in range(1, SEEDS + 1))
    campaign = [
        PLP_DATA,
        "bench",
        "random/0001",
        "--solver",
        "hybrid",
        f"--seeds={SEEDS}",
        f"--time-limit={SECONDS}",
    ]
    with tempfile.TemporaryDirectory() as scratch:
        one, two = (
            process_cost([*campaign, "--jobs", jobs, "-o", jobs], Path(scratch)).seconds for jobs in "12"
        )
    print_header("What", "Measured", "Ratio")
    print_ratio("`bench` / the same runs by `solve` in one process", one, bare, "s")
    print_ratio("`--jobs 1` / `--jobs 2`", one, two, "s")
