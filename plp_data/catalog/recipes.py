"""A recipe says what a member of a set is: its name, split and hash, and the generator call that makes it."""

import json
import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs

from plp_data.catalog.names import check_name
from plp_data.formats.files import Content
from plp_data.formats.json_text import check_object, json_text
from plp_data.formats.objectives import objective_document, objective_from_document
from plp_data.formats.profiles import profile_from_document, profile_sha256
from plp_data.generators.custom import generate_custom
from plp_data.generators.dated import generate_dated
from plp_data.generators.like import twin_of
from plp_data.generators.perfect import generate_perfect
from plp_data.generators.planted import generate_planted
from plp_data.generators.random import generate_random
from plp_data.model.case import Case
from plp_data.model.errors import Faults, InputError, shown
from plp_data.model.objective import DEFAULT_OBJECTIVE, Objective

SPLITS = ("test", "train")
_SHA256 = re.compile("[0-9a-f]{64}")


def _like(original: Mapping[str, Any], **options: Any) -> Case:
    """Unlike `generate_like`, this opens no file, whatever a recipe says."""
    profile = profile_from_document(original)
    defaults: dict[str, Any] = {"k": None, "n": None, "m": None, "seed": None, "blind": False, "version": 1}
    return twin_of(profile, profile_sha256(profile), **defaults | options)


GENERATORS: dict[str, Callable[..., Case]] = {
    "perfect": generate_perfect,
    "random": generate_random,
    "planted": generate_planted,
    "dated": generate_dated,
    "custom": generate_custom,
    "like": _like,
}


@attrs.frozen(kw_only=True)
class Recipe:
    """A member that was taken from a file has no generator. The fields stand in their order in the file."""

    name: str
    split: str
    generator: str | None = None
    arguments: dict[str, Any] = attrs.Factory(dict)
    sha256: str
    grade: str | None = None
    factors: dict[str, Any] = attrs.Factory(dict)
    sizes: dict[str, int] = attrs.Factory(dict)
    objective: Objective = DEFAULT_OBJECTIVE

    @property
    def stem(self) -> str:
        return self.name.partition("/")[2]

    @property
    def profile_file(self) -> str | None:
        """Return the file of the set that holds the profile of a twin, unless the recipe itself holds it."""
        original = self.arguments.get("original")
        return original if self.generator == "like" and isinstance(original, str) else None

    def size(self, which: str) -> Any:
        """Return k, n or m without loading the instance."""
        return self.sizes.get(which, self.arguments.get(which))


def recipe_chunks(recipes: Iterable[Recipe]) -> Content:
    for recipe in recipes:
        fields = attrs.asdict(recipe, recurse=False)
        fields["objective"] = recipe.objective != DEFAULT_OBJECTIVE and objective_document(recipe.objective)
        yield f"{json_text({key: value for key, value in fields.items() if value})}\n".encode()


def parse_recipes(text: str, set_name: str, factors: Iterable[str]) -> list[Recipe]:
    recipes: dict[str, Recipe] = {}
    faults, declared = Faults(), set(factors)
    for number, line in enumerate(text.rstrip().split("\n") if text.strip() else [], start=1):
        try:
            recipe = _recipe(_parsed(line), set_name, declared)
            if recipes.setdefault(recipe.name.lower(), recipe) is not recipe:
                raise InputError(f"the name {recipe.name} is taken, if upper and lower case count as one")
        except InputError as error:
            faults.add(f"line {number}: not a recipe ({error.faults[0]}); restore the file")
    faults.raise_any()
    if not recipes:
        raise InputError("it holds no recipes; restore the file")
    return list(recipes.values())


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text[:20]} is not a finite number")
    return number


_DECODER = json.JSONDecoder(parse_float=_finite, parse_constant=_finite)


def _parsed(line: str) -> Any:
    """A generator must get the floats that it was first given, and not the decimals of `parse_json`."""
    try:
        return _DECODER.decode(line)
    except (ValueError, RecursionError) as error:
        raise InputError(str(error)) from None


def _recipe(document: Any, set_name: str, factors: set[str]) -> Recipe:
    faults = Faults()
    check_object(document, "", ("name", "split", "sha256"), attrs.fields_dict(Recipe), faults)
    faults.raise_any()
    if "objective" in document:
        document["objective"] = objective_from_document(document["objective"], "objective", faults)
        faults.raise_any()
    recipe = Recipe(**document)
    check_recipe(recipe, set_name, factors)
    return recipe


def check_recipe(recipe: Recipe, set_name: str, factors: set[str]) -> None:
    def require(holds: object, key: str, expected: str) -> None:
        if not holds:
            raise InputError(f"{key}: expected {expected}, got {shown(getattr(recipe, key))}")

    require(isinstance(recipe.name, str) and recipe.name.startswith(f"{set_name}/"), "name", f"{set_name}/…")
    check_name(recipe.stem, "name")
    require(recipe.split in SPLITS, "split", "test or train")
    require(isinstance(recipe.sha256, str) and _SHA256.fullmatch(recipe.sha256), "sha256", "a hash")
    require(recipe.generator in (None, *GENERATORS), "generator", "a generator that this plp-data has")
    for key in ("arguments", "factors", "sizes"):
        require(isinstance(getattr(recipe, key), dict), key, "an object")
    require(recipe.factors.keys() <= factors, "factors", "only those that dataset.json lists")
    values = recipe.factors.values()
    require(not any(isinstance(value, list | dict) for value in values), "factors", "single values")
    sizes = [recipe.size(which) for which in "knm"]
    require(all(size is None or type(size) is int for size in sizes), "sizes", "whole numbers")
    if recipe.grade is not None:
        check_name(recipe.grade, "grade")
    if (file := recipe.profile_file) is not None:
        check_name(file, "original")
        require(file.endswith(".profile.json"), "arguments", "an original that ends in .profile.json")
