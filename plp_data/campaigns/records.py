"""What a campaign stores: its definition, and a record of each run."""

import json
import math
import os
import platform
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from plp_data._version import __version__
from plp_data.campaigns.anytime import primal_integral
from plp_data.evaluation.score import ranked_violations
from plp_data.model.errors import printable

FORMAT = "plp-campaign/2"
FIRST_FORMAT = "plp-campaign/1"
_MOST_NOTES, _LONGEST_NOTE = 20, 500

RunKey = tuple[int, int, int]  # the positions of the instance and the solver, and the seed
Trace = tuple[tuple[float, int, float], ...]  # seconds, violations and objective


def _as_passed(parameters: dict[str, Any]) -> dict[str, Any]:
    """As the solver gets them. Our JSON reader gives decimals, which equal no float such as 0.9."""
    return dict(json.loads(json.dumps(parameters, default=float)))


@attrs.frozen
class SolverSpec:
    """A solver in a campaign. `kind` is "ours", "function" or "command".

    `parameters` are keywords for ours and for functions, and fill a command's placeholders of those names.
    """

    label: str
    kind: str
    spec: str
    parameters: dict[str, Any] = attrs.field(factory=dict, converter=_as_passed, hash=False)


@attrs.frozen
class InstanceSpec:
    name: str
    sha256: str
    objective: str


@attrs.frozen(kw_only=True)
class Campaign:
    """What is to be run. The fields are members of campaign.json."""

    instances: tuple[InstanceSpec, ...]
    solvers: tuple[SolverSpec, ...]
    seeds: int
    time_limit: float
    iterations: int | None
    zero_based: bool

    @property
    def run_count(self) -> int:
        return len(self.instances) * len(self.solvers) * self.seeds

    def timed(self, run: "RunRecord") -> "RunRecord":
        """With the figures that follow from the limit. A self-reported trace earns nothing."""
        points = list(run.trace) if run.trace_source == "clock" else []
        if run.objective is not None:
            points.append((run.seconds, run.violations, run.objective))
        reference = run.lower_bound if run.best_known is None else run.best_known
        return attrs.evolve(
            run,
            overrun=round(max(run.seconds - self.time_limit, 0.0), 3),
            primal_integral=primal_integral(points, reference=reference, time_limit=self.time_limit),
        )


@attrs.frozen(kw_only=True)
class RunRecord:
    """`outcome` is "plan", "no plan", or what went wrong. The figures are the evaluator's.

    `overrun` is the seconds past the time limit, or 0. `trace_source` is "clock" if the trace's plans were
    stamped on arrival and scored by the evaluator, and "solver" if the trace is only the solver's word.
    `fault` is what went wrong, also where a plan that was streamed before it, or a fallback plan, counts.
    `notes` are what the solver says about its run, such as that it ended before it had searched.
    `libraries` has the versions of the libraries that one of our solvers depends on.
    """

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
    trace: Trace
    overrun: float = 0.0
    primal_integral: float | None = None
    trace_source: str = "solver"
    fault: str | None = None
    outside_window: int | None = None
    moved: int | None = None
    g4: float | None = None
    notes: tuple[str, ...] = ()
    libraries: str | None = None

    @property
    def violations(self) -> int:
        """What runs are ranked by before their objective; 0 for a feasible plan, and for none."""
        return ranked_violations(self.violation_count or 0, self.outside_window or 0, self.n, self.m)

    @property
    def failed(self) -> bool:
        return self.outcome not in ("plan", "no plan")


def trace_of(details: Any) -> Trace:
    """The rows under "trace" in a solution's details, if it has such."""
    try:
        rows = [(float(seconds), int(count), float(value)) for seconds, count, value in details["trace"]]
    except (TypeError, ValueError, KeyError, OverflowError):
        return ()
    return tuple(sorted(row for row in rows if math.isfinite(row[0] + row[2]) and 0 <= row[1] < 2**31))


def notes_of(said: Any) -> tuple[str, ...]:
    """From a text or a list of texts, each on one line and cut to what a table can hold."""
    texts = said if isinstance(said, list | tuple) else [said]
    lines = dict.fromkeys(" ".join(text.split()) for text in texts if isinstance(text, str) and text.strip())
    notes = [printable(line[:_LONGEST_NOTE]) + "..." * (len(line) > _LONGEST_NOTE) for line in lines]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES - 1 :] = [f"{len(notes) - _MOST_NOTES + 1:,} more notes are left out"]
    return tuple(notes)


def versions() -> str:
    return f"plp-data {__version__}, Python {platform.python_version()}, NumPy {np.__version__}"


def machine() -> str:
    processor = platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: *(.*\S)", Path("/proc/cpuinfo").read_text("utf-8"))[0]
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}"
