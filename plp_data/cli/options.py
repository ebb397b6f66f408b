"""Arguments and options that several commands share."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from plp_data.catalog.recipes import is_bundled, recipe_named
from plp_data.formats.files import bare_name
from plp_data.formats.instances import read_instance
from plp_data.model.instance import Instance

InstanceArgument = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE", help="A file, - for standard input, or a bundled name such as random/0951."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Force = Annotated[bool, typer.Option("--force", help="Replace files that exist with other content.")]
ZeroBased = Annotated[bool, typer.Option("--zero-based", help="The plan counts periods from 0.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop after this long.")]
Kind = Annotated[
    str | None,
    typer.Option("--objective", metavar="KIND", help="absolute or squared, in place of the instance's own."),
]
Weights = Annotated[
    str | None, typer.Option(metavar="A1,A2,A3", help="Weights of g1, g2 and g3, such as 1,1,1/3.")
]


def options_from(function: Callable[..., Any], **options: Any) -> Callable[[Any], Any]:
    """Fill a command's `**keywords` with options that take their types and defaults from `function`.

    They stand before the command's keyword-only parameters. An option with a metavar arrives as text.
    """

    def decorate(command: Any) -> Any:
        keywords, added = inspect.signature(function).parameters, []
        for name, option in options.items():
            kind = str | None if option.metavar else keywords[name].annotation
            added.append(keywords[name].replace(annotation=Annotated[kind, option]))
        *own, _ = inspect.signature(command).parameters.values()
        command.__signature__ = inspect.Signature(sorted(added + own, key=lambda parameter: parameter.kind))
        return command

    return decorate


def open_instance(argument: str) -> Instance:
    """A file wins over a bundled instance of the same name."""
    if is_bundled(argument) and not Path(argument).is_file() and "." not in argument:
        return recipe_named(argument).load()
    return read_instance(argument)


def output_stem(argument: str) -> str:
    """What files made from this instance are named after."""
    if argument == "-":
        return "instance"
    return bare_name(argument if Path(argument).exists() else argument.replace("/", "-"))[:60]
