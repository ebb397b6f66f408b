"""The hybrid on very large instances, as whole processes: its time, its memory and its gain on greedy."""

import tempfile
from pathlib import Path

import plp_data
from benchmarks.measure import PLP_DATA, print_header, print_machine, print_row, process_cost

if __name__ == "__main__":
    print_machine()
    print_header("Orders", "Greedy", "`hybrid`, 10 s", "Process time", "Memory", "KB for each further order")
    smaller: tuple[int, float] | None = None
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for orders in (4000, 40_000, 400_000):
            sizes = ["--k", str(orders), "--n", "80", "--m", "20", "--seed", "1"]
            process_cost([PLP_DATA, "generate", "random", *sizes, "--force", "-o", "x.json"], folder)
            process_cost([PLP_DATA, "solve", "x.json", "--iterations", "1"], folder, (0, 4))  # compiles
            cost = process_cost(
                [PLP_DATA, "solve", "x.json", "--time-limit", "10", "-o", f"{orders}.json"], folder
            )
            process_cost(
                [PLP_DATA, "solve", "x.json", "--solver", "greedy", "-o", f"g{orders}.json"], folder, (0, 4)
            )
            instance = plp_data.read_instance(folder / "x.json")
            scores = [
                plp_data.evaluate(instance, plp_data.read_solution(folder / f"{p}{orders}.json"))
                for p in ("g", "")
            ]
            growth = f"{1000 * (cost.megabytes - smaller[1]) / (orders - smaller[0]):.2f}" if smaller else ""
            figures = [
                f"{score.objective:.6f}" + ("" if score.feasible else ", infeasible") for score in scores
            ]
            print_row(f"{orders:,}", *figures, f"{cost.seconds:.1f} s", f"{cost.megabytes:.0f} MB", growth)
            smaller = orders, cost.megabytes
