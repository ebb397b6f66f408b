"""A tuning's folder: tuning.json, the settings of each round, and campaigns that hold the runs."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock

from plp_data.formats.files import read_bytes, write_files
from plp_data.formats.json_text import check_format
from plp_data.model.errors import InputError, ParameterError, in_file, printable
from plp_data.tuning.space import Domain, Range, Setting

FORMAT = "plp-tuning/1"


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


@contextmanager
def opened(folder: Path, definition: dict[str, Any]) -> Iterator[None]:
    """Start a tuning here, or make sure that the one here is the same and not running."""
    path, shown_folder = folder / "tuning.json", printable(str(folder))
    if path.exists():
        earlier = _read(path)
        with in_file(str(path)):
            check_format(earlier, FORMAT)
        if differing := [name for name, value in definition.items() if earlier.get(name) != value]:
            raise ParameterError(
                f"{shown_folder} holds a tuning with other settings ({', '.join(differing)}); "
                "repeat its command to resume it, or choose another folder"
            )
    elif folder.is_dir() and any(not entry.name.startswith(".") for entry in folder.iterdir()):
        raise ParameterError(f"{shown_folder} holds other files; choose a new or empty folder")
    else:
        save(path, {"format": FORMAT} | definition)
    lock = filelock.FileLock(folder / ".lock", timeout=0)
    with suppress(OSError, NotImplementedError):  # some network file systems have no locks
        try:
            lock.acquire()
        except filelock.Timeout:
            raise ParameterError(f"another tune is running in {shown_folder}; wait for it") from None
    try:
        yield
    finally:
        lock.release()
