"""A linear program to minimise, in a form that no solver or PuLP version owns."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

Entries = list[tuple[int, float]]
Sense = Literal["<=", "=", ">="]


class Column(NamedTuple):
    """A variable of 0 or more. It is an integer exactly when it has a `most`."""

    name: str
    most: int | None


class Row(NamedTuple):
    name: str
    entries: Entries
    sense: Sense
    side: float


class Program:
    def __init__(self) -> None:
        self.columns: list[Column] = []
        self.rows: list[Row] = []
        self.costs: dict[int, float] = {}

    def column(self, name: str, most: int | None = None) -> int:
        self.columns.append(Column(name, most))
        return len(self.columns) - 1

    def row(self, kind: str, entries: Iterable[tuple[int, float]], sense: Sense, side: float) -> None:
        nonzero = [entry for entry in entries if entry[1]]
        self.rows.append(Row(f"{kind}_{len(self.rows) + 1}", nonzero, sense, side))
