"""This module defines the subcommands of `plp-data dataset` that change a set's records."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from plp_data.catalog.locations import is_installed_copy, records_folder
from plp_data.catalog.selection import datasets_in
from plp_data.catalog.updating import update_from_folder
from plp_data.cli.dataset_options import Root
from plp_data.cli.options import AsJson, option
from plp_data.cli.output import Exit, note, print_json, print_table
from plp_data.model.errors import ParameterError, counted, printable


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
    updates = update_from_folder(datasets_in(root), folder, by)
    results = Counter(entry.result for entry in updates)
    if as_json:
        print_json([entry._asdict() for entry in updates])
    else:
        print_table(updates, ("file", "instance", "result", ""))
    note(f"note: {counted(results['recorded'], 'plan')} recorded in {printable(str(root.resolve()))}")
    raise typer.Exit(
        Exit.FAULT_FOUND if results["contradiction"] else Exit.BAD_FILE if results["unreadable"] else 0
    )
