"""Speed and memory of generate, score and evaluate, each beside a yardstick. Takes about a minute."""

import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np

import plp_data
from benchmarks.measure import PLP_DATA, print_header, print_machine, print_ratio, side_by_side

BARE_LOAD = "import json, sys; documents = [json.load(open(path)) for path in sys.argv[1:]]"


def generate(kind: str, orders: int) -> list[str]:
    sizes = ["--k", str(orders), "--n", "40", "--m", "10"]
    return [PLP_DATA, "generate", kind, *sizes, "--seed", "7", "--force", "-o", f"{kind}{orders}.json"]


def files(orders: int) -> list[str]:
    return [f"perfect{orders}.json", f"perfect{orders}.solution.json"]


def whole_processes(folder: Path) -> None:
    readme = [PLP_DATA, "generate", "perfect", "--k", "2000", "--seed", "7"]
    ours, numpy = side_by_side([readme, [sys.executable, "-c", "import numpy"]], folder, 21)
    print_ratio("README's `generate` / `import numpy`", ours.seconds, numpy.seconds, "s")
    for kind in ("perfect", "random"):
        large, small = side_by_side([generate(kind, 1_000_000), generate(kind, 100_000)], folder, 3)
        print_ratio(f"`generate {kind}`, 1,000,000 / 100,000 orders", large.seconds, small.seconds, "s")
    scores = [[PLP_DATA, "score", *files(orders)] for orders in (1_000_000, 100_000)]
    large, small, bare = side_by_side(
        [*scores, [sys.executable, "-c", BARE_LOAD, *files(1_000_000)]], folder, 3
    )
    print_ratio("`score`, 1,000,000 / 100,000 orders", large.seconds, small.seconds, "s")
    print_ratio("`score` / `json.load`, 1,000,000 orders: time", large.seconds, bare.seconds, "s")
    print_ratio("`score` / `json.load`, 1,000,000 orders: memory", large.megabytes, bare.megabytes, "MB")


def evaluation() -> None:
    rng = np.random.default_rng(1)
    perfect = plp_data.generate_perfect(k=2000, seed=7).instance
    widest = plp_data.generate_random(k=2000, n=80, m=20, seed=7).instance
    distinct = widest.replace(priorities=rng.permutation(2000))
    yardstick = partial(np.argsort, rng.integers(0, 2**62, 2000))
    for label, instance, form in (
        ("README's instance", perfect, np.array),
        ("README's instance, plan as a list", perfect, np.ndarray.tolist),
        ("n = 80, m = 20, all priorities distinct", distinct, np.array),
    ):
        ours = partial(plp_data.evaluate, instance, form(rng.integers(1, instance.n + 1, 2000)))
        rounds = [
            [timeit.timeit(call, number=200) / 200 * 1e6 for call in (ours, yardstick)] for _ in range(15)
        ]
        own, base = np.median(rounds, axis=0)
        print_ratio(f"`evaluate` / `argsort`, 2,000 orders: {label}", own, base, "µs")


if __name__ == "__main__":
    print_machine()
    print_header("What", "Measured", "Ratio")
    with tempfile.TemporaryDirectory() as scratch:
        whole_processes(Path(scratch))
    evaluation()
