"""This module defines the request that the supervisor sends to the worker process."""

from typing import NamedTuple

from plp_data.model.instance import Instance


class MipTask(NamedTuple):
    """A task tells the worker process what to solve, and within which limits."""

    instance: Instance
    start: list[int]
    backend: str
    seconds: float  # from the moment that the worker is ready
    nodes: int | None
    seed: int
