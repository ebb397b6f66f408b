"""Change several files of a registry as one step, so that a kill at any point leaves it consistent.

The new files are first written to a draft folder. Renaming that folder to the journal is the one moment at
which the change takes effect. The files are then moved from the journal to their places. Readers prefer a
file in the journal, and the next writer finishes what a killed one left there.

The folder may be a stranger's, so no link in it is followed, and only records are taken from a journal.
"""

import re
import shutil
import stat
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from plp_data.catalog.checksums import SUMS, file_sum, read_sums, sums_chunks
from plp_data.formats.files import Content, write_files
from plp_data.formats.locks import held_lock
from plp_data.model.errors import InputError

WORK_FILES = _JOURNAL, _DRAFT, _LOCK = ".journal", ".journal.draft", ".lock"
_RECORD_FILE = re.compile(rf"{SUMS}|registry\.json|(\w[^/]*/)?\w[^/]*\.(solution|certificate)\.json\.gz")
_WAIT_SECONDS = 120


def inside(root: Path, name: str) -> Path:
    """Return the path of a file in the folder, having made sure that opening it does not lead elsewhere."""
    path = root
    for part in name.split("/"):
        path /= part
        try:
            mode = path.lstat().st_mode
        except OSError:  # whoever opens it will say why
            break
        if not (stat.S_ISREG(mode) or stat.S_ISDIR(mode)):
            fault = "this is a link or a device, which a set may not hold; put the file itself in its place"
            raise InputError(fault, file=str(path))
    return root / name


def current_file(root: Path, name: str) -> Path:
    """Return the path at which the file `name` of a registry's folder is to be read."""
    if _RECORD_FILE.fullmatch(name) and (pending := inside(root, f"{_JOURNAL}/{name}")).exists():
        return pending
    return inside(root, name)


@contextmanager
def exclusive_access(root: Path) -> Iterator[None]:
    """Wait until no other command changes the folder, and keep them out. Read the registry after this."""
    with held_lock(inside(root, _LOCK), "update", wait_seconds=_WAIT_SECONDS):
        with _changing(root):
            _finish(root)
        yield


def commit_files(root: Path, files: Mapping[str, Content]) -> None:
    """Replace all of these files, named relative to `root`, or none. The caller has exclusive access.

    Only their own lines of SHA256SUMS change, so that damage to another file still shows.
    """
    sums = read_sums(root / SUMS) if inside(root, SUMS).exists() else None
    for name in files:
        inside(root, name)
    draft = root / _DRAFT
    with _changing(root):
        try:
            draft.mkdir()
            write_files({draft / name: content for name, content in files.items()}, overwrite=True)
            if sums is not None:
                sums |= {name: file_sum(draft / name) for name in files}
                write_files({draft / SUMS: sums_chunks(sums)}, overwrite=True)
            draft.rename(root / _JOURNAL)
        except InputError as error:
            raise (error.__context__ or error) from None  # the draft's name would mean nothing to the user
        finally:
            _finish(root)


def _finish(root: Path) -> None:
    shutil.rmtree(inside(root, _DRAFT), ignore_errors=True)
    journal = inside(root, _JOURNAL)
    if journal.exists():
        for name in pending_files(root):
            (journal / name).replace(inside(root, name))
        shutil.rmtree(journal)


def pending_files(root: Path) -> list[str]:
    """Return the names of the files that wait in the journal, and refuse any that no update has left."""
    journal = inside(root, _JOURNAL)
    names = sorted(path.relative_to(journal).as_posix() for path in journal.rglob("*"))
    files = [name for name in names if inside(journal, name).is_file()]
    for name in files:
        if not _RECORD_FILE.fullmatch(name) or not (root / name).parent.is_dir():
            raise InputError("no update has left this file; remove it", file=str(journal / name))
    return files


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
