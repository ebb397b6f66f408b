"""What the worker process is asked to do."""

from typing import NamedTuple

from plp_data.model.instance import Instance


class Job(NamedTuple):
    instance: Instance
    start: list[int]
    backend: str
    deadline: float | None  # in time.time(), which both processes share
    nodes: int | None
    seed: int
