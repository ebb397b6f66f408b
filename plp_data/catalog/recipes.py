"""A named set is a list of recipes, each with the generator call that makes an instance and its hash."""

import json
import os
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import attrs

from plp_data.catalog.locations import data_folder
from plp_data.formats.files import FilePath, read_bytes
from plp_data.formats.instances import read_instance
from plp_data.formats.profiles import profile_from_document, profile_sha256, read_instance_or_profile
from plp_data.generators.custom import generate_custom
from plp_data.generators.dated import generate_dated
from plp_data.generators.like import twin_of
from plp_data.generators.perfect import generate_perfect
from plp_data.generators.planted import generate_planted
from plp_data.generators.profiling import profile_of
from plp_data.generators.random import generate_random
from plp_data.model.case import Case
from plp_data.model.errors import InputError, ParameterError, shown, suggestion
from plp_data.model.instance import Instance
from plp_data.model.profile import Profile
from plp_data.model.solution import Solution

SETS = {
    "perfect": "The paper's R2 recipe; every optimum is 0",
    "random": "The paper's R3 recipe",
    "small": "The paper's R4 recipe",
    "industrial-like": "Synthetic stand-ins with the sizes of the paper's R1",
    "planted": "Proven optima that sorting and cutting misses, in three grades",
    "challenge": "Proven optima that none of our solvers has found",
    "tiny": "Solved exactly, with the three goals in conflict",
    "dated": "Calendars, deadlines and replans (plp-instance/2)",
}


# This generator stands here because it reads files and bundled names, which `generators` may not.
def generate_like(
    original: Instance | FilePath | Mapping[str, Any],
    *,
    k: int | None = None,
    n: int | None = None,
    m: int | None = None,
    seed: int | None = None,
    blind: bool = False,
    version: int = 1,
) -> Case:
    """Generate a twin, which is a new instance that resembles a given one.

    The twin keeps the objective, the product mix, each product's demands, the priority levels with their
    links, and the tightness of the capacities. It leaves out ids, names and calendar rules. An instance and
    its profile give the same twin.

    Args:
        original: An instance, a bundled name such as "random/0951", the path of an instance or a profile,
            or a profile as a dict.
        k: Orders. By default as many as the original has.
        n: Periods. By default as many as the original has.
        m: Products. By default as many as the original has.
        seed: The same seed gives the same instance, in every release. None takes a fresh one.
        blind: Leave the seed out of the instance, for competitions.
        version: The generator's version.

    Returns:
        A case whose `solution` is a feasible plan. Its optimum is not known.

    Raises:
        InputError: The file is missing, or the instance or the profile is malformed.
        ParameterError: A size is out of range, or there are fewer orders than products.

    Example:
        >>> import plp_data
        >>> plp_data.generate_like("random/0951", k=500, seed=1).instance.k
        500
    """
    if isinstance(original, Mapping):
        opened: Instance | Profile = profile_from_document(original)
    elif isinstance(original, str | os.PathLike):
        opened = open_original(original)
    elif isinstance(original, Instance):
        opened = original
    else:
        raise TypeError(f"expected an Instance, a name, a path or a profile, got {type(original).__name__}")
    profile = profile_of(opened) if isinstance(opened, Instance) else opened
    return twin_of(profile, profile_sha256(profile), k=k, n=n, m=m, seed=seed, blind=blind, version=version)


def open_original(name: FilePath) -> Instance | Profile:
    return recipe_named(str(name)).load() if names_bundled_instance(name) else read_instance_or_profile(name)


GENERATORS: dict[str, Callable[..., Case]] = {
    "perfect": generate_perfect,
    "random": generate_random,
    "planted": generate_planted,
    "dated": generate_dated,
    "custom": generate_custom,
    "like": generate_like,
}


@attrs.frozen
class Recipe:
    name: str
    split: str
    generator: str
    arguments: dict[str, Any]
    sha256: str
    grade: str | None = None

    @property
    def set_name(self) -> str:
        return self.name.partition("/")[0]

    def file(self, root: Path) -> Path:
        return root / f"{self.name}.json.gz"

    def generate(self) -> Case:
        case = GENERATORS[self.generator](**self.arguments)
        instance = case.instance.replace(name=self.name)
        solution: Solution | None = case.solution and attrs.evolve(case.solution, instance=self.name)
        return Case(instance, solution, case.optimum)

    def load(self, root: Path | None = None) -> Instance:
        """Read a test instance from its file, or make a training instance with its generator."""
        root = root or data_folder("datasets")
        instance = read_instance(self.file(root)) if self.split == "test" else self.generate().instance
        if instance.sha256 != self.sha256:
            raise InputError(
                "the instance does not have its recorded hash; reinstall plp-data", file=self.name
            )
        return instance


def read_recipes(root: Path, set_name: str) -> list[Recipe]:
    path = root / set_name / "recipes.jsonl"
    recipes = []
    for number, line in enumerate(read_bytes(path).splitlines(), start=1):
        try:
            recipes.append(Recipe(**json.loads(line)))
        except (ValueError, TypeError) as error:
            raise InputError(
                f"line {number}: not a recipe ({error}); restore the file", file=str(path)
            ) from None
    if not recipes:
        raise InputError("it holds no recipes; restore the file", file=str(path))
    return recipes


@cache
def _shipped(set_name: str) -> list[Recipe]:
    return read_recipes(data_folder("datasets"), set_name)


def recipes_of(set_name: str, root: Path | None = None) -> list[Recipe]:
    return _shipped(set_name) if root is None else read_recipes(root, set_name)


def is_bundled(text: str) -> bool:
    """Return whether the text begins with a set's name, as "perfect:test" and "perfect/0951" do."""
    return text.replace(":", "/").partition("/")[0] in SETS


def names_bundled_instance(name: FilePath) -> bool:
    """Return whether an argument means a bundled instance. A file of the same name wins."""
    return isinstance(name, str) and is_bundled(name) and not Path(name).is_file() and "." not in name


def select(selector: str, root: Path | None = None) -> list[Recipe]:
    """Return the recipes that a text such as "perfect", "planted:hard" or "perfect/0951" selects."""
    set_name, separator, part = selector.partition("/" if "/" in selector else ":")
    if set_name not in SETS:
        hint = suggestion(set_name, SETS)
        raise ParameterError(f"there is no set {shown(set_name)}{hint}; the sets are {', '.join(SETS)}")
    recipes = recipes_of(set_name, root)
    if not separator:
        return recipes
    if separator == "/":
        chosen = [r for r in recipes if r.name.partition("/")[2].lstrip("0") == part.lstrip("0")]
        known = f"instances are {recipes[0].name} to {recipes[-1].name}"
    else:
        chosen = [recipe for recipe in recipes if part in (recipe.split, recipe.grade)]
        known = "parts are " + ", ".join(dict.fromkeys(p for r in recipes for p in (r.split, r.grade) if p))
    if not chosen:
        raise ParameterError(f"there is no {shown(selector)}; that set's {known}")
    return chosen


def recipe_named(name: str) -> Recipe:
    recipes = select(name)
    if "/" not in name:
        raise ParameterError(f"{shown(name)} is a set; name one of its instances, such as {recipes[-1].name}")
    return recipes[0]


def recipe_for(instance: Instance) -> Recipe | None:
    """Return the recipe of a bundled instance, which is recognised by its hash and not by its name."""
    return next((r for set_name in SETS for r in recipes_of(set_name) if r.sha256 == instance.sha256), None)
