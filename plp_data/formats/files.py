"""These functions read bytes within the size limit, and write files whole or not at all."""

import gzip
import io
import os
import struct
import sys
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from plp_data.model.errors import InputError, LimitError, ParameterError, in_file, printable
from plp_data.model.limits import MAX_FILE_BYTES

FilePath = str | os.PathLike[str]
Content = Iterable[bytes]

_CHUNK = 1 << 20
_STORED_BLOCK = 0xFFFF
_GZIP_MAGIC = b"\x1f\x8b"


class WriteError(InputError):
    """A file cannot be written. `reason` says why without the cure, for callers that know a better one."""

    reason: str


def _write_error(reason: str, cure: str = "") -> WriteError:
    error = WriteError(f"{reason}; {cure}" if cure else reason)
    error.reason = reason
    return error


def display_name(path: FilePath) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def bare_name(path: FilePath) -> str:
    """Return the file's name without its folder and endings."""
    name = Path(path).name.removesuffix(".gz")
    for ending in (".json", ".csv", ".tsv", ".txt", ".xlsx"):
        name = name.removesuffix(ending)
    return name


def solution_path(instance_path: Path) -> Path:
    """Return x.solution.json for x.json, and x.solution.json.gz for x.json.gz."""
    packed = ".gz" if instance_path.suffix == ".gz" else ""
    return instance_path.with_name(f"{bare_name(instance_path)}.solution.json{packed}")


def read_bytes(path: FilePath) -> bytes:
    """Return the content of a file, or of standard input for "-", inflated if it is gzipped."""
    with in_file(display_name(path)):
        try:
            if path == "-":
                return _read_stream(sys.stdin.buffer)
            with Path(path).open("rb") as stream:
                _check_size(os.fstat(stream.fileno()).st_size)
                return _read_stream(stream)
        except FileNotFoundError:
            raise InputError("no such file; check the path") from None
        except IsADirectoryError:
            raise InputError("this is a folder; name a file") from None
        except UnicodeEncodeError:
            raise InputError("this system's locale cannot spell the name; use a UTF-8 locale") from None
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(
                f"the gzip data is truncated or damaged ({error}); copy the file again"
            ) from None
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(f"past the limit of {MAX_FILE_BYTES // 10**6} MB for a file after decompression")


def _chunks(stream: IO[bytes] | gzip.GzipFile) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        _check_size(size)
        yield chunk


def _read_stream(stream: IO[bytes]) -> bytes:
    buffer = io.BytesIO()
    buffer.writelines(_chunks(stream))
    data = buffer.getvalue()
    if not data.startswith(_GZIP_MAGIC):
        return data
    # Deflate shrinks 1,032 times at most. What may be a bomb is measured first, and not kept.
    if len(data) * 1032 > MAX_FILE_BYTES:
        for _ in _chunks(gzip.GzipFile(fileobj=io.BytesIO(data))):
            pass
    return gzip.GzipFile(fileobj=io.BytesIO(data)).read()


def write_files(contents: Mapping[Path, Content], *, overwrite: bool) -> None:
    """Write all the files or none, gzipped where the name ends in .gz.

    Without `overwrite`, a file that exists with other content is an error.
    """
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            with _writing(path):
                if path.exists() and not path.is_file():  # a pipe or /dev/null must not be replaced
                    with path.open("wb") as stream:
                        stream.writelines(content)
                    continue
                path.parent.mkdir(parents=True, exist_ok=True)
                drafts[path] = _draft_in(path.resolve().parent)
                _write_draft(drafts[path], content, compress=path.suffix == ".gz")
                if not overwrite and path.exists() and not _same_content(path, drafts[path]):
                    cure = "replace it with --force, or choose another path"
                    raise ParameterError(f"{printable(str(path))} exists with other content; {cure}")
        for path, draft in drafts.items():
            with _writing(path):
                draft.replace(path.resolve())
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def check_writable(path: Path) -> None:
    """Fail now, before long work, where writing would fail afterwards."""
    with _writing(path):
        if path.is_file() or not path.exists():
            folder = next(parent for parent in path.resolve().parents if parent.exists())
            probe = _draft_in(folder)
            probe.touch(exist_ok=False)
            probe.unlink()


def _draft_in(folder: Path) -> Path:
    return folder / f".plp-{os.urandom(8).hex()}.part"


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    with in_file(str(path)):
        try:
            if path.is_dir():
                raise _write_error("this is a folder", "name a file")
            yield
        except (FileExistsError, NotADirectoryError):
            raise _write_error("cannot be written: a file stands where its folder should be") from None
        except OSError as error:
            raise _write_error(f"cannot be written: {error.strerror}", "choose another path") from None


def _write_draft(draft: Path, content: Content, *, compress: bool) -> None:
    with draft.open("xb") as stream:
        if compress:
            with gzip.GzipFile(filename="", mode="wb", fileobj=stream, mtime=0, compresslevel=6) as packed:
                packed.writelines(content)
        else:
            stream.writelines(content)


def portable_gzip(data: bytes) -> bytes:
    """Return a gzip file that is the same on every platform, because it stores the data uncompressed.

    Python comes with zlib on some systems and with zlib-ng on others, and their bytes differ at every level.
    """
    parts = [_GZIP_MAGIC, b"\x08", bytes(6), b"\xff"]
    for start in range(0, len(data) or 1, _STORED_BLOCK):
        block, is_last = data[start : start + _STORED_BLOCK], start + _STORED_BLOCK >= len(data)
        parts += [struct.pack("<BHH", is_last, len(block), len(block) ^ 0xFFFF), block]
    return b"".join([*parts, struct.pack("<II", zlib.crc32(data), len(data) % 2**32)])


def _same_content(path: Path, draft: Path) -> bool:
    try:
        return path.read_bytes() == draft.read_bytes() or read_bytes(path) == read_bytes(draft)
    except InputError:
        return False
