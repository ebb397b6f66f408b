"""A campaign's folder: campaign.json, a file for each run and each plan, and results.csv."""

import json
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import attrs
import cattrs

from plp_data.campaigns.records import FORMAT, RunRecord, Settings, machine, versions
from plp_data.formats.files import Content, read_bytes, write_files
from plp_data.formats.json_text import check_format, json_text, parse_json
from plp_data.formats.solutions import solution_chunks
from plp_data.model.errors import InputError, ParameterError, in_file, printable
from plp_data.model.solution import Solution
from plp_data.tables.text import decode
from plp_data.tables.writing import csv_chunks

Stored = TypeVar("Stored")

SETTINGS_FILE, TABLE_FILE = "campaign.json", "results.csv"
_COLUMNS = [field.name for field in attrs.fields(RunRecord) if field.name != "trace"]


def run_name(settings: Settings, instance: int, solver: int, seed: int) -> str:
    """Numbered, so that any two names and labels give different, harmless file names."""

    def plain(position: int, text: str) -> str:
        return f"{position + 1}-{re.sub('[^A-Za-z0-9-]+', '-', text)[:60].strip('-')}"

    label, name = settings.solvers[solver].label, settings.instances[instance].name
    return f"{plain(solver, label)}/{plain(instance, name)}.seed{seed}"


def run_keys(settings: Settings) -> Iterator[tuple[int, int, int]]:
    """(instance, solver, seed), instance by instance, so that an unfinished campaign is still fair."""
    for instance in range(len(settings.instances)):
        for seed in range(1, settings.seeds + 1):
            for solver in range(len(settings.solvers)):
                yield instance, solver, seed


def _structured(path: Path, kind: type[Stored], cure: str) -> Stored:
    with in_file(str(path)):
        document = parse_json(decode(read_bytes(path)))
        if kind is Settings:
            check_format(document, FORMAT)
        try:
            return cattrs.structure(document, kind)
        except (cattrs.BaseValidationError, TypeError, ValueError) as error:
            raise InputError(f"{cattrs.transform_error(error)[0]}; {cure}") from None


def read_settings(folder: Path) -> Settings:
    if not (folder / SETTINGS_FILE).is_file():
        cure = "name a folder that plp-data bench wrote, or give an instance and a plan"
        raise InputError(f"there is no {SETTINGS_FILE} in it; {cure}", file=str(folder))
    return _structured(folder / SETTINGS_FILE, Settings, "restore the file")


def read_runs(folder: Path, settings: Settings) -> dict[tuple[int, int, int], RunRecord]:
    paths = {key: folder / "runs" / f"{run_name(settings, *key)}.json" for key in run_keys(settings)}
    cure = "delete the file, and bench repeats that run"
    return {key: _structured(path, RunRecord, cure) for key, path in paths.items() if path.exists()}


@contextmanager
def opened(folder: Path, settings: Settings) -> Iterator[None]:
    """Start a campaign here, or make sure that the one here is the same and not running."""
    shown_folder = printable(str(folder))
    if (folder / SETTINGS_FILE).exists():
        earlier = read_settings(folder)
        differing = [
            f.name for f in attrs.fields(Settings) if getattr(earlier, f.name) != getattr(settings, f.name)
        ]
        if differing:
            raise ParameterError(
                f"{shown_folder} holds a campaign with other settings ({', '.join(differing)}); "
                "repeat its command to resume it, or choose another folder"
            )
    elif folder.is_dir() and any(not path.name.startswith(".") for path in folder.iterdir()):
        raise ParameterError(f"{shown_folder} holds other files; choose a new or empty folder")
    else:
        document = {
            "format": FORMAT,
            "version": versions(),
            "machine": machine(),
            **cattrs.unstructure(settings),
        }
        write_files({folder / SETTINGS_FILE: [json.dumps(document, indent=1).encode()]}, overwrite=False)
    with (folder / SETTINGS_FILE).open("r+b") as lock:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # some network file systems have no locks
                try:
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    raise ParameterError(f"another bench is running in {shown_folder}; wait for it") from None
        yield


def save_run(folder: Path, name: str, record: RunRecord, solution: Solution | None) -> None:
    """The record comes last: a run counts as finished once it is there."""
    files: dict[Path, Content] = {}
    if record.plan is not None and solution is not None:
        files[folder / record.plan] = solution_chunks(solution)
    files[folder / "runs" / f"{name}.json"] = [json_text(cattrs.unstructure(record)).encode() + b"\n"]
    write_files(files, overwrite=True)


def write_table(folder: Path, runs: dict[tuple[int, int, int], RunRecord]) -> None:
    def cells(record: RunRecord) -> list[Any]:
        return [
            str(v).upper() if isinstance(v, bool) else v for v in (getattr(record, name) for name in _COLUMNS)
        ]

    rows = [cells(runs[key]) for key in sorted(runs)]
    write_files({folder / TABLE_FILE: csv_chunks([_COLUMNS, *rows])}, overwrite=True)
