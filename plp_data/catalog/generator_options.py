"""Turn what a user writes for a generator's options into the JSON values that a recipe stores."""

import inspect
import os
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, get_args

import numpy as np

from plp_data.catalog.names import safe_stem
from plp_data.catalog.recipes import GENERATORS
from plp_data.catalog.twins import generate_like, open_original
from plp_data.formats.files import bare_name
from plp_data.formats.profiles import profile_bytes, profile_document, profile_from_document
from plp_data.generators.profiling import profile_of
from plp_data.model.case import Case
from plp_data.model.errors import InputError, ParameterError, shown, suggestion
from plp_data.model.instance import Instance
from plp_data.model.numbers import exact, json_number
from plp_data.model.profile import Profile

Value = bool | int | float | str | None

ORIGINAL, PROFILE_ENDING = "original", ".profile.json"
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@cache
def options_of(generator: str) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(generate_like if generator == "like" else GENERATORS[generator]).parameters


def check_generator(generator: object) -> None:
    if not isinstance(generator, str) or generator not in GENERATORS:
        raise ParameterError(
            f"there is no generator {shown(generator)}{suggestion(str(generator), GENERATORS)}; "
            f"the generators are {', '.join(GENERATORS)}"
        )


def keyword_of(generator: str, spelling: object) -> str:
    """Return the Python name of an option that is spelled as in Python, or as a flag."""
    keyword = str(spelling).strip().lstrip("-").replace("-", "_")
    if keyword == "blind":
        raise ParameterError(
            "a set publishes its seeds, so it cannot be blind; "
            "generate blind instances into a folder, and make the set from that"
        )
    if keyword not in options_of(generator):
        known = [name for name in options_of(generator) if name not in ("seed", "blind")]
        raise ParameterError(
            f"the generator {generator} has no option {shown(spelling)}{suggestion(keyword, known)}; "
            f"its options are {', '.join(known)}"
        )
    return keyword


class Originals:
    """This collects the profiles of the originals that `like` is given, under the names of their files."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self._documents: dict[str, dict[str, Any]] = {}

    def add(self, original: object) -> str:
        """Keep the profile of an instance, a profile or a file, and return its file's name in the set."""
        opened: Instance | Profile
        if isinstance(original, str | os.PathLike):
            opened, label = open_original(original), bare_name(original).removesuffix(".profile")
        elif isinstance(original, Mapping):
            opened, label = profile_from_document(original), ORIGINAL
        elif isinstance(original, Instance):
            opened, label = original, ORIGINAL
        else:
            raise ParameterError(
                f"original: expected an instance, a profile or a file, got {shown(original)}"
            )
        profile = profile_of(opened) if isinstance(opened, Instance) else opened
        content = profile_bytes(profile)
        name = next((name for name, kept in self.files.items() if kept == content), None)
        if name is None:
            taken = [name.removesuffix(PROFILE_ENDING) for name in self.files]
            name = unused_stem(safe_stem(label)[:60], set(map(str.casefold, taken))) + PROFILE_ENDING
            self.files[name], self._documents[name] = content, profile_document(profile)
        return name

    def generate(self, generator: str, arguments: Mapping[str, Any]) -> Case:
        profile = {ORIGINAL: self._documents[arguments[ORIGINAL]]} if ORIGINAL in arguments else {}
        return GENERATORS[generator](**{**arguments, **profile})


def unused_stem(stem: str, taken: set[str]) -> str:
    """Return the stem, with a number if Windows would take it for one in `taken`, and add it there."""
    found, number = stem, 1
    while found.casefold() in taken:
        number += 1
        found = f"{stem[:110]}-{number}"
    taken.add(found.casefold())
    return found


def stored_value(generator: str, keyword: str, value: object, originals: Originals) -> Value:
    """Return the one form of a value that a recipe stores, so that "0.90", 0.9 and "9/10" are the same."""
    if keyword == ORIGINAL:
        return originals.add(value)
    annotation = options_of(generator)[keyword].annotation
    kinds = get_args(annotation) or (annotation,)
    value = value.item() if isinstance(value, np.bool_) else value
    word = str(value).strip().lower()
    if word == "none" and type(None) in kinds:
        return None
    if kinds == (str,):
        return word
    if kinds == (bool,):
        if word not in _TRUTH:
            raise ParameterError(f"{keyword}: expected true or false, got {shown(value)}")
        return _TRUTH[word]
    try:
        return json_number(exact(value))
    except InputError as error:
        raise ParameterError(f"{keyword}: {error}") from None


def level(keyword: str, value: Value) -> Value:
    """Return a stored value as a factor's level, where a fraction is a number and a profile is its name."""
    if keyword == ORIGINAL:
        return str(value).removesuffix(PROFILE_ENDING)
    return float(exact(value)) if isinstance(value, str) and "/" in value else value


def levels(generator: str, arguments: Mapping[str, Value], factors: Iterable[str]) -> dict[str, Value]:
    """Return a call's level of each factor. An option that the call leaves out has its default."""
    options, found = options_of(generator), {}
    for keyword in factors:
        if keyword in arguments:
            found[keyword] = level(keyword, arguments[keyword])
        elif keyword in options:
            default = stored_value(generator, keyword, options[keyword].default, Originals())
            found[keyword] = level(keyword, default)
    return found


def varied_options(calls: Iterable[tuple[str, Mapping[str, Value]]]) -> tuple[str, ...]:
    """Return the options, other than the seed, that have several values among these generator calls."""
    listed = list(calls)
    given = dict.fromkeys(keyword for _, arguments in listed for keyword in arguments if keyword != "seed")
    rows = [levels(generator, arguments, given) for generator, arguments in listed]
    return tuple(keyword for keyword in given if len({row[keyword] for row in rows if keyword in row}) > 1)
