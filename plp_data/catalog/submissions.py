"""Find out which instance each file in a folder of plans is for."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from plp_data.catalog.members import Member
from plp_data.catalog.selection import SETS
from plp_data.formats.files import bare_name, read_bytes
from plp_data.formats.json_text import format_family, looks_like_json, parse_json
from plp_data.model.errors import InputError
from plp_data.tables.text import decode

_PLAN_MARK = re.compile(r"\.(solution|plan(-[0-9]+)?|sol|out)$")


class Submission(NamedTuple):
    files: dict[str, list[Path]]  # by member name
    unmatched: list[Path]


def _key(name: str) -> str:
    """Return a key that is the same for perfect/0951, perfect-951 and perfect_0951. 0.05 keeps its zero."""
    return re.sub(r"(?<![0-9.])0+(?=[0-9])", "", re.sub(r"[/_]", "-", name))


def _spellings(name: str) -> set[str]:
    """The exact spellings tell apart names that have the same key, such as a_1 and a-01."""
    stem = name.rpartition("/")[2]
    return {stem, name.replace("/", "-"), _key(stem), _key(name)}


def match_files(folder: Path, members: Sequence[Member]) -> Submission:
    """Match each file in the folder to an instance.

    The file's name decides, with or without its folder's name. Failing that, the instance that the file names
    does.
    """
    if not folder.is_dir():
        raise InputError("this is not a folder; name the folder that holds the plans", file=str(folder))
    spellings = [(key, member.name) for member in members for key in _spellings(member.name)]
    set_names = {*SETS, *(member.dataset.name for member in members if member.dataset)}
    uses = Counter(key for key, _ in spellings)
    names = {key: name for key, name in spellings if uses[key] == 1} | {m.name: m.name for m in members}
    for member in members:
        with suppress(InputError):  # a broken instance is reported where its plan is scored
            names.setdefault(member.sha256 or member.load().sha256, member.name)
    if (folder / "campaign.json").is_file():
        folder = folder / "plans"
    submission = Submission({member.name: [] for member in members}, [])
    for path in sorted(folder.rglob("*")):
        if not path.is_file() or any(part.startswith(".") for part in path.relative_to(folder).parts):
            continue
        is_instance, claimed = _peek(path)
        stem = _PLAN_MARK.sub("", bare_name(path))
        # In small/01, the 01 must not be taken for tiny/01.
        bare = [] if path.parent.name in set_names and path.parent != folder else [stem, _key(stem)]
        in_folder = f"{path.parent.name}/{stem}"
        keys = [in_folder, _key(in_folder), *bare, *claimed, *map(_key, claimed)]
        if not is_instance:
            name = next((names[key] for key in keys if key in names), None)
            (submission.unmatched if name is None else submission.files[name]).append(path)
    return submission


def _peek(path: Path) -> tuple[bool, list[str]]:
    """Return whether the file is an instance, and the hash and name of the instance that it is a plan for."""
    with suppress(InputError):
        text = decode(read_bytes(path))
        if looks_like_json(text) and isinstance(document := parse_json(text), dict):
            claims = (document.get("instance_sha256"), document.get("instance"))
            return format_family(document) == "plp-instance", [c for c in claims if isinstance(c, str)]
    return False, []
