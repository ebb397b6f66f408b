"""The plans that a program prints while it runs: stamped on arrival, and scored once it has ended."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from plp_data.evaluation.score import Score, evaluate, ranked_violations
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints

# Bounds on memory and on the time for scoring, for the first plans and again for the later ones.
MOST_PLANS, _MOST_BYTES = 10_000, 2**24
_STARTS = (b"plan ", b"plan\t")


class Streamed(NamedTuple):
    """`trace` has the seconds, violations and objective of each improvement, and `best` the last plan."""

    trace: tuple[tuple[float, int, float], ...] = ()
    best: Ints | None = None
    notes: tuple[str, ...] = ()


def trace_figures(instance: Instance, score: Score) -> tuple[int, float]:
    violations = ranked_violations(score.violation_count, score.outside_window, instance.n, instance.m)
    return violations, score.objective


class PlanStream:
    """Keeps the different `plan` lines that arrive within the limit.

    In a flood the first ones all stay, and the later ones are thinned out, though never the newest.
    """

    def __init__(self, instance: Instance, time_limit: float, zero_based: bool = False) -> None:
        self._instance, self._time_limit, self._zero_based = instance, time_limit, zero_based
        self._longest = 32 * instance.k + 1024
        self._first: dict[bytes, float] = {}
        self._later: dict[bytes, float] = {}
        self._first_bytes = self._later_bytes = self._dropped = self._late = 0
        self._unfinished = bytearray()
        self.seconds: float | None = None  # how long the program ran, even if it failed

    @contextmanager
    def pipe(self, started: float) -> Iterator[int]:
        """The descriptor for the program's output. `started` is its start, by `time.perf_counter`."""
        source, sink = os.pipe()

        def listen() -> None:
            with os.fdopen(source, "rb", buffering=0) as output:
                while chunk := output.read(2**16):
                    self.receive(chunk, time.perf_counter() - started)

        listener = threading.Thread(target=listen, daemon=True)
        listener.start()
        try:
            yield sink
        finally:
            os.close(sink)
            listener.join(2)  # a process that escaped the kill could hold the pipe open for ever

    def receive(self, chunk: bytes, seconds: float) -> None:
        """A line counts once it is ended, since a kill may cut its last number short."""
        *lines, rest = chunk.split(b"\n")
        if lines:
            lines[0], self._unfinished = bytes(self._unfinished) + lines[0], bytearray()
        if len(self._unfinished) <= self._longest:
            self._unfinished += rest
        for line in lines:
            if line.startswith(_STARTS):
                self._keep(line, seconds)

    def _keep(self, line: bytes, seconds: float) -> None:
        if seconds > self._time_limit:
            self._late += 1
        elif line in self._first or line in self._later:
            return
        elif len(self._first) < MOST_PLANS and self._first_bytes < _MOST_BYTES:
            self._first[line] = seconds
            self._first_bytes += len(line)
        else:
            if len(self._later) >= MOST_PLANS or self._later_bytes >= _MOST_BYTES:
                kept = list(self._later.items())[::-2][::-1] if len(self._later) > 1 else []
                self._dropped += len(self._later) - len(kept)
                self._later, self._later_bytes = dict(kept), sum(len(text) for text, _ in kept)
            self._later[line] = seconds
            self._later_bytes += len(line)

    def _periods(self, line: bytes) -> Ints | None:
        words = line.split()[1:]
        if len(line) > self._longest or len(words) != self._instance.k or not b"".join(words).isdigit():
            return None
        try:
            periods = np.array(list(map(int, words)), dtype=np.int64) + self._zero_based
        except (OverflowError, ValueError):
            return None
        return periods if periods.min() >= 1 and periods.max() <= self._instance.n else None

    def scored(self) -> Streamed:
        trace, best, malformed = [], None, 0
        record: Score | None = None
        for line, seconds in (self._first | self._later).items():
            if (periods := self._periods(line)) is None:
                malformed += 1
                continue
            score = evaluate(self._instance, periods)
            if record is None or score < record:
                record, best = score, periods
                trace.append((round(seconds, 4), *trace_figures(self._instance, score)))
        counts = {"malformed": malformed, "after the limit": self._late, "dropped in a flood": self._dropped}
        notes = tuple(f"plan lines {what}: {count:,}" for what, count in counts.items() if count)
        return Streamed(tuple(trace), best, notes)
