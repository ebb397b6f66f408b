"""Time `generate custom` beside `generate random`, as whole commands. Takes about two minutes."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.measure import PLP_DATA, print_header, print_machine, print_ratio, side_by_side

SETTINGS = {
    "defaults": "",
    "linked": "--demand-cv 1.2 --product-skew 1 --priority-by-product 0.5 --priority-by-demand 0.3",
    "full": "--utilisation 1 --product-utilisation 0.95",
    "planted": "--planted",
}


def generate(kind: str, orders: int, options: str = "") -> list[str]:
    words = f"generate {kind} --k {orders} --n 40 --m 10 {options} --seed 7 --force -o {kind}.json"
    return [PLP_DATA, *words.split()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=1_000_000, help="in the large files")
    parser.add_argument("--rounds", type=int, default=15, help="for the small files; the large get a fifth")
    options = parser.parse_args()
    print_machine()
    print_header("What", "`custom` / `random`", "Ratio")
    with tempfile.TemporaryDirectory() as scratch:
        for orders, rounds in ((4000, options.rounds), (options.orders, max(options.rounds // 5, 1))):
            commands = [generate("custom", orders, words) for words in SETTINGS.values()]
            base, *costs = side_by_side([generate("random", orders), *commands], Path(scratch), rounds)
            for label, cost in zip(SETTINGS, costs, strict=True):
                print_ratio(f"{orders:,} orders, {label}: time", cost.seconds, base.seconds, "s")
                if orders == options.orders:
                    print_ratio(f"{orders:,} orders, {label}: memory", cost.megabytes, base.megabytes, "MB")


if __name__ == "__main__":
    main()
