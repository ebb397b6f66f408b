"""Load the members of sets, and look up what is known about them."""

import os
from collections.abc import Iterator
from pathlib import Path

from plp_data.catalog.folder import Dataset, Origin, is_set_folder, remembered_origin, with_origin
from plp_data.catalog.registry import Record
from plp_data.catalog.selection import SETS, bundled, member_named, select
from plp_data.formats.files import FilePath
from plp_data.formats.instances import read_instance
from plp_data.model.instance import Instance, require_instance
from plp_data.model.objective import Objective
from plp_data.model.solution import Solution


def load(name: str) -> Instance:
    """Load one instance of a set.

    Args:
        name: The set and the number, such as "perfect/0951". Leading zeros may be left out. For a set of
            your own, give its folder and the member, as in "./mine/01".

    Returns:
        The instance, checked against its recorded hash.

    Raises:
        ParameterError: There is no such instance.
        InputError: The set's files are damaged.

    Example:
        >>> import plp_data
        >>> plp_data.load("perfect/951").name
        'perfect/0951'
    """
    dataset, recipe = member_named(name)
    return dataset.load(recipe)


def load_set(selector: FilePath) -> Iterator[Instance]:
    """Load the instances of a set, one at a time.

    Args:
        selector: A set ("random"), a split ("random:test"), a grade ("planted:hard") or one instance.
            The folder of a set can stand for the name, as in "./mine:test".

    Returns:
        An iterator over the instances, in the set's order.

    Raises:
        ParameterError: There is no such set or part. The message lists those that there are.
        InputError: The set's files are damaged.

    Example:
        >>> import plp_data
        >>> next(plp_data.load_set("random:test")).name
        'random/0951'
    """
    dataset, recipes, _ = select(selector)
    return map(dataset.load, recipes)


def best_known(instance: Instance | str) -> Record | None:
    """Look up the best value and the lower bound of a set's member.

    For a set that is not bundled, the record is that set's own claim, which `verify_dataset` checks.

    Args:
        instance: Its name, or the instance. One from `load` or `load_set` knows its set, and a bundled one
            is also recognised by its hash.

    Returns:
        The record. None for an instance that is in no set, has another objective than it has in its set, or
        is a bundled training instance without a planted optimum.

    Raises:
        ParameterError: No instance has that name.
        InputError: The argument is neither a name nor an instance.

    Example:
        >>> import plp_data
        >>> plp_data.best_known("perfect/0951").status
        'optimal'
    """
    known = _known(instance)
    return known.dataset.record(known.recipe) if known else None


def best_plan(instance: Instance | str) -> Solution | None:
    """Load the plan that has the best known value of a set's member.

    Args:
        instance: Its name, or the instance. One from `load` or `load_set` knows its set, and a bundled one
            is also recognised by its hash.

    Returns:
        The plan, or None where `best_known` has no best value.

    Raises:
        ParameterError: No instance has that name.
        InputError: The argument is neither a name nor an instance.

    Example:
        >>> import plp_data
        >>> instance = plp_data.load("perfect/0951")
        >>> plp_data.evaluate(instance, plp_data.best_plan(instance)).objective
        0.0
    """
    known = _known(instance)
    return known.dataset.plan(known.recipe) if known else None


def _known(instance: Instance | str) -> Origin | None:
    if isinstance(instance, str):
        return member_named(instance)
    require_instance(instance)
    origin = origin_of(instance)
    return origin if origin and instance.objective == origin.recipe.objective else None


def origin_of(instance: Instance) -> Origin | None:
    """Return the set that the instance was loaded from, or else the bundled set that has its hash."""
    return remembered_origin(instance) or next(filter(None, (_in(bundled(n), instance) for n in SETS)), None)


def _in(dataset: Dataset, instance: Instance) -> Origin | None:
    recipe = dataset.recipe_for(instance)
    return Origin(dataset, recipe) if recipe else None


def read_member_file(path: FilePath) -> Instance:
    """Read an instance file. One that lies in a set's folder, and is a member, remembers that set."""
    instance, folder = read_instance(path), Path(path).parent
    if os.fspath(path) == "-" or not is_set_folder(folder):
        return instance
    return with_origin(instance, _in(Dataset(folder), instance))


def under_objective(instance: Instance, objective: Objective) -> Instance:
    """Return the instance with this objective, still remembering its set."""
    return with_origin(instance.replace(objective=objective), remembered_origin(instance))
