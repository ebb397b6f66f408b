"""This module reads JSON strictly: decimals stay exact, keys may not repeat, and errors say where."""

import gc
import json
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation
from typing import Any

from plp_data.formats.json_limits import check_json_size
from plp_data.model.errors import Faults, InputError, shown, suggestion

_JSON_START = re.compile(r"\s*[\[{]")
_DESCRIPTIONS = {"plp-instance": "an instance", "plp-solution": "a solution"}
# The exported plan's words for a window. By spelling alone, "deadline" is nearest to "earliest".
_SYNONYMS = {"deadline": "latest", "due": "latest", "release": "earliest"}


class RepeatedKeys(dict[str, Any]):
    """A JSON object that repeats a key is parsed into this class, which keeps all its pairs."""

    pairs: list[tuple[str, Any]]

    def repeats(self) -> Iterator[str]:
        seen = set()
        for key, _ in self.pairs:
            if key in seen:
                yield key
            seen.add(key)


def looks_like_json(text: str) -> bool:
    return _JSON_START.match(text) is not None


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the cycle collector, which millions of new containers would set off again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) == len(pairs):
        return found
    repeated = RepeatedKeys(found)
    repeated.pairs = pairs
    return repeated


def parse_json(text: str) -> Any:
    """Return the parsed document, with each decimal as a `Decimal`.

    An object that repeats a key becomes `RepeatedKeys`, so that the caller can report the fault with its
    place.
    """
    check_json_size(text)
    try:
        with collector_paused():
            return json.loads(text, parse_float=Decimal, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise InputError(_syntax_fault(error)) from None
    except (ValueError, InvalidOperation):
        raise InputError("a number has thousands of digits, which is past every limit") from None


def _syntax_fault(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos : error.pos + 200]
    place = f"line {error.lineno}, column {error.colno}"
    if not error.doc.strip():
        return "the file is empty; was it written to the end?"
    closers = "]}" if error.msg == "Extra data" else "]}\n"
    ends_here = error.pos + len(rest) == len(error.doc) and not set(rest.rstrip()) & set(closers)
    if error.msg.startswith("Unterminated") or (ends_here and error.msg != "Extra data"):
        return f"{place}: the JSON ends early, so the file is truncated; write or copy it again"
    return (
        f"{place}: not valid JSON ({error.msg.removesuffix(' at').lower()}) at {shown(rest[:25])}; correct it"
    )


def format_family(document: Any) -> str | None:
    """Return the document's format without its version, such as "plp-instance", or None if it has none."""
    declared = document.get("format") if isinstance(document, dict) else None
    return declared.partition("/")[0] if isinstance(declared, str) else None


def check_format(document: Any, expected: str, *newer: str) -> None:
    family = expected.partition("/")[0]
    declared = document.get("format") if isinstance(document, dict) else None
    if declared in (expected, *newer):
        return
    wanted, found = _DESCRIPTIONS.get(family, f"a {family} file"), format_family(document)
    if found == family and re.fullmatch(r"([2-9]|[1-9][0-9]+)(\.[0-9]+)?", str(declared).partition("/")[2]):
        raise InputError(
            f"format {shown(declared)} is a newer version than this plp-data reads "
            f"({max((expected, *newer))}); upgrade plp-data"
        )
    if found != family and found in _DESCRIPTIONS:
        raise InputError(f"this is {_DESCRIPTIONS[found]}, but {wanted} is expected; {SWAPPED}")
    got = "none" if declared is None else shown(declared)
    raise InputError(f'format: {wanted} is a JSON object with "format": "{expected}", got {got}')


SWAPPED = "are the arguments swapped? The instance comes first, then the solution"


def check_object(
    value: Any, place: str, required: Collection[str], optional: Collection[str], faults: Faults
) -> bool:
    """Record missing, unknown and repeated keys, and return whether `value` has the required ones."""
    prefix = f"{place}: " if place else ""
    if not isinstance(value, dict):
        faults.add(f"{prefix}expected an object with {', '.join(required or optional)}, got {shown(value)}")
        return False
    known = [*required, *optional]
    for key in value:
        if key not in known:
            hint = suggestion(_SYNONYMS.get(key) or key, known) if faults.has_room("key") else ""
            faults.add(f"{prefix}unknown key {shown(key)}{hint}; the keys are {', '.join(known)}", "key")
    _report_repeats(value, prefix, faults)
    missing = [key for key in required if key not in value]
    for key in missing:
        faults.add(f'{prefix}"{key}" is missing; add it', "missing")
    return not missing


def check_free_form(value: Any, place: str, faults: Faults) -> None:
    """Record each repeated key, which would lose a value. Free-form details may hold anything else."""
    if isinstance(value, dict):
        _report_repeats(value, f"{place}: ", faults)
    if isinstance(value, dict | list):
        for member in value.values() if isinstance(value, dict) else value:
            check_free_form(member, place, faults)


def _report_repeats(value: dict[str, Any], prefix: str, faults: Faults) -> None:
    if isinstance(value, RepeatedKeys):
        for key in value.repeats():
            faults.add(f"{prefix}the key {shown(key)} is repeated; keep one", "repeated")


def json_text(value: Any) -> str:
    """Return the value as one line of JSON, with Unicode left readable."""
    text = json.dumps(value, ensure_ascii=False, allow_nan=False, default=_plain)
    return text.encode(errors="backslashreplace").decode()


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else float(value)
