"""What the worker process is asked to do."""

from typing import NamedTuple

from plp_data.model.instance import Instance


class Job(NamedTuple):
    instance: Instance
    start: list[int]
    backend: str
    seconds: float | None  # from the moment that the worker is ready
    nodes: int | None
    seed: int
