"""Loading bundled instances, and looking up what is known about them."""

from collections.abc import Iterator

from plp_data.catalog.locations import data_folder
from plp_data.catalog.recipes import Recipe, recipe_for, recipe_named, select
from plp_data.catalog.registry import Record, plan_file, shipped_registry
from plp_data.formats.solutions import read_solution
from plp_data.model.instance import Instance
from plp_data.model.objective import DEFAULT_OBJECTIVE
from plp_data.model.solution import Solution


def load(name: str) -> Instance:
    """A bundled instance, such as "perfect/0951"."""
    return recipe_named(name).load()


def load_set(selector: str) -> Iterator[Instance]:
    """The instances of a set or of a part of it, such as "random:test", loaded one at a time."""
    return map(Recipe.load, select(selector))


def best_known(instance: Instance | str) -> Record | None:
    """What is known about a bundled instance, given by name or recognised by its hash.

    None for any other instance, and for one with another objective than the default.
    """
    if isinstance(instance, str):
        return record_of(recipe_named(instance))
    recipe = recipe_for(instance) if instance.objective == DEFAULT_OBJECTIVE else None
    return record_of(recipe) if recipe else None


def record_of(recipe: Recipe) -> Record | None:
    if recipe.split == "test":
        return shipped_registry().get(recipe.name)
    optimum = None if recipe.generator == "random" else recipe.generate().optimum
    if optimum is None:
        return None
    origin = {"best_by": "planted", "bound_by": "closed form"}
    return Record(name=recipe.name, status="optimal", best=optimum, lower_bound=optimum, **origin)


def best_plan(recipe: Recipe) -> Solution | None:
    if recipe.split != "test":
        return recipe.generate().solution
    record = record_of(recipe)
    if record is None or record.best is None:
        return None
    return read_solution(data_folder("datasets") / plan_file(recipe.name), recipe.load())
