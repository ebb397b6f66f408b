"""Which instances to tune on, in which stages, and which to hold out."""

import hashlib
import logging
import os
import re
from collections.abc import Sequence
from pathlib import Path

from plp_data.catalog.members import Member, members_of
from plp_data.catalog.selection import SETS, bundled, selector_text
from plp_data.formats.files import FilePath
from plp_data.formats.instances import read_instance, write_instance
from plp_data.formats.objectives import chosen_objective
from plp_data.model.errors import ParameterError, counted, printable, shown
from plp_data.model.instance import Instance
from plp_data.model.numbers import Number
from plp_data.model.source import without_book_columns
from plp_data.tuning.folder import other_settings

_USUAL_COUNT = 12


def _drawn(selector: FilePath, seed: int) -> list[Member]:
    """Without copies, in an order that only the seed and the instances' contents decide."""
    members = [m._replace(sha256=m.sha256 or m.load().sha256) for m in members_of(selector_text(selector))]
    distinct = {member.sha256: member for member in members}.values()
    return sorted(distinct, key=lambda member: hashlib.sha256(f"{seed} {member.sha256}".encode()).digest())


def split(
    selector: FilePath, compare_on: FilePath | None, count: int | None, held_out: int | None, seed: int
) -> tuple[list[Member], list[Member]]:
    """The instances to tune on, and others to compare on."""
    members = _drawn(selector, seed)
    if count is None:
        spared = 0 if compare_on is not None else held_out or (len(members) + 1) // 2
        count = max(min(_USUAL_COUNT, len(members) - spared), 1)
    tuning, others = members[:count], members[count:]
    if len(tuning) < count:
        raise ParameterError(f"instances: the set has only {len(members)} different ones; ask for fewer")
    if compare_on is None:
        held_out = held_out or min(_USUAL_COUNT, len(others))
    else:
        seen = {member.sha256 for member in tuning}
        others = [member for member in _drawn(compare_on, seed) if member.sha256 not in seen]
    if len(others) < (held_out or 1):
        raise ParameterError(
            f"tuning on {counted(count, 'instance')} leaves {len(others)} to compare on, which is too few; "
            "lower --instances or --held-out, or name other instances with --compare-on"
        )
    recipes = [recipe for name in SETS for recipe in bundled(name).recipes]
    recipes += [member.recipe for member in members if member.recipe]
    tests = {recipe.sha256 for recipe in recipes if recipe.split == "test"}
    if found := sum(member.sha256 in tests for member in members):
        logging.getLogger(__name__).warning(
            "warning: %s holds %s of a test split, and results on what was tuned on are no fair test; "
            "tune on a training split, such as random:train",
            printable(os.fspath(selector)),
            counted(found, "instance"),
        )
    return tuning, others[:held_out]


def stages(members: Sequence[Member]) -> list[Sequence[Member]]:
    """Each stage doubles the instances seen. The first has at least two, as one is too little to judge by."""
    ends = [len(members)]
    while ends[0] >= 4:
        ends.insert(0, ends[0] // 2)
    return [members[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def with_objective(member: Member, kind: str | None, weights: str | Sequence[Number] | None) -> Member:
    """With the parts of the objective that the user gave in place of its own."""

    def load() -> Instance:
        instance = member.load()
        return instance.replace(objective=chosen_objective(instance.objective, kind, weights))

    return member._replace(load=load)


def _copy_at(place: int, folder: Path) -> Path | None:
    """Found by its place, so that an instance which was renamed is not stored, and counted, twice."""
    return min(folder.glob(f"{place:03}-*.json.gz"), default=None)


def require_same_copies(members: Sequence[Member], folder: Path, tuning: Path) -> None:
    """The stored scores are those of the copies, so the copies must still be what is asked for."""
    for place, member in enumerate(members, 1):
        if (path := _copy_at(place, folder)) is None:
            continue
        old, new = read_instance(path), member.load()
        if old.sha256 != new.sha256:
            raise other_settings(tuning, "instances", f": {printable(str(path))} is not {shown(member.name)}")
        if old.objective != new.objective:
            difference = f": its {shown(member.name)} has {old.objective}, not {new.objective}"
            raise other_settings(tuning, "objectives", difference)


def stored(members: Sequence[Member], folder: Path) -> Path:
    """As a folder for `bench`, so that a training instance is not generated again for each round."""
    for place, member in enumerate(members, 1):
        if _copy_at(place, folder) is None:
            path = folder / f"{place:03}-{re.sub('[^A-Za-z0-9]+', '-', member.name)[:60]}.json.gz"
            write_instance(without_book_columns(member.load()), path)
    return folder
