"""A tuning's folder: tuning.json, the settings of each round, and campaigns that hold the runs."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from plp_data.formats.files import read_bytes, write_files
from plp_data.formats.json_text import check_format
from plp_data.formats.locks import held_lock
from plp_data.model.errors import InputError, ParameterError, in_file, printable
from plp_data.tuning.space import Domain, Range, Setting

FORMAT = "plp-tuning/1"
_TUNING_FILE = "tuning.json"


def save(path: Path, document: Any) -> None:
    write_files({path: [json.dumps(document, indent=1).encode() + b"\n"]}, overwrite=True)


def _read(path: Path) -> Any:
    data = read_bytes(path)
    try:
        return json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is damaged ({error}); restore the file", file=str(path)) from None


def read_settings(path: Path, space: dict[str, Domain]) -> list[Setting]:
    def allows(domain: Domain, value: Any) -> bool:
        if not isinstance(domain, Range):
            return value in domain
        return isinstance(value, int if domain.whole else float) and domain.low <= value <= domain.high

    settings = _read(path)
    if not isinstance(settings, list) or not all(
        isinstance(s, dict) and s.keys() == space.keys() and all(allows(space[n], s[n]) for n in s)
        for s in settings
    ):
        raise InputError("these are not settings of this tuning; restore the file", file=str(path))
    return settings


def read_proposer(path: Path) -> str | None:
    """The library and version that proposed a round's settings. Older folders do not say."""
    if not path.exists():
        return None
    if not isinstance(proposer := _read(path), str):
        raise InputError("expected a library's name and version; restore the file", file=str(path))
    return proposer


def other_settings(folder: Path, names: str, difference: str = "") -> ParameterError:
    return ParameterError(
        f"{printable(str(folder))} holds a tuning with other settings ({names}){difference}; "
        "repeat its command on the same instances to resume it, or choose another folder"
    )


def _require_same_or_none(folder: Path, definition: dict[str, Any]) -> None:
    if (path := folder / _TUNING_FILE).exists():
        earlier = _read(path)
        with in_file(str(path)):
            check_format(earlier, FORMAT)
        # Older folders have their objectives only in the copies of the instances, which are checked too.
        earlier.setdefault("objectives", definition["objectives"])
        if differing := [name for name, value in definition.items() if earlier.get(name) != value]:
            raise other_settings(folder, ", ".join(differing))
    elif folder.is_dir() and any(not entry.name.startswith(".") for entry in folder.iterdir()):
        raise ParameterError(f"{printable(str(folder))} holds other files; choose a new or empty folder")


@contextmanager
def opened(folder: Path, definition: dict[str, Any]) -> Iterator[None]:
    """Start a tuning here, or make sure that the one here is the same and not running."""
    _require_same_or_none(folder, definition)  # before the lock leaves a file in a folder that is not ours
    with held_lock(folder / ".lock", "tune"):
        _require_same_or_none(folder, definition)
        if not (folder / _TUNING_FILE).exists():
            save(folder / _TUNING_FILE, {"format": FORMAT} | definition)
        yield
