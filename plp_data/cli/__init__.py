"""This is the plp-data command. Each subcommand is a module that is imported only when it is needed."""

import glob
import importlib
import io
import os
import sys
from collections.abc import Iterator
from typing import Annotated, Any

import typer

from plp_data._version import __version__
from plp_data.cli.help_groups import CommandGroup, GroupedCommand
from plp_data.cli.output import Exit, note
from plp_data.model.errors import InputError, PLPError
from plp_data.model.option_names import naming_flags

_COMMANDS_BY_READER = {
    "For everyone": ("generate", "score", "solve", "bound", "dataset", "info", "validate"),
    "For authors of solvers": ("starter", "check", "bench", "tune", "report"),
    "For planners, and for other programs' files": ("import", "export", "explain"),
}
COMMANDS = tuple(name for names in _COMMANDS_BY_READER.values() for name in names)
_CLOSED_PIPE = 141  # what a shell reports for SIGPIPE
_SHELL_EXPANDS_WILDCARDS = os.name != "nt"


class _RootGroup(CommandGroup):
    headings = _COMMANDS_BY_READER


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"plp-data {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Generate instances of the Production Leveling Problem, score plans exactly, and run and test solvers.

    Add --help to any command to see its options.

    Example: plp-data generate perfect --k 2000 --seed 7
    """


def build_app(commands: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        cls=_RootGroup,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_root)
    for name in commands:
        command = importlib.import_module(f"plp_data.cli.{name}_command").command
        if isinstance(command, typer.Typer):
            for subcommand in command.registered_commands:
                subcommand.cls = GroupedCommand
            app.add_typer(command, name=name, cls=CommandGroup)
        else:
            app.command(name, cls=GroupedCommand)(command)
    return app


def _with_wildcards_expanded(arguments: list[str], command: Any) -> Iterator[str]:
    """Yield the arguments with wildcards expanded, as a POSIX shell would.

    Typer's own expansion would also rewrite options' values, such as that of --command.
    """
    for previous, argument in zip(["", *arguments], arguments, strict=False):
        command = getattr(command, "commands", {}).get(argument, command)
        is_value = any(previous in p.opts and not getattr(p, "is_flag", True) for p in command.params)
        is_pattern = not is_value and ("*" in argument or "?" in argument)
        matches = glob.glob(argument.replace("[", "[[]")) if is_pattern else []  # noqa: PTH207
        yield from sorted(matches) or [argument]


def load_commands(arguments: list[str]) -> tuple[str, ...]:
    """Import the command that the arguments name, or all commands if they name none, and return the names."""
    names = (arguments[0],) if arguments and arguments[0] in COMMANDS else COMMANDS
    for name in names:
        importlib.import_module(f"plp_data.cli.{name}_command")
    return names


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    app = build_app(load_commands(arguments))
    if not _SHELL_EXPANDS_WILDCARDS:
        arguments = list(_with_wildcards_expanded(arguments, typer.main.get_command(app)))
    try:
        try:
            with naming_flags():
                app(args=arguments, prog_name="plp-data")
        finally:
            sys.stdout.flush()
    except SystemExit as stop:
        # Typer ends with 1 when the reader of our output has gone, and 1 would mean a fault was found.
        sys.exit(_CLOSED_PIPE if isinstance(stop.__context__, BrokenPipeError) else stop.code)
    except PLPError as error:
        note(f"error: {error}")
        sys.exit(Exit.BAD_FILE if isinstance(error, InputError) else Exit.USAGE)
    except MemoryError:
        note("error: out of memory; use a smaller instance or a larger machine")
        sys.exit(Exit.BAD_FILE)
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            note(f"error: {error}")
        # Keeps Python from failing again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(_CLOSED_PIPE if isinstance(error, BrokenPipeError) else Exit.BAD_FILE)
