"""What a campaign stores: its settings, and a record of each run."""

import os
import platform
from pathlib import Path

import attrs
import numpy as np

from plp_data._version import __version__

FORMAT = "plp-campaign/1"


@attrs.frozen
class Entrant:
    """A solver in a campaign. `kind` is "ours", "function" or "command"."""

    label: str
    kind: str
    spec: str


@attrs.frozen
class InstanceMark:
    name: str
    sha256: str
    objective: str


@attrs.frozen(kw_only=True)
class Settings:
    instances: tuple[InstanceMark, ...]
    solvers: tuple[Entrant, ...]
    seeds: int
    time_limit: float
    iterations: int | None
    zero_based: bool

    @property
    def run_count(self) -> int:
        return len(self.instances) * len(self.solvers) * self.seeds


@attrs.frozen(kw_only=True)
class RunRecord:
    """`outcome` is "plan", "no plan", or what went wrong. The figures are the evaluator's."""

    instance: str
    solver: str
    seed: int
    k: int
    n: int
    m: int
    outcome: str
    feasible: bool
    violation_count: int | None
    objective: float | None
    objective_exact: str | None
    g1: float | None
    g2: float | None
    g3: float | None
    inversions: int | None
    best_known: float | None
    lower_bound: float
    claimed_status: str | None
    false_claim: str | None
    seconds: float
    plan: str | None
    detail: str | None
    version: str
    machine: str
    trace: tuple[tuple[float, int, float], ...]  # seconds, violations and objective, as the solver says


def versions() -> str:
    return f"plp-data {__version__}, Python {platform.python_version()}, NumPy {np.__version__}"


def machine() -> str:
    processor = platform.machine()
    try:
        with Path("/proc/cpuinfo").open(encoding="utf-8") as stream:
            processor = next(
                line.partition(":")[2].strip() for line in stream if line.startswith("model name")
            )
    except (OSError, StopIteration):
        pass
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}"
