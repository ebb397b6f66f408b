"""The subcommands of `plp-data dataset` have these arguments and options in common."""

from pathlib import Path
from typing import Annotated

import typer

from plp_data.cli.options import option

Selector = Annotated[
    str,
    typer.Argument(
        metavar="SET",
        help="Give a bundled set (random) or a set's folder (./mine), a part of either (random:test), or one "
        "instance (random/0951).",
    ),
]
Root = Annotated[
    Path | None,
    option(
        "Use the set, or the sets, in this folder.",
        "--datasets",
        metavar="FOLDER",
        default="the current folder if it is a set, else ./datasets, else the installed sets",
    ),
]
