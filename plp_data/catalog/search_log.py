"""Remember what `dataset improve` has tried on a set, so that the next run tries something else.

The log lies in the user's cache, because it is nothing to publish. It only saves time: nothing is proven by
it, and one that is damaged or cannot be written counts as empty.
"""

import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from plp_data.catalog.folder import RECIPES, Dataset
from plp_data.formats.files import read_bytes, write_files
from plp_data.model.errors import InputError

_UNUSABLE = (InputError, OSError, RuntimeError)  # Path.home raises the last where there is no home


class Tried(NamedTuple):
    """This counts the searches of one instance, and describes the last one for a bound."""

    searches: int = 0
    bound_seconds: float = 0.0
    bound_reached: float = 0.0
    bound_version: str = ""


def _cache_folder() -> Path:
    chosen = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(chosen or Path.home() / ".cache", "plp-data", "searches")


def _log_file(dataset: Dataset) -> Path:
    """A set that is made anew in the same folder gets another file."""
    recipes = dataset.folder.resolve() / RECIPES
    identity = os.fsencode(f"{recipes} {recipes.stat().st_mtime_ns}")
    return _cache_folder() / f"{hashlib.sha256(identity).hexdigest()[:32]}.json"


def read_log(dataset: Dataset) -> dict[str, Tried]:
    """Return what was tried, by the instances' names."""
    try:
        entries = json.loads(read_bytes(_log_file(dataset))).items()
        return {name: Tried(int(a), float(b), float(c), str(d)) for name, (a, b, c, d) in entries}
    except (*_UNUSABLE, ValueError, TypeError, AttributeError, OverflowError):
        return {}


def write_log(dataset: Dataset, log: Mapping[str, Tried]) -> None:
    with suppress(*_UNUSABLE):
        write_files({_log_file(dataset): [json.dumps(log).encode()]}, overwrite=True)
