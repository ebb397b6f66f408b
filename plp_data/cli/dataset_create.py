"""This module defines the command `plp-data dataset create`."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from plp_data.cli.help_groups import OUTPUT
from plp_data.cli.options import AsJson, option
from plp_data.cli.output import note, print_fields, print_json
from plp_data.cli.progress import progress_bar
from plp_data.model.errors import ParameterError, printable, shown

_GRID, _FILES = "From a grid", "From files"


def create(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Write the set to this folder, whose name it takes.")
    ],
    generator: Annotated[
        str | None,
        option(
            "Use this generator: custom, like, perfect, random, planted or dated.",
            metavar="NAME",
            group=_GRID,
        ),
    ] = None,
    grid: Annotated[
        list[str] | None,
        option(
            "Give one of the generator's options these values, as in k=200,800. Repeat it for more options. "
            "One value fixes an option. For like, name the instance or profile with original=FILE.",
            metavar="OPTION=VALUES",
            group=_GRID,
        ),
    ] = None,
    count: Annotated[
        int | None, option("Make this many test instances for each combination.", default="1", group=_GRID)
    ] = None,
    train: Annotated[
        int | None,
        option("Make this many training instances for each combination.", default="0", group=_GRID),
    ] = None,
    seed: Annotated[
        int | None, option("Derive the instances' seeds from this number.", default="1", group=_GRID)
    ] = None,
    from_folder: Annotated[
        Path | None,
        option(
            "Take the instance files of this folder, with the plans beside them.",
            "--from",
            metavar="FOLDER",
            group=_FILES,
        ),
    ] = None,
    description: Annotated[
        str | None, option("Say in one line what the set is for.", metavar="TEXT", group=OUTPUT)
    ] = None,
    force: Annotated[
        bool,
        option("Replace a set that is in the folder already, with its records.", "--force", group=OUTPUT),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Create a set of your own, which others can verify and beat.

    The set is a folder with the instances, their recipes, the best known plans and bounds, checksums and a
    README. The same command gives the same files.

    Example: plp-data dataset create mine --generator custom --grid k=200,800 --grid n=20 --count 3
    """
    from plp_data.catalog.creation import Request, prepare

    if (generator is None) == (from_folder is None):
        raise ParameterError(
            "give either --generator, as in --generator custom, or --from and a folder of files"
        )
    options = list(map(_option_values, grid)) if grid else None
    request = Request(generator, options, count, train, seed, None, from_folder, description or "")
    notes: list[str] = []
    new = prepare(folder, request, notes.append)
    with progress_bar("create", new.size, remaining=True) as update:
        counts = new.write(overwrite=force, progress=update)
    for text in notes:
        note(f"note: {text}")
    splits = {split: counts.pop(split, 0) for split in ("test", "train")}
    statuses, factors = dict(sorted(counts.items())), new.manifest.factors
    if as_json:
        name = new.manifest.name
        print_json({"folder": str(folder), "name": name, **splits, "factors": factors, "status": statuses})
        return
    selector = printable(shlex.quote(str(folder) if len(folder.parts) != 1 else f"./{folder}"))
    print_fields(
        [
            ("wrote", printable(str(folder))),
            ("instances", f"{splits['test']:,} test, {splits['train']:,} training"),
            ("factors", ", ".join(factors) or "none"),
            ("records", ", ".join(f"{number:,} {status}" for status, number in statuses.items())),
            ("next", f"plp-data dataset improve {selector}, and fill in the licence in its README.md"),
        ]
    )


def _option_values(text: str) -> tuple[str, list[str]]:
    """Split "k=200,800" into the option and its values. A file with a comma in its name stays whole."""
    name, _, listed = text.partition("=")
    values = [listed] if os.path.isfile(listed) else [value.strip() for value in listed.split(",")]  # noqa: PTH113
    if not all(values):
        raise ParameterError(
            f"--grid: expected an option and its values, as in k=200,800 or planted=true, got {shown(text)}"
        )
    return name, values
