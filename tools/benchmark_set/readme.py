"""Rewrite the tables in the set's README from pool.csv, results.csv and the registry, and draw its map."""

import argparse
import json
import re
import statistics
from collections import defaultdict

from matplotlib.figure import Figure

import plp_data
from plp_data.catalog.selection import SETS, select
from plp_data.report.canvas import GREY, INK, RED, marker_style, picture_bytes, styled
from plp_data.report.feature_space import Group, draw_map, project
from tools.benchmark_set import books
from tools.benchmark_set.runs import POOL, RESULTS, SET_ITERATIONS, read_rows
from tools.benchmark_set.selection import (
    PARTS,
    Outcome,
    beats,
    candidates,
    chosen,
    features_of,
    is_easy,
    outcome,
)
from tools.dataset_tables import ROOT, replaced, summary, table

README, MAP = ROOT / "datasets" / "benchmark" / "README.md", ROOT / "docs" / "benchmark-map.png"


def pool_table() -> str:
    rows = read_rows(POOL)
    stages = [rows, [row for row in rows if not is_easy(row)], candidates(rows), chosen(rows)]
    lines = [
        [f"`{generator}`", *(sum(row["generator"] == generator for row in stage) for stage in stages)]
        for generator in dict.fromkeys(row["generator"] for row in rows)
    ]
    header = ("Generator", "In the pool", "Not easy", "Candidates", "Chosen")
    return table(header, [*lines, ["All", *map(len, stages)]])


def median_runs(solver: str) -> dict[str, Outcome]:
    runs = defaultdict(list)
    for row in read_rows(RESULTS):
        runs[row["instance"]].append(outcome(row, solver))
    return {name: statistics.median_low(outcomes) for name, outcomes in runs.items()}


def excess_cells(runs: list[tuple[str, Outcome]]) -> list[str]:
    """Return how many runs are feasible, and by how much those exceed the best known values."""
    excesses = [
        max(round(run.objective - float(plp_data.best_known(name).best), 8), 0)
        for name, run in runs
        if not run.violations
    ]
    return [f"{len(excesses)} of {len(runs)}", *(summary(excesses, ".4f") if excesses else ["none"] * 3)]


def solver_table() -> str:
    lines = []
    for solver, iterations in reversed(SET_ITERATIONS.items()):
        seconds = statistics.mean(float(row[f"{solver}_seconds"]) for row in read_rows(RESULTS))
        cells = excess_cells(list(median_runs(solver).items()))
        lines.append([f"`{solver}`", f"{iterations:,}" if iterations else "", f"{seconds:.2f}", *cells])
    return table(
        ("Solver", "Iterations", "Mean seconds", "Feasible", "Median excess", "Mean", "Worst"), lines
    )


def part_table() -> str:
    lines = []
    for part in PARTS:
        names = [recipe.name for recipe in select(f"benchmark:{part}").recipes]
        for solver in ("hybrid", "sa"):
            runs = median_runs(solver)
            lines.append([f"`{part}`", f"`{solver}`", *excess_cells([(name, runs[name]) for name in names])])
    return table(("Part", "Solver", "Feasible", "Median excess", "Mean", "Worst"), lines)


def weakness_table() -> str:
    rows = read_rows(POOL)
    cases = {
        "It has no feasible plan": [row for row in rows if outcome(row, "hybrid").violations],
        "Another solver has a clearly better feasible plan": [
            row
            for row in rows
            if any(
                beats(row, other, "hybrid") and not outcome(row, other).violations for other in SET_ITERATIONS
            )
        ],
    }
    lines = [
        [text, len(found), ", ".join(str(json.loads(row["arguments"])["seed"]) for row in found)]
        for text, found in cases.items()
    ]
    return table(("The run of `hybrid` on the pool", "Instances", "Their seeds"), lines)


def draw() -> None:
    def measured(name: str) -> list[dict]:
        return list(map(plp_data.features, plp_data.load_set(f"{name}:test")))

    real = json.loads(books.FEATURES.read_text("utf-8"))
    layers = [("the pool", list(map(features_of, read_rows(POOL))), {"color": GREY, "marker": "."})]
    others = [name for name in SETS if name != "benchmark"]
    layers += [(name, measured(name), marker_style(place)) for place, name in enumerate(others)]
    ring = {"color": INK, "marker": "o", "markersize": 8, "markerfacecolor": "none", "zorder": 4}
    layers.append(("benchmark", measured("benchmark"), ring))
    for book, label, marker in (("brunel", "Brunel's book", "*"), ("uci", "UCI's book", "X")):
        groupings = [features for name, features in real.items() if name.startswith(book)]
        layers.append((label, groupings, {"color": RED, "marker": marker, "markersize": 8, "zorder": 5}))
    rows, groups = [], []
    for name, members, style in layers:
        groups.append(Group(name, range(len(rows), len(rows) + len(members)), style))
        rows += members
    with styled():
        figure = Figure(figsize=(9, 5.5), layout="constrained")
        draw_map(figure.subplots(), project(rows), groups)
        MAP.write_bytes(picture_bytes(figure, "png"))


def refreshed_readme() -> str:
    """A table is found by its first two headings."""
    text = README.read_text("utf-8")
    for new in (pool_table(), solver_table(), part_table(), weakness_table()):
        text = replaced(text, "(?m)^" + re.escape("|".join(new.split("|")[:3])) + r"(\|.*\n)+", new)
    return text


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--map", action="store_true", help="draw the map instead")
    if parser.parse_args().map:
        draw()
    else:
        README.write_text(refreshed_readme(), "utf-8", newline="\n")
