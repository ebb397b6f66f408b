"""Time `dataset create` beside `generate`, and `verify` and `show` at two sizes. Takes about a minute."""

import argparse
import shutil
import statistics
import tempfile
from pathlib import Path

from benchmarks.measure import PLP_DATA, Cost, print_header, print_machine, print_ratio, process_cost

SIZES = {"k": 500, "n": 20, "m": 5}


def create(folder: str, generator: str, count: int) -> str:
    grid = " ".join(f"--grid {size}={value}" for size, value in SIZES.items())
    return f"dataset create {folder} --generator {generator} {grid} --count {count}"


def generate(output: str, generator: str, count: int) -> str:
    sizes = " ".join(f"--{size} {value}" for size, value in SIZES.items())
    return f"generate {generator} {sizes} --seed 1000001 --count {count} -o {output}"  # the set's own seeds


def medians(commands: list[str], folder: Path, rounds: int) -> list[Cost]:
    """Return median costs of commands that take turns. The folder `new` is removed before each."""

    def cost(command: str) -> Cost:
        shutil.rmtree(folder / "new", ignore_errors=True)
        return process_cost([PLP_DATA, *command.split()], folder)

    costs = [list(map(cost, commands)) for _ in range(rounds)]
    return [Cost(*map(statistics.median, zip(*runs, strict=True))) for runs in zip(*costs, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=1000, help="in the large set; the small has a tenth")
    parser.add_argument("--generator", default="custom")
    parser.add_argument("--rounds", type=int, default=2)
    options = parser.parse_args()
    many, few, generator = options.instances, max(options.instances // 10, 1), options.generator
    print_machine()
    print_header("What", "Measured", "Ratio")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        commands = [generate("new", generator, many), create("new", generator, many)]
        base, ours = medians(commands, folder, options.rounds)
        print_ratio(f"`create` / `generate`, {many:,} instances", ours.seconds, base.seconds, "s")
        (folder / "new").rename(folder / "large")
        medians([create("small", generator, few)], folder, 1)
        for label, command, rounds in (
            ("`verify`", "dataset verify ./{}", 1),
            ("`show`", "dataset show ./{}", options.rounds),
            ("`info` of one member", "info ./{}/001", options.rounds),
        ):
            large, small = medians([command.format(name) for name in ("large", "small")], folder, rounds)
            what = f"{label}, {many:,} / {few:,} instances"
            print_ratio(f"{what}: time", large.seconds, small.seconds, "s")
            print_ratio(f"{what}: memory", large.megabytes, small.megabytes, "MB")


if __name__ == "__main__":
    main()
