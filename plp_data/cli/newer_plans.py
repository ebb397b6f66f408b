"""This module finds a later plan for the same instance, so that `export` is not given an old one unawares."""

import re
from contextlib import suppress
from pathlib import Path

from plp_data.formats.solutions import read_solution
from plp_data.model.errors import PLPError
from plp_data.model.instance import Instance
from plp_data.model.solution import Solution

# A solution file names its instance's hash before its assignment.
_HEAD_BYTES = 4096
_DIGEST = re.compile(rb'"instance_sha256":\s*"([0-9a-f]{64})"')


def is_solution_file(path: Path) -> bool:
    return _digest_in(path) is not None


def newer_plan(given: Path, instance: Instance, plan: Solution) -> Path | None:
    """Return the newest plan for the instance in the given one's folder, if it is later and differs."""
    newest = newest_plan(given.parent, instance)
    with suppress(OSError, PLPError):
        if newest and newest.stat().st_mtime_ns > given.stat().st_mtime_ns:
            other = read_solution(newest, instance)
            if other.periods is not None and other.assignment != plan.assignment:
                return newest
    return None


def newest_plan(folder: Path, instance: Instance) -> Path | None:
    """Return the solution file for this instance that was last written in the folder, if there is one."""
    with suppress(OSError):
        files = [path for path in folder.glob("*.json") if path.is_file()]
        files.sort(key=lambda path: path.stat().st_mtime_ns, reverse=True)
        return next((path for path in files if _digest_in(path) == instance.sha256), None)
    return None


def _digest_in(path: Path) -> str | None:
    with suppress(OSError):
        if path.is_file():  # a pipe can be read only once
            with path.open("rb") as stream:
                head = stream.read(_HEAD_BYTES)
            if b'"plp-solution/' in head and (match := _DIGEST.search(head)):
                return match[1].decode()
    return None
