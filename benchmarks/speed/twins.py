"""Time `generate like` beside `generate random`, as whole commands. Takes about a minute."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.measure import PLP_DATA, print_header, print_machine, print_ratio, process_cost, side_by_side
from benchmarks.speed.generators import generate

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=1_000_000, help="in the large files")
    parser.add_argument("--rounds", type=int, default=15, help="for the small files; the large get a fifth")
    options = parser.parse_args()
    print_machine()
    print_header("What", "`like` / `random`", "Ratio")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        process_cost([PLP_DATA, "generate", "like", "random/0001", "--save-profile", "profile.json"], folder)
        for orders, rounds in ((4000, options.rounds), (options.orders, max(options.rounds // 5, 1))):
            commands = [generate("random", orders), generate("like", orders, "profile.json")]
            base, cost = side_by_side(commands, folder, rounds)
            print_ratio(f"{orders:,} orders: time", cost.seconds, base.seconds, "s")
            print_ratio(f"{orders:,} orders: memory", cost.megabytes, base.megabytes, "MB")
