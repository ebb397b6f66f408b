"""The plp-registry/1 file records what is known about each instance that a set stores."""

import json
import sys
from collections.abc import Iterator, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

import attrs

from plp_data.catalog.journal import current_file, inside
from plp_data.catalog.locations import data_folder
from plp_data.catalog.names import check_name
from plp_data.formats.files import read_bytes
from plp_data.formats.json_text import check_format, json_text, parse_json
from plp_data.model.errors import Faults, in_file, printable
from plp_data.model.numbers import certified_gap, exact, float_below, fraction_text
from plp_data.tables.text import decode

FORMAT = "plp-registry/1"
FILE = "registry.json"


@attrs.frozen(kw_only=True)
class Record:
    """A record holds what is known about a member of a set, under that member's objective.

    `best_known` returns it.

    Attributes:
        name: The instance's name, such as "random/0951".
        status: "optimal", "best known", "infeasible", or "open" if no plan is known and none ruled out.
        best: The exact score of the best feasible plan, if there is one.
        best_by: Who or what found that plan.
        lower_bound: No feasible plan scores less.
        bound_by: How that bound, or infeasibility, was proven.

    Example:
        >>> import plp_data
        >>> record = plp_data.best_known("perfect/0951")
        >>> record.best, record.gap
        (Fraction(0, 1), 0.0)
    """

    name: str
    status: str
    best: Fraction | None
    best_by: str | None
    lower_bound: Fraction
    bound_by: str

    @property
    def gap(self) -> float | None:
        """Return the certified gap, which is 1 - lower bound / best."""
        return None if self.best is None else certified_gap(self.best, self.lower_bound)


def best_fields(record: Record | None) -> dict[str, Any]:
    """Return the best value and the bound as the fields that every command's JSON and CSV use."""
    best = record.best if record else None
    return {
        "best": None if best is None else float(best),
        "best_exact": None if best is None else fraction_text(best),
        "lower_bound": record and float_below(record.lower_bound),
    }


def status_of(best: Fraction | None, lower_bound: Fraction, *, infeasible: bool = False) -> str:
    if best is None:
        return "infeasible" if infeasible else "open"
    return "optimal" if best == lower_bound else "best known"


def plan_file(name: str, *, shared: bool = False) -> str:
    """Return the plan's path from the registry, which lies one folder up if several sets share it."""
    return f"{name if shared else name.partition('/')[2]}.solution.json.gz"


def record_document(record: Record, shared: bool) -> dict[str, Any]:
    best = None
    if record.best is not None:
        plan = plan_file(record.name, shared=shared)
        best = {"value": fraction_text(record.best), "plan": plan, "by": record.best_by}
    bound = {"value": fraction_text(record.lower_bound), "by": record.bound_by}
    return {"name": record.name, "status": record.status, "best": best, "lower_bound": bound}


def registry_chunks(records: Mapping[str, Record], *, shared: bool = False) -> Iterator[bytes]:
    """Yield the registry's file with one instance on each line, so that a change is a small diff."""
    lines = ",\n".join(f"  {json_text(record_document(records[name], shared))}" for name in sorted(records))
    yield f'{{"format": "{FORMAT}",\n "instances": [\n{lines}\n ]}}\n'.encode()


def _records(document: Any) -> dict[str, Record]:
    return {
        entry["name"]: Record(
            name=entry["name"],
            status=entry["status"],
            best=entry["best"] and exact(entry["best"]["value"]),
            best_by=entry["best"] and entry["best"]["by"],
            lower_bound=exact(entry["lower_bound"]["value"]),
            bound_by=entry["lower_bound"]["by"],
        )
        for entry in document["instances"]
    }


def read_own_registry(root: Path) -> dict[str, Record]:
    """Read a bundled set's registry without the schema, whose validator takes long to load."""
    return _records(json.loads(read_bytes(current_file(root, FILE))))


def check_against_schema(document: Any, definition: str | None = None) -> None:
    """Check a document against the registry's schema, or against one of its definitions."""
    from jsonschema import Draft202012Validator

    schema = json.loads(read_bytes(data_folder("schemas") / "registry.schema.json"))
    faults = Faults()
    for error in Draft202012Validator(schema["$defs"][definition] if definition else schema).iter_errors(
        document
    ):
        faults.add(printable(f"{error.json_path}: {error.message[:200]}; see registry.schema.json"))
    faults.raise_any()


def read_registry(root: Path, *, shared: bool = False, journal: bool = True) -> dict[str, Record]:
    """Read a registry that people may have edited, and so check it against its schema.

    Without `journal`, read the file in its place, even if an unfinished update has a newer one.
    """
    with in_file(str(root / FILE)):
        document = parse_json(decode(read_bytes((current_file if journal else inside)(root, FILE))))
        check_format(document, FORMAT)
        check_against_schema(document)
        faults, seen = Faults(), set()
        for entry in document["instances"]:
            for part in entry["name"].split("/"):
                check_name(part, "name")
            if entry["name"] in seen:
                faults.add(f"{entry['name']} is listed twice; keep one")
            plan = plan_file(entry["name"], shared=shared)
            if entry["best"] and entry["best"]["plan"] != plan:
                faults.add(f"{entry['name']}: its plan must be in {plan}")
            seen.add(entry["name"])
        records = _records(document)
        for record in records.values():
            if max(record.best or 0, record.lower_bound) > sys.float_info.max:
                faults.add(f"{record.name}: its value or bound is larger than any score; restore the file")
        faults.raise_any()
        return records
