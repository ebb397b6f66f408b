"""This module writes the options of an import as a plant file."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from plp_data.formats.files import FilePath
from plp_data.model.errors import ParameterError, shown
from plp_data.model.option_names import option
from plp_data.planning.options import amounts_by_product
from plp_data.planning.plant_file.keys import KEYWORDS, KINDS, OPPOSITES, Kind, key_of

_HEADING = "# Each key is an option of plp-data import orders. An option on the command line wins.\n"
_WEEKLY = {"from_date": "--from", "previous": "--previous", "due_until": "--due-until"}
_ESCAPES = {code: f"\\u{code:04x}" for code in (*range(32), 127)} | {9: "\\t", 34: '\\"', 92: "\\\\"}


def plant_file_content(keywords: Mapping[str, Any], path: FilePath) -> bytes:
    """Return the content of a plant file at `path` that gives these keywords again."""
    lines = [_HEADING]
    for keyword in KINDS:
        if keywords.get(keyword) is not None:
            remark = f"  # Give {_WEEKLY[keyword]} for a later horizon." if keyword in _WEEKLY else ""
            lines.append(
                f"{key_of(keyword)} = {toml_value(_saved(keyword, keywords[keyword], path))}{remark}\n"
            )
    try:
        return "".join(lines).encode()
    except UnicodeEncodeError as error:
        line = error.object[: error.end].rpartition("\n")[2]
        raise ParameterError(f"{option('save_plant')}: {shown(line)} is not UTF-8 text; retype it") from None


def toml_value(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    if isinstance(value, Real | Decimal) and "/" not in str(value):
        return str(int(value) if isinstance(value, Integral) else value)
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{toml_value(str(k))} = {toml_value(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    return f'"{str(value).translate(_ESCAPES)}"'


def _saved(keyword: str, value: Any, path: FilePath) -> object:
    match KINDS[keyword]:
        case Kind.SWITCH:
            return bool(value)
        case Kind.PATH:
            return _relative(keyword, value, path)
        case Kind.AMOUNTS:
            amounts = amounts_by_product(value)
            if amounts.keys() & (KEYWORDS.keys() | OPPOSITES.keys()):  # The reader takes these for options.
                return [f"{product}={amount}" for product, amount in amounts.items()]
            return {product: _native(amount) for product, amount in amounts.items()}
        case Kind.DAYS if not isinstance(value, str | date):
            return list(map(_native, value))
        case Kind.DAY | Kind.DAYS | Kind.AMOUNT | Kind.WHOLE:
            return _native(value)
    return value


def _native(value: object) -> object:
    """Return a text as a date or a whole number if it is plainly one, and any other value as it is."""
    if isinstance(value, str) and re.fullmatch("0|[1-9][0-9]{0,17}", value):
        return int(value)
    with suppress(ValueError):
        if isinstance(value, str) and re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", value):
            return date.fromisoformat(value)
    return value


def _relative(keyword: str, target: FilePath, path: FilePath) -> str:
    if target == "-":
        raise ParameterError(
            f"{option('save_plant')} cannot save standard input; give {option(keyword)} a file"
        )
    place = Path(target).parent.resolve() / Path(target).name
    with suppress(ValueError):  # Windows has no relative path to another drive.
        place = Path(os.path.relpath(place, Path(path).parent.resolve()))
    return place.as_posix()
