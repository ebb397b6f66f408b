"""Searching for a failing example with Hypothesis, and shrinking it within a time budget."""

import math
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import TypeVar

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.errors import Flaky
from hypothesis.strategies import SearchStrategy

Example = TypeVar("Example", bound=Hashable)
Found = TypeVar("Found")

SHRINK_SECONDS = 60.0


class _Failed(Exception):
    pass


def quiet_settings(count: int, *phases: Phase) -> hypothesis.settings:
    """Return settings under which Hypothesis draws so many examples, and stores and prints nothing."""
    return hypothesis.settings(
        max_examples=count,
        database=None,
        deadline=None,
        derandomize=False,
        phases=phases,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )


def smallest_fault(
    examples: SearchStrategy[Example],
    fault_in: Callable[[Example], Found | None],
    *,
    count: int,
    seed: int,
) -> Found | None:
    """The fault of the smallest failing example that was found, if any."""
    # An example is tried once only, so that a slow or unsteady solver cannot upset the shrinker.
    tried: dict[Example, Found | None] = {}
    last: list[Found] = []
    deadline = math.inf

    @hypothesis.seed(seed)
    @quiet_settings(count, Phase.generate, Phase.shrink)
    @hypothesis.given(examples)
    def attempt(example: Example) -> None:
        nonlocal deadline
        if example not in tried and time.monotonic() < deadline:
            tried[example] = fault_in(example)
        if (fault := tried.get(example)) is not None:
            # Hypothesis ends by running its smallest example again, so the last fault is that one's.
            last[:] = [fault]
            deadline = min(deadline, time.monotonic() + SHRINK_SECONDS)
            raise _Failed

    with suppress(_Failed, Flaky):
        attempt()
    return last[0] if last else None
