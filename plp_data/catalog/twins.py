"""This generator stands here because it reads files and the names of sets, which `generators` may not."""

import os
from collections.abc import Mapping
from typing import Any

from plp_data.catalog.lookup import load
from plp_data.catalog.selection import names_member
from plp_data.formats.files import FilePath
from plp_data.formats.profiles import profile_from_document, profile_sha256, read_instance_or_profile
from plp_data.generators.like import twin_of
from plp_data.generators.profiling import profile_of
from plp_data.model.case import Case
from plp_data.model.instance import Instance
from plp_data.model.profile import Profile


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
        original: An instance, a set's member such as "random/0951", the path of an instance or a profile,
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
    return load(str(name)) if names_member(name) else read_instance_or_profile(name)
