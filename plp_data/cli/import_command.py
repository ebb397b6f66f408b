"""This module defines the command `plp-data import`."""

import atexit
import gc
import sys
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import typer

from plp_data.cli.help_groups import OUTPUT
from plp_data.cli.import_options import ORDER_OPTIONS, Closed, Open, ProductCapacity, Where
from plp_data.cli.options import AsJson, Force, option, options_from
from plp_data.cli.output import note, print_fields, print_json
from plp_data.cli.progress import progress_bar
from plp_data.formats.bin_packing import import_bin_packing
from plp_data.formats.files import Content, write_files
from plp_data.formats.imported import Imported
from plp_data.formats.instances import instance_chunks
from plp_data.model.errors import ParameterError, counted, printable, shown_some
from plp_data.model.numbers import decimal_text
from plp_data.planning.findings import cause_of
from plp_data.planning.importer import import_orders
from plp_data.planning.stages import run_import

_LONG_FILE_BYTES = 1_000_000

command = typer.Typer(
    no_args_is_help=True,
    help="""Make an instance from an order book or a bin packing file.

    Example: plp-data import orders book.xlsx --periods 20 -o book.json
    """,
)

File = Annotated[str, typer.Argument(metavar="FILE", help="Give the file to read, or - for standard input.")]
Output = Annotated[
    str | None,
    option(
        "Write the instance to this file, or with - to standard output.",
        "-o",
        "--output",
        metavar="PATH",
        default="NAME.json",
        group=OUTPUT,
    ),
]


@command.command()
@options_from(import_orders, **ORDER_OPTIONS)
def orders(
    file: File,
    periods: Annotated[
        int | None, option("Plan this many periods. It is required, here or in the plant file.")
    ] = None,
    *,
    product_capacity: ProductCapacity = None,
    where: Where = None,
    closed: Closed = None,
    open: Open = None,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
    **keywords: Any,
) -> None:
    """Read an order book from a CSV, TSV or XLSX file.

    The columns and the file's form are found for you, and each choice is printed. Use the options to
    correct one. A COLUMN is a column's name, or its number from 1.

    Example: plp-data import orders export.csv --periods 20 --due 'Delivery date' --capacity 5000

    Example: plp-data import orders week2.csv --plant plant.toml --from 2027-04-12 --previous plan1.csv
    """
    atexit.register(gc.freeze)  # spares the collector's last passes over every module
    keywords |= {"product_capacity": product_capacity, "where": where, "closed": closed, "open": open}
    keywords["periods"] = periods
    if Path(file).is_file() and Path(file).stat().st_size > _LONG_FILE_BYTES:
        with progress_bar("importing", 1) as update:
            imported, plant_file = run_import(file, keywords, lambda share: update(share, ""))
    else:
        imported, plant_file = run_import(file, keywords)
    _finish(imported, plant_file, output, force, as_json)


@command.command()
def binpacking(
    file: File,
    bins: Annotated[int, typer.Option(help="Use this many bins. They become the periods.")],
    name: Annotated[
        str | None, typer.Option(metavar="INSTANCE", help="Read this instance, if the file has several.")
    ] = None,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Read an OR-Library or BPPLIB file.

    The instance is feasible exactly if the items fit the bins.

    Example: plp-data import binpacking binpack1.txt --name u120_00 --bins 48
    """
    _finish(import_bin_packing(file, bins, name=name), {}, output, force, as_json)


def _finish(
    imported: Imported, plant_file: dict[Path, Content], output: str | None, force: bool, as_json: bool
) -> None:
    """Write the instance and any plant file, and print the account of the import."""
    instance, scale, choices, skipped, warnings = imported
    for warning in warnings:
        note(f"warning: {warning}")
    if output == "-" and as_json:
        raise ParameterError("-o - and --json both print to standard output; drop one")
    # A name from inside the file must not choose the folder.
    path = output or "".join(c if c.isalnum() or c in "-_. " else "-" for c in instance.name[:60]) + ".json"
    total = decimal_text(Fraction(instance.total_demand, scale))
    sizes = f"{counted(instance.k, 'order')}, {counted(instance.m, 'product')}, total quantity {total}"
    lines = ((key, *numbered) for key, text in choices.items() for numbered in enumerate(text.split("\n")))
    fields = [*(("" if later else key, line) for key, later, line in lines), ("imported", sizes)]
    fields += _left_out(skipped)
    fields += [("saved", str(saved)) for saved in plant_file]
    if any(saved.resolve() == Path(path).resolve() for saved in plant_file):
        raise ParameterError(
            "--save-plant names the instance's own file; choose another path, such as plant.toml"
        )
    if path == "-":
        write_files(plant_file, overwrite=force)
        sys.stdout.buffer.writelines(instance_chunks(instance))
        note("\n".join(printable(f"{key}: {value}" if key else f"  {value}") for key, value in fields))
        return
    write_files({Path(path): instance_chunks(instance), **plant_file}, overwrite=force)
    if as_json:
        facts = {"instance": path, "k": instance.k, "n": instance.n, "m": instance.m, "total_quantity": total}
        rows = [{"row": number, "reason": reason} for number, reason in skipped.items()]
        print_json(facts | {"scale": scale, "choices": choices, "skipped": rows, "warnings": warnings})
    else:
        print_fields([*fields, ("wrote", path)])


def _left_out(skipped: dict[int, str]) -> list[tuple[str, str]]:
    """Return the report's lines on skipped rows: first all of them, and then those of each cause."""
    if not skipped:
        return []
    by_reason: dict[str, list[int]] = {}
    for number, reason in skipped.items():
        by_reason.setdefault(cause_of(reason), []).append(number)
    fields = [("left out", f"{counted(len(skipped), 'row')}: {shown_some(list(skipped), 30)}")]
    return fields + [("", f"{reason}: {shown_some(rows, 8)}") for reason, rows in by_reason.items()]
