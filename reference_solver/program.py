"""An integer program to minimise, and a request to solve it, in a form that no solver owns."""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from reference_solver.clock import Clock

Entries = list[tuple[int, float]]
Sense = Literal["<=", "=", ">="]


class Column(NamedTuple):
    """A variable of 0 or more. It is an integer exactly when it has a `most`."""

    name: str
    most: int | None


class Constraint(NamedTuple):
    name: str
    entries: Entries
    sense: Sense
    side: float


class Program:
    def __init__(self) -> None:
        self.columns: list[Column] = []
        self.constraints: list[Constraint] = []
        self.costs: dict[int, float] = {}

    def column(self, name: str, most: int | None = None) -> int:
        self.columns.append(Column(name, most))
        return len(self.columns) - 1

    def constrain(self, kind: str, entries: Iterable[tuple[int, float]], sense: Sense, side: float) -> None:
        nonzero = [entry for entry in entries if entry[1]]
        self.constraints.append(Constraint(f"{kind}_{len(self.constraints) + 1}", nonzero, sense, side))


class MipRequest(NamedTuple):
    """The limits of one solve, and where it reports. `start` has a value for each column."""

    clock: Clock
    nodes: int | None
    seed: int = 0
    start: list[float] | None = None
    on_incumbent: Callable[[list[float]], None] = lambda values: None
    on_bound: Callable[[float], None] = lambda dual_bound: None


class MipResult(NamedTuple):
    """`finished` without `values` means that the program is infeasible."""

    values: list[float] | None
    finished: bool
    nodes: int
