"""Choose the set's test instances from pool.csv, without running a solver, and print them.

With a folder as the argument, the set is created there.
"""

import itertools
import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np

from plp_data.catalog.creation import Request, prepare
from tools.benchmark_set.recipes import accepted, with_profile
from tools.benchmark_set.runs import POOL, POOL_ITERATIONS, read_rows

Row = dict[str, str]

DESCRIPTION = "Instances of all kinds that tell solvers apart; the set to report"
# Two plans differ if one is nearer to the bound by this part of the other's distance.
CLEAR_LEAD = 0.05
LEAST_ROOM = 0.0001
TRAINING_SEEDS, TRAINING_STEP = 5, 100_000


class Outcome(NamedTuple):
    """Outcomes compare as scores do."""

    violations: int
    objective: float


def outcome(row: Row, solver: str) -> Outcome:
    return Outcome(int(row[f"{solver}_violations"]), float(row[solver]))


def beats(row: Row, winner: str, loser: str) -> bool:
    first, second = outcome(row, winner), outcome(row, loser)
    if first.violations or second.violations:
        return first.violations < second.violations
    distance = second.objective - float(row["closed_form_bound"])
    return second.objective - first.objective > CLEAR_LEAD * max(distance, 1e-8)


def is_easy(row: Row) -> bool:
    """Return whether greedy or sorting gives a feasible plan that no solver clearly beats."""
    return any(
        not outcome(row, quick).violations and not any(beats(row, other, quick) for other in POOL_ITERATIONS)
        for quick in ("greedy", "sorting")
    )


def tells_apart(row: Row) -> bool:
    """Return whether the three searches end in a clear order, or none of them finds a feasible plan."""
    searches = ("vnd", "sa", "hybrid")
    pairs = itertools.combinations(searches, 2)
    return all(outcome(row, solver).violations for solver in searches) or all(
        beats(row, a, b) or beats(row, b, a) for a, b in pairs
    )


def is_closed(row: Row) -> bool:
    """Return whether a short run came so near the optimum or the bound that little is left to gain."""
    floor = Outcome(0, float(row["optimum"] or row["closed_form_bound"]) + LEAST_ROOM)
    return any(outcome(row, solver) <= floor for solver in POOL_ITERATIONS)


def candidates(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not is_easy(row) and not is_closed(row) and tells_apart(row)]


# Each part has its size and its test. An instance belongs to the first part whose test it passes.
PARTS: dict[str, tuple[int, Callable[[Row], bool]]] = {
    "twins": (12, lambda row: row["generator"] == "like"),
    "planted": (12, lambda row: bool(row["optimum"])),
    "tight": (6, lambda row: all(outcome(row, solver).violations for solver in ("vnd", "sa"))),
    "inversions": (6, lambda row: float(row["inversion_share"]) > 0.5),
    "general": (12, lambda row: True),
}


def part_of(row: Row) -> str:
    return next(name for name, (_, belongs) in PARTS.items() if belongs(row))


def features_of(row: Row) -> dict[str, float | None]:
    """The features are the last columns, from k on."""
    return {name: float(row[name]) if row[name] else None for name in list(row)[list(row).index("k") :]}


def squared_distances(rows: list[Row]) -> np.ndarray:
    """Each feature counts by its rank, so that no unit or outlier rules. A missing value counts as 0."""
    columns = np.array([[value or 0 for value in features_of(row).values()] for row in rows]).T
    ranks = np.array([sum(np.sort(c).searchsorted(c, side) for side in ("left", "right")) for c in columns]).T
    return ((ranks[:, None] - ranks[None]) ** 2).sum(axis=2)


def chosen(rows: list[Row]) -> list[Row]:
    """Return the test instances, part by part and then by size.

    The parts take turns. Each takes its candidate that most lowers the sum, over the pool's instances, of the
    eighth power of the distance to the nearest chosen one. So high a power favours the outskirts.
    """
    distances, eligible = squared_distances(rows), candidates(rows)
    nearest, picks = distances.max(axis=0), []
    turns = sorted(((turn + 0.5) / size, name) for name, (size, _) in PARTS.items() for turn in range(size))
    for _, name in turns:
        places = [rows.index(row) for row in eligible if part_of(row) == name and row not in picks]
        place = places[(np.minimum(distances[places], nearest) ** 4.0).sum(axis=1).argmin()]
        nearest = np.minimum(distances[place], nearest)
        picks.append(rows[place])
    return sorted(picks, key=lambda row: (list(PARTS).index(part_of(row)), float(row["k"])))


def recipes(rows: list[Row]) -> Iterator[dict]:
    """Yield each test instance's recipe, and then the same with other seeds for training."""
    for number, row in enumerate(rows, start=1):
        arguments = with_profile(json.loads(row["arguments"]))
        yield {
            "generator": row["generator"],
            "arguments": arguments,
            "name": f"{number:02}",
            "grade": part_of(row),
        }
    for number, row in enumerate(rows, start=1):
        test = json.loads(row["arguments"])
        others = (test | {"seed": test["seed"] + TRAINING_STEP * step} for step in range(1, 100))
        for turn, (arguments, _) in zip(
            range(1, TRAINING_SEEDS + 1), accepted(row["generator"], others), strict=False
        ):
            name = f"{number:02}-train{turn}"
            yield {
                "generator": row["generator"],
                "arguments": with_profile(arguments),
                "name": name,
                "split": "train",
            }


def create(folder: Path, rows: list[Row]) -> None:
    """Do what `create_dataset` does, but store no training instances, as they would swell the wheel."""
    request = Request(None, None, None, None, None, recipes(rows), None, DESCRIPTION)
    new = prepare(folder, request, note=print)
    new._replace(manifest=attrs.evolve(new.manifest, stores_training=False)).write(overwrite=False)


if __name__ == "__main__":
    selected = chosen(read_rows(POOL))
    for each in selected:
        print(part_of(each), each["generator"], each["arguments"])
    if len(sys.argv) > 1:
        create(Path(sys.argv[1]), selected)
