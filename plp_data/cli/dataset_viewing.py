"""This module defines the commands `plp-data dataset list`, `show` and `export`."""

import statistics
import sys
from collections import Counter
from pathlib import Path
from typing import Annotated, Any

from plp_data.catalog.folder import is_set_folder
from plp_data.catalog.recipes import Recipe
from plp_data.catalog.registry import Record, best_fields
from plp_data.catalog.selection import SETS, Selection, bundled, select
from plp_data.cli.dataset_options import Selector
from plp_data.cli.help_groups import OUTPUT
from plp_data.cli.options import AsJson, Force, option
from plp_data.cli.output import figure, note, print_fields, print_json, print_table
from plp_data.cli.progress import progress_bar
from plp_data.formats.files import Content, solution_path, write_files
from plp_data.formats.instances import instance_chunks
from plp_data.formats.json_text import json_text
from plp_data.formats.solutions import solution_chunks
from plp_data.model.errors import ParameterError, counted, printable
from plp_data.model.numbers import bound_text, gap_text
from plp_data.tables.writing import csv_chunks

_NESTED = ("arguments", "factors")


def list_sets(as_json: AsJson = False) -> None:
    """List the bundled sets, with their numbers of instances.

    Example: plp-data dataset list
    """
    keys, rows = ("name", "train", "test", "description"), []
    for dataset in map(bundled, SETS):
        splits = Counter(recipe.split for recipe in dataset.recipes)
        rows.append((dataset.name, splits["train"], splits["test"], dataset.manifest.description))
    if as_json:
        print_json([dict(zip(keys, row, strict=True)) for row in rows])
    else:
        print_table(rows, ("set", "train", "test", ""))


def _facts(recipe: Recipe, record: Record | None) -> dict[str, Any]:
    return {
        "name": recipe.name,
        "split": recipe.split,
        "grade": recipe.grade,
        **{size: recipe.size(size) for size in "knm"},
        "status": record and record.status,
        **best_fields(record),
        "best_by": record and record.best_by,
        "bound_by": record and record.bound_by,
        "gap": record and record.gap,
        "generator": recipe.generator,
        "arguments": recipe.arguments,
        "instance_sha256": recipe.sha256,
        "factors": recipe.factors,
    }


def show(
    selector: Selector,
    as_json: AsJson = False,
    as_csv: Annotated[
        bool, option("Print the table as CSV, with a column for each factor.", "--csv", group=OUTPUT)
    ] = False,
) -> None:
    """Show the sizes, best known scores and bounds of instances.

    Example: plp-data dataset show random:test
    Example: plp-data dataset show ./mine --csv
    """
    if as_json and as_csv:
        raise ParameterError("--json and --csv both print to standard output; drop one")
    dataset, recipes, single = select(selector)
    known = [(recipe, dataset.record(recipe) if dataset.is_stored(recipe) else None) for recipe in recipes]
    rows = [_facts(recipe, record) for recipe, record in known]
    texts: list[dict[str, Any]] = [
        row | {"lower_bound": record and bound_text(record.lower_bound), "gap": figure(row["gap"], "%")}
        for row, (_, record) in zip(rows, known, strict=True)
    ]
    if as_json:
        print_json(rows[0] if single else rows)
    elif as_csv:
        _print_csv(rows, dataset.manifest.factors)
    elif single:
        facts = texts[0] | {key: json_text(rows[0][key]) if rows[0][key] else None for key in _NESTED}
        print_fields((key.replace("_", " "), value) for key, value in facts.items() if value is not None)
    else:
        keys = ("k", "n", "m", "status", "best", "lower_bound", "gap")
        texts = [row | {"best": figure(row["best"])} for row in texts]
        table = [[row["name"], row["grade"] or row["split"], *map(row.get, keys)] for row in texts]
        print_table(table, ("instance", "part", *(key.replace("_", " ") for key in keys)))
        gaps = [row["gap"] for row in rows if row["gap"] is not None]
        median = f", median gap {gap_text(statistics.median(gaps))}" if gaps else ""
        print(f"\n{counted(len(rows), 'instance')}{median}")
    if dataset.caveat:
        note(f"note: {dataset.caveat}")


def _print_csv(rows: list[dict[str, Any]], factors: tuple[str, ...]) -> None:
    """A factor never takes the place of a fixed column, though k, n and m are often both."""
    keys = [key for key in rows[0] if key not in _NESTED]
    levels = [factor for factor in factors if factor not in keys]
    table = [[*map(row.get, keys), *map(row["factors"].get, levels)] for row in rows]
    sys.stdout.buffer.writelines(csv_chunks([[*keys, *levels], *table]))


def _default_output(selector: str, selection: Selection) -> Path:
    dataset, recipes, single = selection
    if single:
        return Path()
    part = selector.rpartition(":")[2]
    if ":" in selector and part in (recipes[0].split, recipes[0].grade):
        return Path(f"{dataset.name}-{part}")
    return Path(dataset.name if dataset.bundled else f"{dataset.name}-files")


def export(
    selector: Selector,
    output: Annotated[
        Path | None,
        option(
            "Write to this folder, or for one instance to this .json file.",
            "-o",
            "--output",
            metavar="PATH",
            default="a folder named after the set, or for one instance the current one",
            group=OUTPUT,
        ),
    ] = None,
    plans: Annotated[bool, option("Also write the best known plans.", "--plans", group=OUTPUT)] = False,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write a set's instances as files.

    Example: plp-data dataset export random:test -o instances
    """
    dataset, recipes, _ = selection = select(selector)
    output = output or _default_output(selector, selection)
    names_a_file = output.name.endswith((".json", ".json.gz"))
    if is_set_folder(folder := output.parent if names_a_file else output):
        raise ParameterError(f"-o: {printable(str(folder))} is a set's own folder; choose another one")
    if names_a_file and len(recipes) > 1:
        raise ParameterError("-o: a set needs a folder, not a file")
    written: list[str] = []
    with progress_bar("export", len(recipes)) as update:
        for done, recipe in enumerate(recipes):
            update(done, recipe.name)
            path = output if names_a_file else output / f"{recipe.name.replace('/', '-')}.json"
            files: dict[Path, Content] = {path: instance_chunks(dataset.load(recipe))}
            if plans and (solution := dataset.plan(recipe)):
                files[solution_path(path)] = solution_chunks(solution)
            write_files(files, overwrite=force)
            written += map(str, files)
    print_json(written) if as_json else print(
        f"wrote {counted(len(written), 'file')} to {printable(str(output))}"
    )
