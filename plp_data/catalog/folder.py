"""A set is a folder. This module reads any such folder, whether it is bundled or a stranger's."""

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import attrs

from plp_data.catalog.journal import commit_files, current_file
from plp_data.catalog.manifest import Manifest, read_manifest
from plp_data.catalog.names import check_name
from plp_data.catalog.recipes import GENERATORS, Recipe, parse_recipes
from plp_data.catalog.registry import (
    FILE,
    Record,
    plan_file,
    read_own_registry,
    read_registry,
    registry_chunks,
)
from plp_data.formats.files import Content, FilePath, read_bytes
from plp_data.formats.instances import read_instance
from plp_data.formats.json_text import parse_json
from plp_data.formats.solutions import read_solution
from plp_data.model.case import Case
from plp_data.model.errors import InputError, ParameterError, in_file, printable
from plp_data.model.instance import Instance
from plp_data.model.solution import Solution
from plp_data.tables.text import decode

MANIFEST, RECIPES, REGISTRY = "dataset.json", "recipes.jsonl", FILE
_ORIGIN = "_origin"


def is_set_folder(path: FilePath) -> bool:
    """Two of its three lists make a set, so that the loss of one is reported as that."""
    return sum(os.path.lexists(Path(path, name)) for name in (MANIFEST, RECIPES, REGISTRY)) >= 2


class Dataset:
    """A set's folder, whose files are read when they are needed. All names of files are relative to `root`.

    With `shared`, the folder has no manifest, and the registry of several sets lies in the folder above it.
    No command creates that layout, but users' folders that have it must stay readable.
    """

    def __init__(self, folder: FilePath, *, bundled: bool = False, shared: bool = False) -> None:
        self.folder, self.bundled, self.shared = Path(folder).absolute(), bundled, shared
        self.root = self.folder.parent if shared else self.folder
        self._prefix = f"{self.folder.name}/" if shared else ""
        if shared:
            check_name(self.folder.name, "the set's name")
            self.manifest = Manifest(self.folder.name, stores_training=False)
        else:
            self.manifest = read_manifest(self.path(MANIFEST))
        self.name = self.manifest.name
        self._records: tuple[object, dict[str, Record]] = None, {}

    def path(self, file: str) -> Path:
        return current_file(self.root, file)

    def instance_file(self, name: str) -> str:
        return f"{self._prefix}{name.partition('/')[2]}.json.gz"

    def plan_file(self, name: str) -> str:
        return plan_file(name, shared=self.shared)

    def certificate_file(self, name: str) -> str:
        return f"{self._prefix}{name.partition('/')[2]}.certificate.json.gz"

    @cached_property
    def _recipes_text(self) -> str:
        with in_file(str(path := self.path(self._prefix + RECIPES))):
            return decode(read_bytes(path))

    @cached_property
    def recipes(self) -> list[Recipe]:
        with in_file(str(self.folder / RECIPES)):
            return parse_recipes(self._recipes_text, self.name, self.manifest.factors)

    @cached_property
    def _by_name(self) -> dict[str, Recipe]:
        return {recipe.name: recipe for recipe in self.recipes}

    def recipe(self, name: str) -> Recipe:
        return self._by_name[name]

    def recipe_for(self, instance: Instance) -> Recipe | None:
        """Recognise a member by its hash. Its name only decides between members that have the same hash."""
        if instance.sha256 not in self._recipes_text:  # most instances are in no set, and cost no parsing
            return None
        same = [recipe for recipe in self.recipes if recipe.sha256 == instance.sha256]
        return min(same, key=lambda recipe: recipe.name != instance.name, default=None)

    def is_stored(self, recipe: Recipe) -> bool:
        return self.manifest.stores(recipe)

    def generate(self, recipe: Recipe) -> Case:
        assert recipe.generator is not None
        arguments = dict(recipe.arguments)
        if recipe.profile_file:
            with in_file(str(path := self.path(self._prefix + recipe.profile_file))):
                arguments["original"] = parse_json(decode(read_bytes(path)))
        try:
            case = GENERATORS[recipe.generator](**arguments)
        except (TypeError, ParameterError) as error:
            fault = f"the recipe of {recipe.name} is not a generator call: {printable(str(error))}"
            raise InputError(fault, file=str(self.folder / RECIPES)) from None
        solution: Solution | None = case.solution and attrs.evolve(case.solution, instance=recipe.name)
        return Case(case.instance.replace(name=recipe.name), solution, case.optimum)

    def load(self, recipe: Recipe) -> Instance:
        """Read a member from its file, or generate it if the set does not store it."""
        path = self.path(self.instance_file(recipe.name)) if self.is_stored(recipe) else None
        instance = read_instance(path) if path else self.generate(recipe).instance
        for key in ("sha256", "name", "objective"):
            if getattr(instance, key) != getattr(recipe, key):
                what = "hash" if key == "sha256" else key
                cure = "reinstall plp-data" if self.bundled else "get a fresh copy of the set"
                fault = f"the instance does not have its recorded {what}; {cure}"
                raise InputError(fault, file=str(path or recipe.name))
        return with_origin(instance, Origin(self, recipe))

    def read_records(self) -> dict[str, Record]:
        """Read the registry afresh, and check it. A shared one has the records of the other sets too."""
        return read_registry(self.root, shared=self.shared)

    def record(self, recipe: Recipe) -> Record | None:
        if self.is_stored(recipe):
            return self._current_records().get(recipe.name)
        optimum = None if recipe.generator == "random" else self.generate(recipe).optimum
        if optimum is None:
            return None
        origin = {"best_by": "planted", "bound_by": "closed form"}
        return Record(name=recipe.name, status="optimal", best=optimum, lower_bound=optimum, **origin)

    def _current_records(self) -> dict[str, Record]:
        try:
            status = self.path(REGISTRY).stat()
        except OSError:
            return self.read_records()  # which says what is wrong
        if (version := (status.st_ino, status.st_mtime_ns, status.st_size)) != self._records[0]:
            self._records = version, read_own_registry(self.root) if self.bundled else self.read_records()
        return self._records[1]

    def plan(self, recipe: Recipe) -> Solution | None:
        if not self.is_stored(recipe):
            return self.generate(recipe).solution
        record = self.record(recipe)
        if record is None or record.best is None:
            return None
        return read_solution(self.path(self.plan_file(recipe.name)), self.load(recipe))

    def commit(self, records: Mapping[str, Record], files: Mapping[str, Content]) -> None:
        """Save the registry and these files in one step. The caller has exclusive access to `root`."""
        commit_files(self.root, {**files, REGISTRY: registry_chunks(records, shared=self.shared)})
        self._records = None, {}

    @property
    def caveat(self) -> str | None:
        """Return a sentence that says whose claims the records are, unless they are ours."""
        if self.bundled:
            return None
        return (
            f"the best values and bounds are those that the set in {printable(str(self.folder))} claims; "
            "plp-data dataset verify checks them"
        )


class Origin(NamedTuple):
    dataset: Dataset
    recipe: Recipe


def with_origin(instance: Instance, origin: Origin | None) -> Instance:
    """Let the instance remember its set. No copy or pickle of it does, so a solver never learns the set."""
    vars(instance)[_ORIGIN] = origin
    return instance


def remembered_origin(instance: Instance) -> Origin | None:
    origin: Origin | None = vars(instance).get(_ORIGIN)
    return origin
