"""This module stores a typed record in an instance's source, and checks its types when it is read back.

A record is a NamedTuple whose fields hold numbers, texts, None, and lists, tuples, dicts and NamedTuples of
these. Each field is stored as one JSON string, which costs the reader one entry however long it is.
"""

import json
from collections.abc import Callable
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

Record = TypeVar("Record", bound=tuple[Any, ...])


def stored_record(record: Any) -> dict[str, str]:
    """Return the record as a source holds it. A field that has its default is left out."""
    defaults = record._field_defaults
    return {
        name: json.dumps(value, ensure_ascii=False, separators=(",", ":"))
        for name, value in record._asdict().items()
        if name not in defaults or value != defaults[name]
    }


def parsed_record(stored: Any, kind: type[Record]) -> Record:
    """Return the record that `stored_record` made. Raise a ValueError if it has been damaged."""
    try:
        types = get_type_hints(kind)
        return kind(**{name: _reader(types[name])(json.loads(text)) for name, text in stored.items()})
    except (KeyError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(error) from None


def _of_type(value: Any, *kinds: type) -> Any:
    if type(value) not in kinds:
        raise TypeError(f"expected {kinds}")
    if type(value) is str:
        value.encode()  # half of a surrogate pair could not be written to a table
    return value


@cache
def _reader(kind: Any) -> Callable[[Any], Any]:
    """Return a function that turns parsed JSON into this type, or raises an error."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return lambda value: _of_type(value, *arguments)
    if origin is list:
        return lambda value: list(map(_reader(arguments[0]), _of_type(value, list)))
    if origin is dict:
        read = _reader(arguments[1])
        return lambda value: {_of_type(key, str): read(each) for key, each in value.items()}
    if kind in (str, int, bool, NoneType):
        return lambda value: _of_type(value, kind)
    readers = list(map(_reader, arguments or get_type_hints(kind).values()))
    make = tuple if origin is tuple else kind._make
    return lambda value: make(read(each) for read, each in zip(readers, _of_type(value, list), strict=True))
