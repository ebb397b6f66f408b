"""Load bundled instances, and look up what is known about them."""

from collections.abc import Iterator

from plp_data.catalog.journal import current_file
from plp_data.catalog.locations import data_folder
from plp_data.catalog.recipes import Recipe, recipe_for, recipe_named, select
from plp_data.catalog.registry import Record, plan_file, shipped_registry
from plp_data.formats.solutions import read_solution
from plp_data.model.instance import Instance, require_instance
from plp_data.model.objective import DEFAULT_OBJECTIVE
from plp_data.model.solution import Solution


def load(name: str) -> Instance:
    """Load a bundled instance.

    Args:
        name: The set and the number, such as "perfect/0951". Leading zeros may be left out.

    Returns:
        The instance, checked against its recorded hash.

    Raises:
        ParameterError: There is no such instance.
        InputError: The installed data is damaged.

    Example:
        >>> import plp_data
        >>> plp_data.load("perfect/951").name
        'perfect/0951'
    """
    return recipe_named(name).load()


def load_set(selector: str) -> Iterator[Instance]:
    """Load the instances of a bundled set, one at a time.

    Args:
        selector: A set ("random"), a split ("random:test"), a grade ("planted:hard") or one instance.

    Returns:
        An iterator over the instances, in the order of their numbers.

    Raises:
        ParameterError: There is no such set or part. The message lists those that there are.
        InputError: The installed data is damaged.

    Example:
        >>> import plp_data
        >>> next(plp_data.load_set("random:test")).name
        'random/0951'
    """
    return map(Recipe.load, select(selector))


def best_known(instance: Instance | str) -> Record | None:
    """Look up the best value and the lower bound of a bundled instance.

    Args:
        instance: Its name, or the instance, which is recognised by its hash.

    Returns:
        The record. None for an instance that is not bundled, has another objective than the default, or is
        a training instance without a planted optimum.

    Raises:
        ParameterError: No bundled instance has that name.
        InputError: The argument is neither a name nor an instance.

    Example:
        >>> import plp_data
        >>> plp_data.best_known("perfect/0951").status
        'optimal'
    """
    recipe = _recipe(instance)
    return record_of(recipe) if recipe else None


def best_plan(instance: Instance | str) -> Solution | None:
    """Load the plan that has a bundled instance's best known value.

    Args:
        instance: Its name, or the instance, which is recognised by its hash.

    Returns:
        The plan, or None where `best_known` has no best value.

    Raises:
        ParameterError: No bundled instance has that name.
        InputError: The argument is neither a name nor an instance.

    Example:
        >>> import plp_data
        >>> instance = plp_data.load("perfect/0951")
        >>> plp_data.evaluate(instance, plp_data.best_plan(instance)).objective
        0.0
    """
    recipe = _recipe(instance)
    return plan_of(recipe) if recipe else None


def _recipe(instance: Instance | str) -> Recipe | None:
    if isinstance(instance, str):
        return recipe_named(instance)
    require_instance(instance)
    return recipe_for(instance) if instance.objective == DEFAULT_OBJECTIVE else None


def record_of(recipe: Recipe) -> Record | None:
    if recipe.split == "test":
        return shipped_registry().get(recipe.name)
    optimum = None if recipe.generator == "random" else recipe.generate().optimum
    if optimum is None:
        return None
    origin = {"best_by": "planted", "bound_by": "closed form"}
    return Record(name=recipe.name, status="optimal", best=optimum, lower_bound=optimum, **origin)


def plan_of(recipe: Recipe) -> Solution | None:
    if recipe.split != "test":
        return recipe.generate().solution
    record = record_of(recipe)
    if record is None or record.best is None:
        return None
    return read_solution(current_file(data_folder("datasets"), plan_file(recipe.name)), recipe.load())
