"""Change several files of a registry as one step, so that a kill at any point leaves it consistent.

The new files are first written to a draft folder. Renaming that folder to the journal is the one moment at
which the change takes effect. The files are then moved from the journal to their places. Readers prefer a
file in the journal, and the next writer finishes what a killed one left there.
"""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from plp_data.formats.files import Content, write_files
from plp_data.formats.locks import held_lock
from plp_data.model.errors import InputError

_JOURNAL, _DRAFT, _LOCK = ".journal", ".journal.draft", ".lock"
_WAIT_SECONDS = 120


def current_file(root: Path, name: str) -> Path:
    """Return the path at which the file `name` of a registry's folder is to be read."""
    pending = root / _JOURNAL / name
    return pending if pending.exists() else root / name


@contextmanager
def exclusive_access(root: Path) -> Iterator[None]:
    """Wait until no other command changes the folder, and keep them out. Read the registry after this."""
    with held_lock(root / _LOCK, "update", wait_seconds=_WAIT_SECONDS):
        with _changing(root):
            _finish(root)
        yield


def commit_files(root: Path, files: Mapping[str, Content]) -> None:
    """Replace all of these files, named relative to `root`, or none. The caller has exclusive access."""
    with _changing(root):
        try:
            (root / _DRAFT).mkdir()
            write_files({root / _DRAFT / name: content for name, content in files.items()}, overwrite=True)
            (root / _DRAFT).rename(root / _JOURNAL)
        except InputError as error:
            raise (error.__context__ or error) from None  # the draft's name would mean nothing to the user
        finally:
            _finish(root)


def _finish(root: Path) -> None:
    shutil.rmtree(root / _DRAFT, ignore_errors=True)
    journal = root / _JOURNAL
    if journal.exists():
        for path in sorted(filter(Path.is_file, journal.rglob("*"))):
            path.replace(root / path.relative_to(journal))
        shutil.rmtree(journal)


@contextmanager
def _changing(root: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"the records cannot be written: {error.strerror}. Make the folder writable, or name a copy of "
            "it with --datasets, and run the command again",
            file=str(root),
        ) from None
