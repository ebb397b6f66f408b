"""This module reads and writes plp-solution/1, and is the way in for every other form of plan."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from json.encoder import encode_basestring
from pathlib import Path
from typing import Any

from plp_data.formats.files import FilePath, bare_name, display_name, read_bytes, write_files
from plp_data.formats.instances import ROWS_PER_CHUNK
from plp_data.formats.json_text import (
    RepeatedKeys,
    check_format,
    check_free_form,
    check_object,
    collector_paused,
    json_text,
)
from plp_data.formats.objectives import check_number_text, objective_document, objective_from_document
from plp_data.formats.plan_content import in_instance_terms, plan_content
from plp_data.formats.plan_tables import (
    Entries,
    entries_from_records,
    has_labels,
)
from plp_data.model.checks import checked_text
from plp_data.model.errors import Faults, InputError, in_file, shown
from plp_data.model.instance import Instance, require_instance
from plp_data.model.limits import check_sizes
from plp_data.model.numbers import Ints, fraction_text
from plp_data.model.plans import checked_periods, in_instance_order
from plp_data.model.solution import STATUSES, Solution, as_claim, printed_digits

FORMAT = "plp-solution/1"
_OPTIONAL_KEYS = (
    *("instance", "instance_sha256", "assignment", "status"),
    *("objective", "lower_bound", "scored_with", "solver"),
)


def read_solution(path: FilePath, instance: Instance | None = None, *, zero_based: bool = False) -> Solution:
    """Read a plan: a solution file, a JSON list or object, a list of periods, or a CSV or XLSX table.

    Args:
        path: The file, gzipped or not; "-" is standard input.
        instance: If given, the plan is checked against it and comes back in its order. A table
            that names its periods by their labels needs it.
        zero_based: The file counts periods from 0.

    Returns:
        The plan with periods from 1, and the file's claims, which `check_claims` checks.

    Raises:
        InputError: The file is missing or malformed, or is not a plan for `instance`.
        LimitError: The file is past a documented limit.

    Example:
        >>> import plp_data
        >>> plp_data.write_solution(plp_data.Solution([1, 2, 2]), "plan.json")
        >>> plp_data.read_solution("plan.json").assignment
        [1, 2, 2]
    """
    if instance is not None:
        require_instance(instance)
    return read_solution_entries(path, instance, zero_based=zero_based)[0]


def read_solution_entries(
    path: FilePath, instance: Instance | None, *, zero_based: bool = False
) -> tuple[Solution, Entries | None]:
    """Return the plan in a file and, unless the file is JSON, its entries as they were written."""
    with in_file(display_name(path)), collector_paused():
        return _parsed(*plan_content(read_bytes(path), instance), instance, zero_based)


def write_solution(solution: Solution, path: FilePath, *, overwrite: bool = True) -> None:
    """Write a solution file, whole or not at all.

    Args:
        solution: The plan and its claims. `Solution.for_instance` makes one from any form of plan.
        path: Where to; gzipped if the name ends in .gz. Missing folders are made.
        overwrite: Whether to replace a file that exists with other content.

    Raises:
        InputError: `solution` is not a `Solution`, or the file cannot be written.
        ParameterError: The file exists with other content, and `overwrite` is false.

    Example:
        >>> import plp_data
        >>> plp_data.write_solution(plp_data.best_plan("tiny/01"), "plan.json")
    """
    if not isinstance(solution, Solution):
        raise InputError("expected a Solution; make one with Solution.for_instance(instance, plan)")
    write_files({Path(path): solution_chunks(solution)}, overwrite=overwrite)


def solution_from_bytes(data: bytes, instance: Instance | None, *, zero_based: bool = False) -> Solution:
    """Read a program's answer, in which a number is a period's number even if labels are numbers too."""
    return _parsed(*plan_content(data, instance), instance, zero_based, by_number=True)[0]


def well_formed_solution(data: bytes, *, zero_based: bool = False) -> Solution:
    """Read a plan without its instance. Only that could number labels, so each counts as period 1."""
    entries, _ = plan_content(data, None)
    if not isinstance(entries, Entries):
        return solution_from_document(entries, None, zero_based=zero_based)
    if has_labels(entries):
        first = 0 if zero_based else 1
        entries = entries._replace(periods=[first if cell else cell for cell in entries.cells or ()])
    return _solution(entries, None, zero_based, {}, Faults())


def _parsed(
    entries: Any, guarded: bool, instance: Instance | None, zero_based: bool, *, by_number: bool = False
) -> tuple[Solution, Entries | None]:
    """Return the plan and, unless the file is JSON, its entries."""
    if not isinstance(entries, Entries):
        return solution_from_document(entries, instance, zero_based=zero_based), None
    if instance is None and has_labels(entries):
        raise InputError("its periods are labels, which only the instance can number; pass the instance too")
    if instance is not None:
        entries = in_instance_terms(entries, guarded, instance, zero_based=zero_based, by_number=by_number)
    return _solution(entries, instance, zero_based, {}, Faults()), entries


def solution_from_document(document: Any, instance: Instance | None, *, zero_based: bool = False) -> Solution:
    faults = Faults()
    if isinstance(document, list) and document and isinstance(document[0], dict | list):
        return _solution(entries_from_records(document), instance, zero_based, {}, faults)
    if isinstance(document, list) or _is_bare_mapping(document, instance):
        return _solution(_entries(document), instance, zero_based, {}, faults)
    check_format(document, FORMAT)
    check_object(document, "", ("format",), _OPTIONAL_KEYS, faults)
    claims = _claims(document, faults)
    if instance is not None:
        _check_instance(claims, instance)
    entries = None
    if isinstance(assignment := document.get("assignment"), list | dict):
        entries = _entries(assignment)
    elif assignment is not None:
        faults.add(
            f"assignment: expected an object of order ids or a list of periods, got {shown(assignment)}"
        )
    return _solution(entries, instance, zero_based, claims, faults)


def _is_bare_mapping(document: dict[str, Any], instance: Instance | None) -> bool:
    reserved = {"format", *_OPTIONAL_KEYS}.intersection(document)
    if instance is not None and reserved:
        return all(key in instance.ids and isinstance(document[key], int) for key in reserved)
    return bool(document) and not reserved


def _entries(assignment: list[Any] | dict[str, Any]) -> Entries:
    if isinstance(assignment, list):
        return Entries(None, assignment)
    if isinstance(assignment, RepeatedKeys):
        return Entries(tuple(key for key, _ in assignment.pairs), [value for _, value in assignment.pairs])
    return Entries(tuple(assignment), list(assignment.values()))


def _claims(document: dict[str, Any], faults: Faults) -> dict[str, Any]:
    claims: dict[str, Any] = {}
    for key in _OPTIONAL_KEYS:
        if key == "assignment" or (value := document.get(key)) is None:
            continue
        with faults.at(key):
            if key in ("objective", "lower_bound"):
                check_number_text(value)
                value = as_claim(value)
            elif key == "scored_with":
                value = objective_from_document(value, key, faults)
            elif key == "solver":
                check_free_form(value, key, faults)
                value = json.loads(json.dumps(value, default=float), parse_constant=str)
            else:
                checked_text(value, may_be_empty=True)
            if key == "status" and value not in STATUSES:
                raise InputError(f"expected one of {', '.join(STATUSES)}, got {shown(value)}")
            if key == "instance_sha256" and not re.match(r"^[0-9a-fA-F]{64}$", str(value)):
                raise InputError(f"expected 64 hexadecimal digits, got {shown(value)}")
            claims[key] = value
    return claims


def _check_instance(claims: dict[str, Any], instance: Instance) -> None:
    """Refuse a plan for another instance. The hash decides, or the name if the plan gives no hash."""
    name, digest = claims.get("instance"), claims.get("instance_sha256")
    if digest is not None:
        if digest.strip().lower() != instance.sha256:
            named = f" ({shown(name)})" if name else ""
            raise InputError(
                f"this is a plan for another instance{named}: its instance_sha256 begins {digest[:12]}, "
                f"the instance's {instance.sha256[:12]}; pass the instance that it was made for"
            )
    elif name and instance.name and _file_like(name) != _file_like(instance.name):
        raise InputError(
            f"this is a plan for another instance: it names {shown(name)}, not {shown(instance.name)}; "
            'pass that instance, or correct or remove "instance" in the plan'
        )


def _file_like(name: str) -> str:
    """Return the name in a form that a file's path also has, as solvers often give the path instead."""
    return bare_name(name) if name.endswith((".json", ".gz")) else name.replace("/", "-")


def _solution(
    entries: Entries | None,
    instance: Instance | None,
    zero_based: bool,
    claims: dict[str, Any],
    faults: Faults,
) -> Solution:
    periods: Ints | None = None
    ids = None
    if entries is not None:
        check_sizes(orders=len(entries.periods))
        first = 0 if zero_based else 1
        with faults.at(""):
            if not entries.periods:
                raise InputError("the plan is empty; give every order a period")
            if instance is None:
                ids = entries.ids
                periods = checked_periods(entries.periods, ids, first=first, place=entries.place)
            else:
                ids = instance.ids
                periods = in_instance_order(
                    instance, entries.ids, entries.periods, first=first, place=entries.place
                )
    faults.raise_any()
    return Solution(periods, ids=ids, **claims)


def _claim_text(claim: Fraction | Decimal) -> str:
    if (digits := printed_digits(claim)) is not None:
        return str(digits)
    number = Fraction(claim)
    if number.denominator == 1:
        return fraction_text(number)
    return f'"{fraction_text(number)}"' if number > 0 else repr(float(number))


def solution_chunks(solution: Solution) -> Iterator[bytes]:
    """Yield the file's bytes. Generated files are pinned by their hashes, so this layout must not change."""
    lines = [f'{{"format": "{FORMAT}"']
    for key in _OPTIONAL_KEYS:
        if key == "assignment" or (value := getattr(solution, key)) is None:
            continue
        if key in ("objective", "lower_bound"):
            lines.append(f' "{key}": {_claim_text(value)}')
        else:
            lines.append(
                f' "{key}": {json_text(objective_document(value) if key == "scored_with" else value)}'
            )
    yield ",\n".join(lines).encode()
    if solution.periods is not None and solution.ids is None:
        yield f',\n "assignment": {json_text(solution.periods.tolist())}'.encode()
    elif solution.periods is not None and solution.ids is not None:
        yield b',\n "assignment": {'
        for start in range(0, len(solution.ids), ROWS_PER_CHUNK):
            rows = slice(start, start + ROWS_PER_CHUNK)
            pairs = zip(
                map(encode_basestring, solution.ids[rows]), solution.periods[rows].tolist(), strict=True
            )
            entries = ",".join([f"\n  {order}: {period}" for order, period in pairs])
            yield (("," if start else "") + entries).encode()
        yield b"\n }"
    yield b"}\n"
