"""One run: a solver, an instance and a seed, in a process of its own on whichever machine gets it."""

import math
import sys
import threading
import time
from typing import Any, NamedTuple

from plp_data.campaigns.records import Entrant, machine, versions
from plp_data.execution.answers import Finding
from plp_data.execution.command import GRACE_SECONDS, Command, split_command
from plp_data.model.instance import Instance
from plp_data.model.solution import Solution

RUNNER = "plp_data.cli.runner"
# Our solvers keep their own time limits, and their first run on a machine compiles.
_OUR_GRACE_SECONDS = 180.0


class Job(NamedTuple):
    instance: Instance  # without its name and source
    entrant: Entrant
    seed: int
    time_limit: float
    iterations: int | None
    zero_based: bool


class Attempt(NamedTuple):
    solution: Solution | None
    failure: str | None
    detail: str | None
    seconds: float
    version: str
    machine: str


def command_for(job: Job) -> Command:
    if job.entrant.kind == "command":
        return Command(split_command(job.entrant.spec), job.time_limit, job.seed, job.zero_based)
    arguments = (job.entrant.spec, "{instance}", "{solution}", "{time_limit}", "{seed}", str(job.iterations))
    grace = _OUR_GRACE_SECONDS if job.entrant.kind == "ours" else GRACE_SECONDS
    return Command((sys.executable, "-m", RUNNER, *arguments), job.time_limit, job.seed, grace=grace)


def attempt(job: Job, cancel: threading.Event | None = None) -> Attempt:
    started = time.perf_counter()
    try:
        solution, seconds = command_for(job).run(job.instance, cancel)
    except Finding as finding:
        return Attempt(None, finding.kind, finding.got, time.perf_counter() - started, versions(), machine())
    return Attempt(solution, None, None, seconds, versions(), machine())


def trace_of(details: Any) -> tuple[tuple[float, int, float], ...]:
    """The rows [seconds, violations, objective] under "trace" in a solution's details, if it has such."""
    try:
        rows = [(float(seconds), int(count), float(value)) for seconds, count, value in details["trace"]]
    except (TypeError, ValueError, KeyError, OverflowError):
        return ()
    return tuple(sorted(row for row in rows if math.isfinite(row[0] + row[2]) and 0 <= row[1] < 2**31))
