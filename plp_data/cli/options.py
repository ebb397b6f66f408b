"""Several commands have these arguments and options in common."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from plp_data.cli.help_groups import OUTPUT
from plp_data.formats.files import bare_name
from plp_data.model.instance import Instance

RUNS = "Runs"
_OBJECTIVE = "Objective"


def option(
    text: str, *flags: str, group: str | None = None, default: str | None = None, metavar: str | None = None
) -> Any:
    """Return an option whose help is `text`, listed under the heading `group`.

    `default` says in words what happens without the option, for a default that is not a plain value.
    """
    return typer.Option(
        *flags,
        help=text if default is None else f"{text}  [default: {default}]",
        rich_help_panel=group,
        metavar=metavar,
        show_default=default is None,
    )


InstanceArgument = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE", help="Give a file, a bundled name such as random/0951, or - for standard input."
    ),
]
AsJson = Annotated[bool, option("Print the result as JSON.", "--json", group=OUTPUT)]
Force = Annotated[bool, option("Replace files that exist with other content.", "--force", group=OUTPUT)]
ZeroBased = Annotated[bool, option("Read plans as counting periods from 0, not from 1.", "--zero-based")]
Kind = Annotated[
    str | None,
    option(
        "Measure deviations from the targets as absolute or as squared.",
        "--objective",
        metavar="KIND",
        default="the instance's own",
        group=_OBJECTIVE,
    ),
]
Weights = Annotated[
    str | None,
    option(
        "Weigh uneven total load (g1), uneven product loads (g2) and priority inversions (g3), as "
        "in 1,1,1/3.",
        metavar="A1,A2,A3",
        default="the instance's own",
        group=_OBJECTIVE,
    ),
]

# bench and tune have these in common.
ResultsFolder = Annotated[
    Path, option("Keep the results in this folder.", "-o", "--output", metavar="FOLDER", group=OUTPUT)
]
Seeds = Annotated[int, option("Run each instance this many times, with seeds from 1.", group=RUNS)]
RunLimit = Annotated[
    float | None,
    option("Give each run this long.", metavar="SECONDS", default="10, or 600 with --iterations", group=RUNS),
]
Iterations = Annotated[
    int | None,
    option(
        "Stop a bundled solver or a Python function after this many steps.", default="no limit", group=RUNS
    ),
]
Jobs = Annotated[int | None, option("Do this many runs at once on this machine.", default="1", group=RUNS)]
Scheduler = Annotated[
    str | None,
    option("Run on the Dask cluster at this address.", metavar="ADDRESS", default="this machine", group=RUNS),
]


def options_from(function: Callable[..., Any], **options: Any) -> Callable[[Any], Any]:
    """Fill a command's `**keywords` with options that take their types and defaults from `function`.

    They stand before the command's keyword-only parameters. An option with a metavar arrives as text.
    """

    def decorate(command: Any) -> Any:
        keywords, added = inspect.signature(function).parameters, []
        for name, declared in options.items():
            kind = str | None if declared.metavar else keywords[name].annotation
            added.append(keywords[name].replace(annotation=Annotated[kind, declared]))
        *own, _ = inspect.signature(command).parameters.values()
        command.__signature__ = inspect.Signature(sorted(added + own, key=lambda parameter: parameter.kind))
        return command

    return decorate


def open_instance(argument: str) -> Instance:
    """Return the instance that an argument names. A file wins over a set's member of the same name."""
    # Loaded late, because the import of an order book has no use for the sets and their generators.
    from plp_data.catalog.lookup import load, read_member_file
    from plp_data.catalog.selection import names_member

    return load(argument) if names_member(argument) else read_member_file(argument)


def output_stem(argument: str) -> str:
    """Return the stem of the names of files that are made from this instance."""
    from plp_data.catalog.selection import names_member

    if argument == "-":
        return "instance"
    if names_member(argument):
        path = Path(argument).absolute()
        return f"{path.parent.name.lstrip('.')}-{path.name}".lstrip("-")
    return bare_name(argument)[:60]
