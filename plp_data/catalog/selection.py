"""Find the set, and the members of it, that a text such as "random:test" or "./mine:test" selects."""

import os
from functools import cache
from pathlib import Path
from typing import NamedTuple

from plp_data.catalog.folder import RECIPES, REGISTRY, Dataset, Origin, is_set_folder
from plp_data.catalog.locations import data_folder
from plp_data.catalog.recipes import Recipe
from plp_data.formats.files import FilePath
from plp_data.model.errors import InputError, ParameterError, shown, suggestion

SETS = ("benchmark", "perfect", "random", "small", "industrial-like", "planted", "challenge", "tiny", "dated")


class Selection(NamedTuple):
    dataset: Dataset
    recipes: list[Recipe]
    single: bool  # one member was named


class _Parts(NamedTuple):
    head: str  # a set's name or its folder
    separator: str  # "/" before a member, ":" before a split or a grade
    part: str


@cache
def bundled(name: str) -> Dataset:
    return Dataset(data_folder("datasets") / name, bundled=True)


def datasets_in(root: Path) -> list[Dataset]:
    """Return the sets of a folder that is one set, that holds sets, or whose sets share one registry."""
    if root == data_folder("datasets"):
        return list(map(bundled, SETS))
    if is_set_folder(root):
        return [Dataset(root)]
    shares_registry = os.path.lexists(root / REGISTRY)
    found = [
        Dataset(folder, shared=not is_set_folder(folder))
        for folder in sorted(root.glob("[!.]*"))
        if is_set_folder(folder) or (shares_registry and os.path.lexists(folder / RECIPES))
    ]
    if not found:
        fault = "no set is here; name a set's folder, which has a dataset.json, or a folder of sets"
        raise InputError(fault if root.exists() else "no such folder; check the path", file=str(root))
    return found


def _by_name(text: str) -> _Parts:
    return _Parts(*text.partition("/" if "/" in text else ":"))


def _by_folder(text: str) -> _Parts | None:
    """A bundled set's name means that set even where a folder has the name; ./name means the folder."""
    readings = [_Parts(text, "", ""), _Parts(*text.rpartition(":"))]
    if not os.path.lexists(text):
        folder, member = os.path.split(text)
        readings.append(_Parts(folder, "/", member))
    return next((r for r in readings if r.head and r.head not in SETS and is_set_folder(r.head)), None)


def _parts(text: str) -> _Parts | None:
    return _by_folder(text) or (named if (named := _by_name(text)).head in SETS else None)


def names_set(text: str) -> bool:
    """Return whether the text means a set or a part of one, and not a single member."""
    parts = _parts(text)
    return parts is not None and parts.separator != "/"


def is_selector(text: str) -> bool:
    return _parts(text) is not None


def names_member(name: FilePath) -> bool:
    """Return whether an argument that should be an instance refers to a set. A file of that name wins."""
    if not isinstance(name, str) or os.path.isfile(name):  # noqa: PTH113 - Path raises for a long name
        return False
    return _by_folder(name) is not None or (_by_name(name).head in SETS and "." not in name)


def selector_text(selector: FilePath) -> str:
    """Return the selector as text. Path("./tiny") has lost its dot, but still means the folder."""
    text = os.fspath(selector)
    return f"./{text}" if not isinstance(selector, str) and text in SETS and is_set_folder(text) else text


def select(selector: FilePath, root: Path | None = None) -> Selection:
    """Return what the selector names. With `root`, the sets in that folder stand in for the bundled ones."""
    text = selector_text(selector)
    named, in_folder = _by_name(text), _by_folder(text)
    if in_folder and (root is None or in_folder.head != named.head or named.head == os.curdir):
        return _chosen(Dataset(in_folder.head), in_folder, text)
    others = None if root is None else {dataset.name: dataset for dataset in datasets_in(root)}
    names = SETS if others is None else list(others)
    if named.head in names:
        return _chosen(bundled(named.head) if others is None else others[named.head], named, text)
    if in_folder:
        return _chosen(Dataset(in_folder.head), in_folder, text)
    if named.head.startswith(".") or not named.head or os.path.lexists(named.head):
        raise ParameterError(
            f"there is no set at {shown(text)}; a set's folder has a dataset.json, and "
            "plp-data dataset create makes one"
        )
    hint = suggestion(named.head, names)
    raise ParameterError(f"there is no set {shown(named.head)}{hint}; the sets are {', '.join(names)}")


def _chosen(dataset: Dataset, parts: _Parts, text: str) -> Selection:
    recipes, (_, separator, part) = dataset.recipes, parts
    if not separator:
        return Selection(dataset, recipes, False)
    if separator == "/":
        chosen = [recipe for recipe in recipes if recipe.stem == part]
        chosen = chosen or [recipe for recipe in recipes if recipe.stem.lstrip("0") == part.lstrip("0")][:1]
        known = f"instances are {recipes[0].name} to {recipes[-1].name}"
    else:
        chosen = [recipe for recipe in recipes if part in (recipe.split, recipe.grade)]
        known = "parts are " + ", ".join(dict.fromkeys(p for r in recipes for p in (r.split, r.grade) if p))
    if not chosen:
        raise ParameterError(f"there is no {shown(text)}; that set's {known}")
    return Selection(dataset, chosen, separator == "/")


def member_named(name: FilePath) -> Origin:
    dataset, recipes, single = select(name)
    if not single:
        parts = _parts(os.fspath(name))
        example = f"{parts.head.rstrip('/') if parts else dataset.name}/{recipes[-1].stem}"
        raise ParameterError(f"{shown(name)} is a set; name one of its instances, such as {example}")
    return Origin(dataset, recipes[0])
