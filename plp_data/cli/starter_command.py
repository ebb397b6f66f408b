"""This module defines the command `plp-data starter`."""

from pathlib import Path
from typing import Annotated

import typer

from plp_data.cli.help_groups import OUTPUT
from plp_data.cli.options import (
    AsJson,
    Force,
    option,
)
from plp_data.cli.output import print_json
from plp_data.model.errors import printable
from plp_data.starters import STARTERS, write_starter


def command(
    language: Annotated[
        str, typer.Argument(metavar="LANGUAGE", help=f"Choose one of {', '.join(STARTERS)}.")
    ],
    output: Annotated[
        Path, option("Write the files into this folder.", "--output", "-o", metavar="FOLDER", group=OUTPUT)
    ],
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write a small working solver to start your own from.

    Example: plp-data starter cpp -o mine
    """
    files = list(map(str, write_starter(language, output, overwrite=force)))
    starter = STARTERS[language]
    if as_json:
        return print_json({"files": files, "build": starter.build or None, "command": starter.command})
    for file in files:
        print(f"wrote {printable(file)}")
    steps = [starter.build, f'plp-data check --command "{starter.command}" --thorough --repeatable']
    print("\nNext, in that folder:", *filter(None, steps), sep="\n  ")
    return None
