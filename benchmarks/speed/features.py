"""The time of `features` beside that of reading the instances. Takes about half a minute."""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import plp_data
from benchmarks.measure import print_header, print_machine, print_ratio
from plp_data.generators.dated import generate_dated


def measure(generate: Callable[..., plp_data.Case], count: int, folder: Path) -> tuple[float, float]:
    """Return the seconds for features and for reading, which take turns so that a busy moment hits both."""
    paths = [folder / f"{seed}.json" for seed in range(count)]
    for seed, path in enumerate(paths):
        plp_data.write_instance(generate(k=2000, seed=seed).instance, path)
    describing = reading = 0.0
    for path in paths:
        start = time.perf_counter()
        instance = plp_data.read_instance(path)
        read = time.perf_counter()
        plp_data.features(instance)
        describing += time.perf_counter() - read
        reading += read - start
    return describing, reading


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000, help="The number of instances of each kind.")
    count = parser.parse_args().count
    print_machine()
    print_header("What", "Measured", "Ratio")
    for kind, generate in (("random", plp_data.generate_random), ("dated", generate_dated)):
        with tempfile.TemporaryDirectory() as scratch:
            what = f"`features` / `read_instance`, {count:,} `{kind}` instances of 2,000 orders"
            print_ratio(what, *measure(generate, count, Path(scratch)), "s")
