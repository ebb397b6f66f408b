"""This module defines the command `plp-data dataset`."""

import statistics
from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from plp_data.catalog.certificates import MAX_SHORTFALL
from plp_data.catalog.locations import is_installed_copy, records_folder
from plp_data.catalog.lookup import plan_of, record_of
from plp_data.catalog.recipes import SETS, Recipe, recipes_of, select
from plp_data.catalog.registry import Record, best_fields, read_registry
from plp_data.catalog.updating import update_from_folder
from plp_data.catalog.verification import Prover, verify_sets
from plp_data.cli.help_groups import OUTPUT
from plp_data.cli.options import (
    AsJson,
    Force,
    option,
)
from plp_data.cli.output import Exit, figure, note, print_fields, print_json, print_table
from plp_data.cli.progress import progress_bar
from plp_data.formats.files import Content, solution_path, write_files
from plp_data.formats.instances import instance_chunks
from plp_data.formats.json_text import json_text
from plp_data.formats.solutions import solution_chunks
from plp_data.model.errors import ParameterError, counted, printable
from plp_data.model.numbers import bound_text, gap_text

command = typer.Typer(
    no_args_is_help=True,
    help="""List, export and verify the bundled sets of instances.

    A registry records the best known plan and a lower bound for each test instance.

    Example: plp-data dataset show planted:hard
    """,
)

Selector = Annotated[
    str,
    typer.Argument(
        metavar="SET", help="Give a set (random), a part of one (random:test) or one instance (random/0951)."
    ),
]
Root = Annotated[
    Path | None,
    option(
        "Use the sets and the registry in this folder.",
        "--datasets",
        metavar="FOLDER",
        default="./datasets if it holds a registry, else the installed one",
    ),
]
_PROOF_STEPS = 1_000_000


@command.command("list")
def list_sets(as_json: AsJson = False) -> None:
    """List the sets, with their numbers of instances.

    Example: plp-data dataset list
    """
    keys, rows = ("name", "train", "test", "description"), []
    for name, description in SETS.items():
        splits = Counter(recipe.split for recipe in recipes_of(name))
        rows.append((name, splits["train"], splits["test"], description))
    if as_json:
        print_json([dict(zip(keys, row, strict=True)) for row in rows])
    else:
        print_table(rows, ("set", "train", "test", ""))


def _facts(recipe: Recipe, record: Record | None) -> dict[str, Any]:
    return {
        "name": recipe.name,
        "split": recipe.split,
        "grade": recipe.grade,
        **{size: recipe.arguments[size] for size in "knm"},
        "status": record and record.status,
        **best_fields(record),
        "best_by": record and record.best_by,
        "bound_by": record and record.bound_by,
        "gap": record and record.gap,
        "generator": recipe.generator,
        "arguments": recipe.arguments,
        "instance_sha256": recipe.sha256,
    }


@command.command()
def show(selector: Selector, as_json: AsJson = False) -> None:
    """Show the sizes, best known scores and bounds of instances.

    Example: plp-data dataset show random:test
    """
    known = [(recipe, record_of(recipe) if recipe.split == "test" else None) for recipe in select(selector)]
    rows = [_facts(recipe, record) for recipe, record in known]
    texts: list[dict[str, Any]] = [
        row | {"lower_bound": record and bound_text(record.lower_bound), "gap": figure(row["gap"], "%")}
        for row, (_, record) in zip(rows, known, strict=True)
    ]
    if as_json:
        print_json(rows[0] if "/" in selector else rows)
    elif "/" in selector:
        facts = texts[0] | {"arguments": json_text(rows[0]["arguments"])}
        print_fields((key.replace("_", " "), value) for key, value in facts.items() if value is not None)
    else:
        keys = ("k", "n", "m", "status", "best", "lower_bound", "gap")
        texts = [row | {"best": figure(row["best"])} for row in texts]
        table = [[row["name"], row["grade"] or row["split"], *map(row.get, keys)] for row in texts]
        print_table(table, ("instance", "part", *(key.replace("_", " ") for key in keys)))
        gaps = [row["gap"] for row in rows if row["gap"] is not None]
        median = f", median gap {gap_text(statistics.median(gaps))}" if gaps else ""
        print(f"\n{counted(len(rows), 'instance')}{median}")


@command.command()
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
    recipes = select(selector)
    output = output or Path("." if "/" in selector else selector.replace(":", "-"))
    names_a_file = output.name.endswith((".json", ".json.gz"))
    if names_a_file and len(recipes) > 1:
        raise ParameterError("-o: a set needs a folder, not a file")
    written: list[str] = []
    with progress_bar("export", len(recipes)) as update:
        for done, recipe in enumerate(recipes):
            update(done, recipe.name)
            path = output if names_a_file else output / f"{recipe.name.replace('/', '-')}.json"
            files: dict[Path, Content] = {path: instance_chunks(recipe.load())}
            if plans and (solution := plan_of(recipe)):
                files[solution_path(path)] = solution_chunks(solution)
            write_files(files, overwrite=force)
            written += map(str, files)
    print_json(written) if as_json else print(
        f"wrote {counted(len(written), 'file')} to {printable(str(output))}"
    )


@command.command()
def verify(
    selectors: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SET]...", help="Verify these sets, or parts such as random:test.  [default: all sets]"
        ),
    ] = None,
    split: Annotated[
        str | None,
        option("Verify only the test or only the training instances.", metavar="test|train", default="both"),
    ] = None,
    bounds: Annotated[
        bool, option("Also prove the lower bounds of instances whose optimum is not known.", "--bounds")
    ] = False,
    root: Root = None,
    as_json: AsJson = False,
) -> None:
    """Check that the instances and their records are right.

    Each instance is generated again and compared with its hash, each recorded plan is scored again, and each
    optimum and infeasibility is proven again. The command exits with 1 if it finds a fault.

    Example: plp-data dataset verify --split test
    """
    from reference_solver.bounds import bound_in_steps
    from reference_solver.bounds.certificates import proven_by

    prover = Prover(proven_by, bound_in_steps, _PROOF_STEPS)
    root = records_folder(root)
    records = read_registry(root)
    recipes = [
        r for selector in selectors or SETS for r in select(selector, root) if split in (None, r.split)
    ]
    if not recipes:
        raise ParameterError(
            f"--split: there is no instance in a split {printable(str(split))}; use test or train"
        )
    with progress_bar("verify", len(recipes), remaining=True) as update:
        found = verify_sets(recipes, root, prover, update, all_bounds=bounds)
        faults = [{"instance": name, "fault": fault} for name, fault in found]
    if as_json:
        proofs = {"searched": prover.searched, "within_rounding": prover.within_rounding}
        print_json(
            {
                "passed": not faults,
                "instances": len(recipes),
                "faults": faults,
                "datasets": str(root),
                **proofs,
            }
        )
    else:
        for fault in faults:
            print(f"{fault['instance']}: {fault['fault']}")
        verdict = "FAILED" if faults else "verified"
        print(f"{verdict}: {counted(len(recipes), 'instance')}, {counted(len(faults), 'fault')}")
    note(f"note: the sets were read from {printable(str(root.resolve()))}")
    if prover.searched:
        count = counted(len(prover.searched), "bound")
        note(f"note: {count} had no certificate, and got a search of up to {prover.steps:,} steps")
    if prover.within_rounding:
        count = counted(len(prover.within_rounding), "proof")
        note(f"note: {count} fell short of the recorded bound, by at most {float(MAX_SHORTFALL):g}")
    with_gap = sum(r.name in records and records[r.name].status in ("best known", "open") for r in recipes)
    if with_gap and not bounds:
        note(f"note: --bounds also proves the bounds of the {counted(with_gap, 'instance')} with a gap again")
    if faults:
        raise typer.Exit(Exit.FAULT_FOUND)


@command.command()
def update(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER",
            help="Give a folder of plans that are named after their instances, as in random-0951.json.",
        ),
    ],
    by: Annotated[str, option("Say who found the plans, and how.", metavar="TEXT")] = "submitted",
    root: Root = None,
    as_json: AsJson = False,
) -> None:
    """Record plans that beat the best known ones.

    Run it in a checkout of plp-data, or give --datasets. The installed registry is never changed.

    Example: plp-data dataset update my-plans --by 'A. Author, tabu search, 1 h'
    """
    root = records_folder(root)
    if is_installed_copy(root):
        raise ParameterError("records are kept in a checkout of plp-data; run this there, or give --datasets")
    if not by.strip():
        raise ParameterError("--by: it is empty; say who found the plans, and how")
    updates = update_from_folder(root, folder, by)
    results = Counter(entry.result for entry in updates)
    if as_json:
        print_json([entry._asdict() for entry in updates])
    else:
        print_table(updates, ("file", "instance", "result", ""))
    note(f"note: {counted(results['recorded'], 'plan')} recorded in {printable(str(root.resolve()))}")
    raise typer.Exit(
        Exit.FAULT_FOUND if results["contradiction"] else Exit.BAD_FILE if results["unreadable"] else 0
    )
