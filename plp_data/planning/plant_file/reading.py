"""This module reads a plant file, and checks each of its keys by itself."""

import re
import tomllib
from datetime import date
from pathlib import Path
from typing import Any

from plp_data.formats.files import FilePath, display_name, read_bytes
from plp_data.model.errors import Faults, InputError, ParameterError, in_file, shown, suggestion
from plp_data.planning.keywords import check_alone
from plp_data.planning.options import amounts_by_product
from plp_data.planning.plant_file.keys import KEYWORDS, KINDS, OPPOSITES, Kind, key_of
from plp_data.tables.cells.numbers import read_number
from plp_data.tables.text import decode

_OF_THE_COMMAND = ("output", "o", "force", "json", "plant", "save-plant", "file")


def read_plant_file(path: FilePath) -> dict[str, Any]:
    """Return the file's settings as keywords of `import_orders`. Paths are taken from the file's folder."""
    keywords: dict[str, Any] = {}
    faults = Faults()
    with in_file(display_name(path)):
        for key, value in _parsed(decode(read_bytes(path))).items():
            with faults.at(f"key {shown(key)}"):
                keyword = _keyword(key, value)
                if keyword in keywords:
                    raise InputError(f"another key has set {key_of(keyword)} already; keep one")
                value = _checked(keyword, value)
                if KINDS[keyword] is Kind.PATH:
                    value = str(Path(path).parent / value)
                keywords[keyword] = not value if key in OPPOSITES else value
        if len({keywords.get("freeze"), keywords.get("firm")} - {None, 0}) > 1:
            faults.add('the keys "freeze" and "firm" each say how many periods are frozen; keep one')
        faults.raise_any()
    return keywords


def _parsed(text: str) -> dict[str, Any]:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        # Before Python 3.14, only the library's message has the line's number.
        found = re.search(r"at line ([0-9]+)", str(error))
        lines = text.split("\n") if found else text.rstrip().split("\n")[-1:]
        line = lines[int(found[1]) - 1 if found else 0]
        cure = 'write each key once, as in periods = 4, period = "week" or per-day = true'
        if re.search("[\xa0“”„‘’]", line):
            cure = "retype the line with plain spaces and straight quotes"
        elif "\\" in line:
            cure = "put a path with backslashes in single quotes"
        elif re.search(r"[0-9]\.\.[0-9]", line):
            cure = 'put a range in quotes, as in closed = ["2027-08-02..2027-08-13"]'
        elif re.search("[0-9][-./][0-9]+[-./][0-9]", line):
            cure = "write a date that exists as year-month-day, as in 2027-04-05, and a list in brackets"
        raise InputError(f"{shown(line.strip())} is not TOML: {error}; {cure}") from None


def _keyword(key: str, value: object) -> str:
    if keyword := KEYWORDS.get(key) or OPPOSITES.get(key):
        return keyword
    if key in _OF_THE_COMMAND and not isinstance(value, dict):
        raise InputError("a plant file cannot hold this; give it with the command")
    spelled = key_of(key.lower().strip("- "))
    hint = suggestion(spelled, KEYWORDS)
    if isinstance(value, dict) and "product" not in spelled:
        raise InputError("a plant file has no such section; remove its line, and keep the keys below it")
    raise InputError(f"there is no such option{hint}; a key is the name of an option, as in per-day")


def _checked(keyword: str, value: Any) -> Any:
    kind = KINDS[keyword]
    if kind is Kind.WHOLE and isinstance(value, str) and re.fullmatch("[0-9]{1,18}", value.strip()):
        value = int(value)
    if not _fits(kind, value):
        wrong = [item for item in value if not _fits(kind, [item])] if isinstance(value, list) else []
        got = wrong[0] if wrong and _fits(kind, []) else value
        raise InputError(f"expected {kind.value}, got {'a table' if isinstance(got, dict) else shown(got)}")
    try:
        check_alone(keyword, value)
        if kind is Kind.AMOUNTS:
            _check_products(value)
    except ParameterError as error:
        raise InputError(str(error)) from None
    return value


def _check_products(value: Any) -> None:
    for product, amount in amounts_by_product(value).items():
        if isinstance(value, dict) and product in KEYWORDS.keys() | OPPOSITES.keys():
            raise InputError(
                f"{shown(product)} stands among the products; move it above the line [product-capacity], "
                f'or if it is a product, write a list such as ["{product}=50"]'
            )
        if isinstance(amount, dict):
            raise InputError(f"the name that begins with {shown(product)} has a full stop; put it in quotes")
        if not _fits(Kind.AMOUNT, amount):
            raise InputError(f"{shown(product)}: expected {Kind.AMOUNT.value}, got {shown(amount)}")


def _fits(kind: Kind, value: Any) -> bool:
    items = value if isinstance(value, list) else [value]
    match kind:
        case Kind.SWITCH:
            return isinstance(value, bool)
        case Kind.WHOLE:
            return type(value) is int and value >= 0
        case Kind.AMOUNT:
            numbers = (read_number(str(value), mark) for mark in ".,")
            return type(value) in (int, float, str) and any(n is not None and n >= 0 for n in numbers)
        case Kind.WEIGHT:
            return type(value) in (int, float, str)
        case Kind.TEXT:
            return isinstance(value, str)
        case Kind.PATH:
            return isinstance(value, str) and value.strip() not in ("", "-") and "\0" not in value
        case Kind.TEXTS:
            return all(isinstance(item, str) for item in items)
        case Kind.COLUMN:
            return isinstance(value, str) or (type(value) is int and value > 0)
        case Kind.COLUMNS:
            return all(_fits(Kind.COLUMN, item) for item in items)
        case Kind.DAY:
            return isinstance(value, str | date)
        case Kind.DAYS:
            ends = (end for item in items for end in (item if isinstance(item, list) else [item]))
            return all(_fits(Kind.DAY, end) for end in ends)
        case Kind.AMOUNTS:
            return isinstance(value, dict) or _fits(Kind.TEXTS, value)
