"""Make the recipes and test files in datasets/, and a first registry entry for each instance without one.

The sets are released, so running this again must change nothing.
"""

import json
from collections.abc import Iterator
from itertools import count, islice, product
from pathlib import Path

import attrs

from plp_data import Instance, Objective, evaluate, write_instance
from plp_data.catalog.recipes import GENERATORS, Recipe
from plp_data.catalog.registry import FILE, Record, read_registry, registry_chunks, status_of
from plp_data.catalog.updating import record_plan
from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.formats.files import write_files
from plp_data.generators.stream import Stream
from plp_data.testing import solve_exactly

ROOT = Path(__file__).parent.parent / "datasets"

# Chosen to have the minimum, maximum, mean and deviation that the paper gives for its set R1.
INDUSTRIAL_K = [79, 83, 87, 92, 96, 101, 106, 112, 117, 123, 129, 136, 143, 150]
INDUSTRIAL_K += [158, 166, 174, 183, 192, 202, 212, 223, 234, 948, 1175, 1288, 1585]
INDUSTRIAL_M = [8, 8, 6, 8, 8, 7, 7, 6, 7, 7, 8, 4, 6, 8, 5, 8, 8, 4, 7, 8, 8, 5, 8, 7, 7, 7, 7]
# Level products, periods, orders for each period and product, band, typical demand, sparse products.
GRADES = {"easy": (5, 20, 5, 3, 40, 2), "medium": (5, 30, 5, 4, 80, 2), "hard": (6, 40, 4, 5, 4000, 3)}
# Periods, orders for each period and product, and typical demand. Smaller demands leave so many optimal plans
# that subset sums find one; larger ones leave so few patterns that an exact cover does.
CHALLENGES = ((32, 7, 180_000_000), (40, 6, 14_000_000))
# Orders, periods, their length, products, typical demand, rush orders, and what else there is.
DATED = {
    "planted": (
        (54, 8, "week", 2, 100, 1, "bottleneck"),
        (100, 9, "week", 3, 100, 1, "bottleneck", "replan"),
        (200, 13, "week", 4, 200, 0),
        (300, 21, "day", 5, 200, 2, "bottleneck"),
        (450, 16, "week", 6, 500, 3, "bottleneck", "replan"),
        (650, 35, "day", 6, 300, 0),
        (900, 26, "week", 8, 1000, 4, "bottleneck"),
        (1400, 42, "day", 10, 1000, 5, "bottleneck", "replan"),
        (2200, 40, "week", 12, 2000, 0),
        (3500, 52, "week", 14, 2000, 10, "bottleneck", "replan"),
    ),
    "industrial": (
        (80, 8, "week", 3, 200, 0),
        (120, 10, "week", 4, 400, 1, "replan"),
        (180, 21, "day", 4, 100, 2, "bottleneck"),
        (250, 13, "week", 6, 800, 2, "bottleneck", "replan"),
        (400, 20, "week", 8, 400, 0, "bottleneck"),
        (600, 28, "day", 5, 200, 3, "replan"),
        (950, 26, "week", 7, 1000, 4),
        (1400, 12, "week", 8, 400, 1, "replan"),
        (2000, 56, "day", 10, 200, 6, "bottleneck"),
        (3000, 52, "week", 15, 800, 8, "bottleneck", "replan"),
    ),
}


def recipe(name: str, generator: str, split: str = "test", grade: str | None = None, **arguments) -> Recipe:
    instance = GENERATORS[generator](**arguments).instance
    source = instance.source
    complete = {"version": source["version"], "seed": source["seed"], **source["parameters"]}
    return Recipe(name, split, generator, complete, instance.sha256, grade)


def papers_set(name: str) -> Iterator[Recipe]:
    for seed in range(1, 1001):
        yield recipe(f"{name}/{seed:04}", name, "train" if seed <= 950 else "test", seed=seed)


def small() -> Iterator[Recipe]:
    stream = Stream("small")
    for number in range(1, 11):
        k, n, m = stream.integer(30, 100), stream.integer(5, 20), stream.integer(1, 5)
        yield recipe(f"small/{number:02}", "random", k=k, n=n, m=m, seed=2000 + number)


def industrial_like() -> Iterator[Recipe]:
    for number, (k, m) in enumerate(zip(INDUSTRIAL_K, INDUSTRIAL_M, strict=True), start=1):
        yield recipe(f"industrial-like/{number:02}", "random", k=k, n=20, m=m, seed=3000 + number)


def planted() -> Iterator[Recipe]:
    numbers = count(1)
    for grade, (level, periods, per_cell, band, demand, sparse) in GRADES.items():
        for place, number in enumerate(islice(numbers, 10)):
            n, lumpy = periods + place // 2 * periods // 10, sparse * (place % 2)
            k = n * level * per_cell + n * max(lumpy - 1, 0)
            patterns = 0 if place < 8 else 25 if grade == "hard" else 8
            shape = {"band": band, "avg_demand": demand, "sparse": lumpy, "patterns": patterns}
            sizes = {"k": k, "n": n, "m": level + lumpy}
            yield recipe(f"planted/{number:02}", "planted", grade=grade, seed=4000 + number, **sizes, **shape)


def challenge() -> Iterator[Recipe]:
    shapes = product(CHALLENGES, range(5), (0, 3))
    for number, ((n, per_cell, demand), _, sparse) in enumerate(shapes, start=1):
        sizes = {"k": 2 * n * per_cell + 2 * n * bool(sparse), "n": n, "m": 2 + sparse}
        shape = {"band": n + 1, "avg_demand": demand, "sparse": sparse}
        yield recipe(f"challenge/{number:02}", "planted", seed=7000 + number, **sizes, **shape)


def dated() -> Iterator[Recipe]:
    shapes = [(style, shape) for style, each in DATED.items() for shape in each]
    for number, (style, (k, n, period, m, demand, rush, *features)) in enumerate(shapes, start=1):
        shape = {"k": k, "n": n, "m": m, "style": style, "period": period, "avg_demand": demand, "rush": rush}
        shape |= dict.fromkeys(features, True) | {"slack": 0.05 if style == "planted" else 0.02}
        yield recipe(f"dated/{number:02}", "dated", grade=style, seed=8000 + number, **shape)


def goals_conflict(instance: Instance) -> bool:
    """The optimum gives way on each of the three goals: each could be lower if it alone counted."""
    optimum = evaluate(instance, solve_exactly(instance).solution)
    alone = [Objective(weights=weights) for weights in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]
    return all(
        solve_exactly(instance.replace(objective=objective)).optimum < value
        for objective, value in zip(alone, (optimum.g1, optimum.g2, optimum.g3), strict=True)
    )


def tiny() -> Iterator[Recipe]:
    seeds = count(6001)
    for number in range(1, 25):
        sizes = {
            "k": 8 + number % 4,
            "n": 3 + number // 4 % 2,
            "m": 2 + number // 8 % 2,
            "priority_levels": 6,
        }
        for seed in seeds:
            found = recipe(
                f"tiny/{number:02}", "random", seed=seed, slack=0.3 if number <= 20 else -0.03, **sizes
            )
            instance = found.generate().instance
            if goals_conflict(instance) if number <= 20 else solve_exactly(instance).optimum is None:
                yield found
                break


def register(found: Recipe, records: dict[str, Record]) -> None:
    case = found.generate()
    bound, method = closed_form_bound(case.instance), "witness" if case.optimum is None else "planted"
    value, proof, infeasible = (
        bound.value,
        bound.method + (f": {bound.infeasible}" if bound.infeasible else ""),
        False,
    )
    if found.set_name == "tiny":
        case, method = solve_exactly(case.instance), "exhaustive search"
        value, infeasible = case.optimum or value, case.optimum is None
        proof = proof if bound.infeasible else method
    status = status_of(None, value, infeasible=infeasible)
    records[found.name] = Record(
        name=found.name, status=status, best=None, best_by=None, lower_bound=value, bound_by=proof
    )
    if case.solution is not None:
        record_plan(ROOT, records, case.instance, case.solution, method)


if __name__ == "__main__":
    records = read_registry(ROOT) if (ROOT / FILE).exists() else {}
    papers_sets = papers_set("perfect"), papers_set("random"), small(), industrial_like()
    for recipes in map(list, (*papers_sets, planted(), challenge(), tiny(), dated())):
        lines = [
            json.dumps(attrs.asdict(each, filter=lambda _, value: value is not None)) + "\n"
            for each in recipes
        ]
        write_files({ROOT / recipes[0].set_name / "recipes.jsonl": map(str.encode, lines)}, overwrite=False)
        for each in recipes:
            if each.split == "test":
                write_instance(each.generate().instance, each.file(ROOT), overwrite=False)
                if each.name not in records:
                    register(each, records)
    write_files({ROOT / FILE: registry_chunks(records)}, overwrite=True)
