"""Find the instances that a SET argument names: a set, a part of one, or a folder of files."""

import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from plp_data.catalog.folder import Dataset
from plp_data.catalog.lookup import read_member_file
from plp_data.catalog.recipes import Recipe
from plp_data.catalog.selection import is_selector, names_set, select
from plp_data.formats.files import bare_name, read_bytes
from plp_data.formats.plain_instances import holds_plain_instance
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance

_PLAN_NAME = re.compile(r"(.*)\.(?:solution|plan[-0-9]*)", re.DOTALL)


class Member(NamedTuple):
    name: str
    load: Callable[[], Instance]
    sha256: str | None = None  # where it is known without loading
    plain: bool = False  # known, without loading, to have none of the rules of plp-instance/2
    plans: tuple[Path, ...] = ()  # the files beside it that are named as its plans
    dataset: Dataset | None = None
    recipe: Recipe | None = None

    @property
    def factors(self) -> dict[str, Any]:
        return self.recipe.factors if self.recipe else {}


def member_of(dataset: Dataset, recipe: Recipe) -> Member:
    plain = recipe.generator not in (None, "dated")
    return Member(recipe.name, partial(dataset.load, recipe), recipe.sha256, plain, (), dataset, recipe)


def is_set(text: str) -> bool:
    return Path(text).is_dir() or (names_set(text) and not Path(text).is_file())


def members_of(text: str) -> list[Member]:
    """Return the instances of the set or folder that the text names.

    A set's name means the set even where a folder has that name; ./name means the folder.
    """
    path = Path(text)
    if names_set(text) or not path.exists():
        if not is_selector(text) and {"/", "\\", "."} & set(text):
            raise InputError("no such folder or file; check the path", file=text)
        dataset, recipes, _ = select(text)
        return [member_of(dataset, recipe) for recipe in recipes]
    files = [path]
    if path.is_dir():
        files = _instance_files(path)
    if not files:
        raise InputError(
            "the folder holds no instance files (.json or .json.gz, or plain numbers in .txt)", file=text
        )
    members: dict[str, Member] = {}
    plans = _plan_files(files[0].parent)
    for file in files:
        if (name := bare_name(file)) in members:
            raise InputError(f"two files have the name {name}; remove or rename one", file=text)
        members[name] = Member(name, partial(read_member_file, file), plans=tuple(plans.get(name, ())))
    return list(members.values())


def _plan_files(folder: Path) -> dict[str, list[Path]]:
    """Return the files NAME.solution.json, NAME.plan.json, NAME.plan-2.csv and the like, grouped by NAME."""
    plans = defaultdict(list)
    with suppress(OSError):  # a single file can be readable in a folder that cannot be listed
        for file in sorted(folder.iterdir()):
            if (match := _PLAN_NAME.fullmatch(bare_name(file))) and file.is_file():
                plans[match[1]].append(file)
    return plans


def _instance_files(folder: Path) -> list[Path]:
    """Return the instance files of a folder.

    A .txt file is left out if it is a plan, a note, or the export of a JSON file beside it.
    """
    files = [file for file in folder.iterdir() if file.is_file() and not file.name.startswith(".")]
    found = list(filter(_is_instance_name, files))
    names = set(map(bare_name, found))
    for file in files:
        if file.name.endswith((".txt", ".txt.gz")) and bare_name(file) not in names:
            found += [file] if holds_plain_instance(read_bytes(file)) else []
    return sorted(found)


def _is_instance_name(file: Path) -> bool:
    is_plan = _PLAN_NAME.fullmatch(bare_name(file))
    is_other = is_plan or file.name.startswith(".") or bare_name(file).endswith(".profile")
    return file.name.endswith((".json", ".json.gz")) and not is_other
