"""Compiling kernels once, and keeping them wherever this machine lets us write."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from reference_solver.kernels.linking import LinkingCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Without the runtime (_nrt), passing a tuple of arrays costs no reference counting.
_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": LinkingCompiler,
}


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
    """A folder named after all kernel sources: Numba itself notices a change in one file only."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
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


def kernel(function: Function) -> Function:
    """A compiled function that Python calls."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if (folder := cache_folder()) and hasattr(compiled, "enable_caching"):
        users_own, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = users_own
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A small compiled function that only other compiled code may call."""
    return _helper(function, forceinline=True)


def subroutine(function: Function) -> Function:
    """Like `inlined`, for a function too large or too rarely called to be copied into its callers."""
    return _helper(function, forceinline=False)


def _helper(function: Function, *, forceinline: bool) -> Function:
    compiled = numba.njit(forceinline=forceinline, no_cpython_wrapper=True, **_OPTIONS)(function)
    if resolve := getattr(compiled, "get_call_template", None):
        # Numba would compile the function anew for each constant that it is called with.
        compiled.get_call_template = lambda types, named: resolve(
            tuple(map(numba.types.unliteral, types)), named
        )
    return cast(Function, compiled)
