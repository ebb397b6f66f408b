"""Time the remedies for overload and `explain` beside a plain import. Takes about a minute."""

import argparse
import random
import subprocess
import tempfile
from datetime import date, timedelta
from pathlib import Path

from benchmarks.measure import PLP_DATA, print_header, print_machine, print_ratio, side_by_side

FIRST_DAY, WEEKS, OVERLOAD = date(2027, 1, 4), 26, 1.21


def import_command(folder: Path, count: int) -> list[str]:
    """Write a book that is 21% over capacity, with one product's capacity too low as well."""
    draw = random.Random(1).randrange
    orders = [(f"P-{draw(20)}", 1 + draw(999), FIRST_DAY + timedelta(draw(8 * WEEKS))) for _ in range(count)]
    lines = [f"{10**6 + number},{product},{size},{due}" for number, (product, size, due) in enumerate(orders)]
    (folder / "book.csv").write_text("\n".join(["Order,Product,Quantity,Due date", *lines, ""]))
    capacity = int(sum(size for _, size, _ in orders) / WEEKS / OVERLOAD)
    calendar = [f"--periods={WEEKS}", f"--from={FIRST_DAY}", "--period=week", "--deadlines"]
    capacities = [f"--capacity={capacity}", f"--product-capacity=P-0={capacity // 22}"]
    return [PLP_DATA, "import", "orders", "book.csv", *calendar, *capacities, "--force"]


def measure(folder: Path, count: int, rounds: int) -> None:
    plain = import_command(folder, count)
    postponing = [*plain, "--overload=postpone", "-o", "postponed.json"]
    solving = [PLP_DATA, "solve", "postponed.json", "--iterations=0", "-o", "plan.json", "--force"]
    for command in (postponing, solving):  # the plan need not be feasible to be explained
        subprocess.run(command, cwd=folder, capture_output=True, check=command is postponing)
    commands = {
        "Import with `--overload postpone`": postponing,
        "Import with `--overload overtime`": [*plain, "--overload=overtime"],
        "`explain`": [PLP_DATA, "explain", "postponed.json", "plan.json", earliest_order(folder)],
    }
    base, *costs = side_by_side([plain, *commands.values()], folder, rounds)
    for what, cost in zip(commands, costs, strict=True):
        print_ratio(f"{what}, {count:,} orders", cost.seconds, base.seconds, "s")


def earliest_order(folder: Path) -> str:
    """Return an order that is sure to be planned, since a postponed one is quicker to explain."""
    rows = [line.split(",") for line in (folder / "book.csv").read_text().splitlines()[1:]]
    return min(rows, key=lambda row: row[-1])[0]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=14_000, help="The size of the smaller book.")
    orders = parser.parse_args().orders
    print_machine()
    print_header("Command", "Its time / the plain import's", "Ratio")
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch), orders, rounds=5)
        measure(Path(scratch), 10 * orders, rounds=3)
