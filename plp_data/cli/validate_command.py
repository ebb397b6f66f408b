"""This module defines the command `plp-data validate`."""

from typing import Annotated, Any

import typer

from plp_data.cli.options import (
    AsJson,
    ZeroBased,
)
from plp_data.cli.output import Exit, note, print_json, sizes_text
from plp_data.formats.files import display_name, read_bytes
from plp_data.formats.instances import instance_from_document
from plp_data.formats.json_text import format_family, looks_like_json, parse_json
from plp_data.formats.plain_instances import holds_plain_instance, parse_plain_instance
from plp_data.formats.solutions import solution_from_document, well_formed_solution
from plp_data.model.errors import InputError, counted, in_file, printable
from plp_data.model.instance import Instance
from plp_data.model.solution import Solution
from plp_data.tables.text import decode, unicode_encoding


def command(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Give any number of instance and solution files.")
    ],
    zero_based: ZeroBased = False,
    as_json: AsJson = False,
) -> None:
    """Check that instance and solution files are well formed.

    Each file is checked by itself; plp-data score checks a plan against its instance. The command exits with
    3 if a file is not valid.

    Example: plp-data validate instance.json plan.csv
    """
    records: list[dict[str, Any]] = []
    for file in files:
        try:
            with in_file(display_name(file)):
                content = _read_either(read_bytes(file), zero_based)
        except InputError as error:
            records.append({"file": file, "valid": False, "kind": None, "faults": list(error.faults)})
            note(f"error: {error}")
            continue
        kind = "instance" if isinstance(content, Instance) else "solution"
        records.append({"file": file, "valid": True, "kind": kind, "faults": []})
        if not as_json:
            print(f"{printable(display_name(file))}: valid {kind} ({_summary(content)})")
    if as_json:
        print_json(records)
    if not all(record["valid"] for record in records):
        raise typer.Exit(Exit.BAD_FILE)


def _read_either(data: bytes, zero_based: bool) -> Instance | Solution:
    if holds_plain_instance(data):
        return parse_plain_instance(decode(data))
    if not looks_like_json(data[:4000].decode(unicode_encoding(data), errors="ignore").lstrip("\ufeff")):
        return well_formed_solution(data, zero_based=zero_based)
    document = parse_json(decode(data))
    family = format_family(document)
    has_orders = isinstance(document, dict) and "orders" in document
    if family == "plp-instance" or (has_orders and family != "plp-solution"):
        return instance_from_document(document)
    return solution_from_document(document, None, zero_based=zero_based)


def _summary(content: Instance | Solution) -> str:
    if isinstance(content, Instance):
        return sizes_text(content)
    return "no plan" if content.periods is None else counted(len(content.periods), "order")
