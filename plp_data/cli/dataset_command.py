"""This module gathers the subcommands of `plp-data dataset`."""

import typer

from plp_data.cli.dataset_create import create
from plp_data.cli.dataset_records import improve, update
from plp_data.cli.dataset_verify import verify
from plp_data.cli.dataset_viewing import export, list_sets, show

command = typer.Typer(
    no_args_is_help=True,
    help="""Work with sets of instances: the bundled ones, or your own.

    A set is a folder. Its registry records the best known plan and a lower bound for each instance.

    Example: plp-data dataset show planted:hard
    """,
)
command.command("list")(list_sets)
command.command()(show)
command.command()(export)
command.command()(create)
command.command()(verify)
command.command()(improve)
command.command()(update)
