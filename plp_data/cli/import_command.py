"""plp-data import"""

import sys
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import typer

from plp_data.cli.options import AsJson, Force
from plp_data.cli.output import note, print_fields, print_json
from plp_data.evaluation.bounds import closed_form_bound
from plp_data.formats.files import bare_name, display_name, read_bytes, write_files
from plp_data.formats.instances import instance_chunks
from plp_data.importing import capacities
from plp_data.importing.bin_packing import read_packings
from plp_data.importing.columns import NONE
from plp_data.importing.order_book import Reading, read_order_book
from plp_data.importing.quantities import checked_mark
from plp_data.model.arguments import checked_whole, optional_whole
from plp_data.model.errors import ParameterError, counted, in_file, printable, shown, shown_some
from plp_data.model.instance import Instance
from plp_data.model.limits import MAX_PERIODS
from plp_data.model.numbers import decimal_text
from plp_data.tables.reading import Layout
from plp_data.tables.text import decode

command = typer.Typer(
    no_args_is_help=True,
    help="""Make an instance from an order book or a bin packing file.

    Example: plp-data import orders book.xlsx --periods 20 -o book.json
    """,
)

File = Annotated[str, typer.Argument(metavar="FILE", help="The file, or - for standard input.")]
Output = Annotated[
    str | None, typer.Option("-o", "--output", metavar="PATH", help="Default: NAME.json here; - prints it.")
]


def _column(meaning: str, *names: str) -> Any:
    return typer.Option(*names, metavar="COLUMN", help=meaning)


@command.command()
def orders(
    file: File,
    periods: Annotated[int, typer.Option(help="How many periods to plan.")],
    order_id: Annotated[str | None, _column("The order's id; none for the row number.", "--id")] = None,
    product: Annotated[str | None, _column("The product; none if there is only one.")] = None,
    demand: Annotated[str | None, _column("The quantity.")] = None,
    priority: Annotated[str | None, _column("A number or word for urgency; none for equal.")] = None,
    due: Annotated[str | None, _column("A due date; earlier is more urgent.")] = None,
    low_is_urgent: Annotated[
        bool, typer.Option("--low-is-urgent", help="Priority 1 is the most urgent.")
    ] = False,
    priority_words: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="The most urgent first.")
    ] = None,
    day_first: Annotated[
        bool | None,
        typer.Option("--day-first/--month-first", help="How to read 01/02/2026.", show_default=False),
    ] = None,
    decimal: Annotated[str | None, typer.Option(metavar="point|comma", help="How to read 1.234.")] = None,
    decimals: Annotated[
        int | None, typer.Option("--round", help="Round quantities to so many decimals.")
    ] = None,
    capacity: Annotated[str | None, typer.Option(metavar="NUMBER", help="The most for one period.")] = None,
    product_capacity: Annotated[
        list[str] | None, typer.Option(metavar="PRODUCT=NUMBER", help="The same for one product. Repeatable.")
    ] = None,
    capacity_table: Annotated[
        str | None, typer.Option("--capacities", metavar="FILE", help="A table of products and capacities.")
    ] = None,
    skip_invalid: Annotated[bool, typer.Option("--skip-invalid", help="Leave out unusable rows.")] = False,
    sheet: Annotated[str | None, typer.Option(help="A workbook's sheet, by name or number.")] = None,
    header_row: Annotated[int | None, typer.Option(help="The header's row; 0 for none.")] = None,
    encoding: Annotated[str | None, typer.Option(help="Such as utf-8, cp1252 or mac_roman.")] = None,
    separator: Annotated[str | None, typer.Option(help="One character, or tab.")] = None,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Read orders from CSV, TSV or XLSX. What you leave out is found, and printed.

    A COLUMN is a name, or a number from 1.

    Example: plp-data import orders export.csv --periods 20 --due 'Delivery date' --capacity 5000
    """
    checked_whole("--periods", periods, 1, MAX_PERIODS)
    if priority not in (None, NONE) and due not in (None, NONE):
        raise ParameterError("--priority and --due each set the urgency; drop one")
    if demand == NONE:
        raise ParameterError("--demand: every order needs a quantity; name its column")
    reading = Reading(
        layout=Layout(encoding, separator, sheet),
        columns={"id": order_id, "product": product, "demand": demand, "priority": priority, "due": due},
        header_row=header_row,
        decimal=checked_mark(decimal),
        decimals=optional_whole("--round", decimals, 0, 12),
        day_first=day_first,
        low_is_urgent=low_is_urgent,
        priority_words=None if priority_words is None else priority_words.split(","),
        skip_invalid=skip_invalid,
    )
    with in_file(display_name(file)):
        book = read_order_book(read_bytes(file), reading)
        if (low_is_urgent or priority_words) and not book.choices.get("priority", "").startswith("column"):
            raise ParameterError(
                "--low-is-urgent and --priority-words need a priority column; give --priority"
            )
        products = {order.product for order in book.orders}
        limits = (
            {} if capacity_table is None else capacities.from_table(capacity_table, products, reading.decimal)
        )
        limits |= capacities.from_options(capacity, product_capacity or [], products, reading.decimal)
        instance = book.instance(_own_name(file), periods, limits)
    listed = [f"{name or 'total'} {decimal_text(limit)}" for name, limit in limits.items()]
    book.choices["capacities"] = ", ".join(listed[:8]) + ", ..." * (len(listed) > 8) or "none"
    if obstacle := closed_form_bound(instance).infeasible:
        units = f" (quantities times {book.scale:,})" * (book.scale > 1)
        note(f"warning: no plan can keep the capacities: {obstacle}{units}")
    _finish(instance, book.scale, book.choices, book.skipped, output, force, as_json)


@command.command()
def binpacking(
    file: File,
    bins: Annotated[int, typer.Option(help="Bins, which become periods.")],
    name: Annotated[
        str | None, typer.Option(metavar="INSTANCE", help="Which one, if the file has several.")
    ] = None,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Read an OR-Library or BPPLIB file. The instance is feasible exactly if the items fit the bins.

    Example: plp-data import binpacking binpack1.txt --name u120_00 --bins 48
    """
    checked_whole("--bins", bins, 1, MAX_PERIODS)
    with in_file(display_name(file)):
        packings = read_packings(decode(read_bytes(file)), _own_name(file))
        if name is None and len(packings) == 1:
            (name,) = packings
        if name not in packings:
            wrong = "the file has several instances" if name is None else f"there is no {shown(name)}"
            raise ParameterError(f"--name: {wrong}; choose from {shown_some(list(packings), 20)}")
        instance = packings[name].instance(name, bins)
    _finish(instance, (instance.source or {})["scale"], {}, {}, output, force, as_json)


def _own_name(file: str) -> str:
    return "imported" if file == "-" else printable(bare_name(file))


def _finish(
    instance: Instance,
    scale: int,
    choices: dict[str, str],
    skipped: dict[int, str],
    output: str | None,
    force: bool,
    as_json: bool,
) -> None:
    if output == "-" and as_json:
        raise ParameterError("-o - and --json both print to standard output; drop one")
    # A name from inside the file must not choose the folder.
    path = output or "".join(c if c.isalnum() or c in "-_. " else "-" for c in instance.name[:60]) + ".json"
    total = decimal_text(Fraction(instance.total_demand, scale))
    sizes = f"{counted(instance.k, 'order')}, {counted(instance.m, 'product')}, total quantity {total}"
    fields = [*choices.items(), ("imported", sizes)]
    if skipped:
        fields.append(("left out", f"{counted(len(skipped), 'row')}: {shown_some(list(skipped), 30)}"))
    if path == "-":
        sys.stdout.buffer.writelines(instance_chunks(instance))
        note("\n".join(f"{key}: {printable(value)}" for key, value in fields))
        return
    write_files({Path(path): instance_chunks(instance)}, overwrite=force)
    if as_json:
        facts = {"instance": path, "k": instance.k, "n": instance.n, "m": instance.m, "total_quantity": total}
        rows = [{"row": number, "reason": reason} for number, reason in skipped.items()]
        print_json(facts | {"scale": scale, "choices": choices, "skipped": rows})
    else:
        print_fields([*fields, ("wrote", path)])
