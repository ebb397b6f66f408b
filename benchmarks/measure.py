"""What the benchmark scripts share: timing whole processes, and printing Markdown tables."""

import os
import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
PLP_DATA = str(Path(sys.executable).with_name("plp-data"))


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def process_cost(command: Sequence[str], folder: Path, exits: Sequence[int] = (0,)) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in exits:
        raise SystemExit(f"{' '.join(command)} exited with {process.returncode}")
    return Cost(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def side_by_side(commands: Sequence[Sequence[str]], folder: Path, rounds: int) -> list[Cost]:
    """Return median costs, with the commands taking turns so that a busy moment hits them alike."""
    costs = [[process_cost(command, folder) for command in commands] for _ in range(rounds)]
    return [
        Cost(
            statistics.median(cost.seconds for cost in runs),
            statistics.median(cost.megabytes for cost in runs),
        )
        for runs in zip(*costs, strict=True)
    ]


def print_machine() -> None:
    system = f"{platform.system()} {platform.machine()}"
    print(f"{system}, {os.cpu_count()} cores, Python {platform.python_version()}\n")


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*cells: str) -> None:
    print_row(*cells)
    print("|" + "---|" * len(cells))


def print_ratio(what: str, ours: float, base: float, unit: str) -> None:
    print_row(what, f"{ours:.4g} / {base:.4g} {unit}", f"{ours / base:.2f}")
