"""The versions of the libraries that a solver's results depend on."""

import re
import tempfile
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from plp_data.execution.processes import child_process, wait_for
from plp_data.model.errors import ParameterError

_PACKAGES = {"Numba": "numba", "HiGHS": "highspy", "PuLP": "pulp"}
_BANNER_SECONDS = 10


def library_versions(solver: str, options: Mapping[str, Any]) -> str:
    """Such as "Numba 0.61.2, HiGHS 1.11.0"."""
    if solver == "mip":
        return _backend_versions(str(options.get("backend", "HiGHS")))
    return ", ".join(map(_installed, ("Numba", "HiGHS") if solver == "hybrid" else ("Numba",)))


@cache
def _installed(library: str) -> str:
    try:
        return f"{library} {metadata.version(_PACKAGES[library])}"
    except metadata.PackageNotFoundError:
        return f"{library} of an unknown version"


@cache
def _backend_versions(backend: str) -> str:
    if backend.upper() == "HIGHS":
        return _installed("HiGHS")
    return f"{_installed('PuLP')}, {_cbc_version(backend) or f'{backend} of an unknown version'}"


def _cbc_version(backend: str) -> str | None:
    """CBC is a program, which may have been installed apart from PuLP, so it is asked itself."""
    import pulp

    from reference_solver.mip.backends import CBC, checked_backend

    try:
        if (name := checked_backend(backend, None)) not in CBC:
            return None
        words = [pulp.getSolver(name, msg=False).available(), "-quit"]
        with tempfile.TemporaryDirectory() as folder:
            with child_process(words, stdout=Path(folder, "banner")) as cbc:
                wait_for(cbc, _BANNER_SECONDS)
            banner = Path(folder, "banner").read_text(errors="replace")
    except (ParameterError, OSError):
        return None
    found = re.search(r"Version: *(\S+)", banner)
    return f"CBC {found[1]}" if found else None
