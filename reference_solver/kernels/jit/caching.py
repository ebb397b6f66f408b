"""This module keeps compiled kernels on disk. A fault in the cache costs a compilation and nothing more.

Numba's own cache raises an error for a file that it cannot read or write, and runs damaged machine code
unchecked. Here each compiled kernel is one file that begins with its checksum, and there is no index.
"""

import hashlib
import logging
import os
import pickle
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from reference_solver.kernels.jit.support import shortcuts_are_safe

_KERNELS = Path(__file__).parent.parent
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def _cache_roots() -> Iterator[Path]:
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if os.environ.get(variable):
            yield Path(os.environ[variable], "plp-data")
    with suppress(RuntimeError):
        yield Path.home() / ".cache" / "plp-data"
    with suppress(OSError):
        yield Path(tempfile.gettempdir(), f"plp-data-{os.getuid() if hasattr(os, 'getuid') else 'cache'}")


@cache
def cache_folder() -> Path | None:
    """Return the folder for compiled kernels, or None if this machine lets us write nowhere.

    Its name is a hash of every source file under kernels/, because a kernel holds code from many of them.
    """
    sources = b"".join(path.read_bytes() for path in sorted(_KERNELS.rglob("*.py")))
    for root in _cache_roots():
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code gets run, so it may not come from a folder that another user controls.
            if hasattr(os, "getuid") and root.lstat().st_uid != os.getuid():
                continue
            folder = root / hashlib.sha256(sources).hexdigest()[:16]
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def enable_cache(compiled: Any) -> None:
    """Make a Numba function keep its machine code on disk, if there is a folder and Numba allows it."""
    stock = getattr(compiled, "_cache", None)
    if hasattr(stock, "load_overload") and hasattr(stock, "save_overload") and (folder := cache_folder()):
        files = _KernelFiles(compiled.py_func, folder)
        compiled._cache.load_overload, compiled._cache.save_overload = files.load, files.save


class _KernelFiles:
    """The files of one kernel, of which there is one for each signature.

    Both methods catch every exception, since a private name that Numba has changed may raise any.
    """

    def __init__(self, function: Any, folder: Path) -> None:
        self._function = function
        self._folder = folder

    def load(self, signature: Any, context: Any) -> Any:
        """Return the compiled kernel, or None if its file is missing, unreadable or damaged."""
        with suppress(Exception):
            from numba.core.compiler import CompileResult

            context.refresh()
            path = self._path(signature, context.codegen())
            content = path.read_bytes()
            checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum == _checksum(path, code):
                return CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save(self, signature: Any, result: Any) -> None:
        """Write the compiled kernel to its file, or say in a note that this failed."""
        try:
            from numba.core.serialize import dumps

            if result.library.has_dynamic_globals:  # such code holds addresses of this process
                return
            path, code = self._path(signature, result.codegen), dumps(result._reduce())
            self._folder.mkdir(mode=0o700, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self._folder) as scratch:
                draft = Path(scratch, path.name)
                draft.write_bytes(_checksum(path, code) + code)
                draft.replace(path)
        except Exception as error:
            _announce_unsaved(self._folder, getattr(error, "strerror", None) or str(error))

    def _path(self, signature: Any, codegen: Any) -> Path:
        function = self._function
        kernel = (function.__module__, function.__code__.co_code, [str(kind) for kind in signature])
        compiler = (sys.implementation.cache_tag, numba.__version__, shortcuts_are_safe())
        key = hashlib.sha256(repr((kernel, compiler, codegen.magic_tuple())).encode()).hexdigest()
        return self._folder / f"{function.__name__}-{key[:24]}.kernel"


def _checksum(path: Path, code: bytes) -> bytes:
    """Hash the file's name too, so that one kernel's file is never taken for another's."""
    return hashlib.sha256(path.name.encode() + code).digest()


@cache
def _announce_unsaved(folder: Path, reason: str) -> None:
    logging.getLogger("reference_solver").warning(
        "note: the compiled solver could not be kept in %s (%s), so the next run compiles it again; "
        "set NUMBA_CACHE_DIR to choose another folder",
        folder,
        reason,
    )
