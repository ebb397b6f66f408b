"""Time start-up, generate, score and import beside another checkout or installation of plp-data.

Each command runs as a whole process. The two sides take turns, and the table has their medians.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import ROOT, print_header, print_machine, print_ratio, side_by_side
from benchmarks.speed.importing import write_csv, write_xlsx

Side = list[str]  # the words that start one side's Python


def side_at(path: Path) -> Side:
    """Return the words that start this Python on a checkout, or another Python on what it has installed."""
    # Both kinds start through env, so that neither has a head start.
    if path.is_dir():
        return ["env", f"PYTHONPATH={path.resolve()}", sys.executable]
    return ["env", "PYTHONPATH=", str(path.absolute())]  # resolving the link would leave its environment


def workloads(orders: int) -> dict[str, list[str]]:
    """Return Python's arguments for each row of the table. `score` reads what `generate` wrote."""
    commands = {"`--help`": "--help"}
    for k in (2000, orders):
        commands[f"`generate`, {k:,} orders"] = f"generate perfect --k {k} --seed 7 -o {k}.json --force"
        commands[f"`score`, {k:,} orders"] = f"score {k}.json {k}.solution.json"
    for name, rows in (("short.csv", 50), ("long.csv", orders), ("long.xlsx", orders)):
        label = f"`import orders`, {rows:,} rows as {Path(name).suffix}"
        commands[label] = f"import orders {name} --periods 20 --force"
    commands[f"`import orders`, {orders:,} rows as .csv, with deadlines"] = (
        "import orders long.csv --periods 20 --from 2026-12-28 --period week --deadlines --force"
    )
    return {"`import plp_data`": ["-c", "import plp_data"]} | {
        label: ["-m", "plp_data", *command.split()] for label, command in commands.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="a checkout, or a Python that has plp-data installed")
    parser.add_argument("--rounds", type=int, default=7, help="timed runs of each command; by default 7")
    parser.add_argument("--orders", type=int, default=50_000, help="in the large files; by default 50,000")
    options = parser.parse_args()
    if not (options.other.is_file() or (options.other / "plp_data").is_dir()):
        parser.error(f"{options.other} is neither a checkout of plp-data nor a Python interpreter")
    if min(options.rounds, options.orders) < 1:
        parser.error("--rounds and --orders must be at least 1")
    sides = side_at(ROOT), side_at(options.other)
    print_machine()
    print_header("What", "This / other", "Ratio")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_csv(folder / "short.csv", 50)
        write_csv(folder / "long.csv", options.orders)
        write_xlsx(folder / "long.xlsx", options.orders)
        for label, arguments in workloads(options.orders).items():
            commands = [[*side, *arguments] for side in sides]
            side_by_side(commands, folder, 1)  # writes the bytecode
            ours, theirs = side_by_side(commands, folder, options.rounds)
            print_ratio(label, ours.seconds, theirs.seconds, "s")


if __name__ == "__main__":
    main()
