"""Write a new set's folder, whole or not at all."""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import attrs

from plp_data.catalog.checksums import SUMS, file_sum, read_sums, sums_chunks
from plp_data.catalog.folder import MANIFEST, RECIPES, REGISTRY, Dataset, is_set_folder
from plp_data.catalog.journal import exclusive_access, inside
from plp_data.catalog.manifest import Manifest, check_manifest, manifest_chunks
from plp_data.catalog.names import check_name
from plp_data.catalog.recipes import Recipe, check_recipe, recipe_chunks
from plp_data.catalog.registry import Record, plan_file, registry_chunks, status_of
from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.evaluation.score import evaluate
from plp_data.formats.files import Content, portable_gzip
from plp_data.formats.instances import instance_chunks
from plp_data.formats.solutions import solution_chunks
from plp_data.model.case import Case
from plp_data.model.errors import InputError, ParameterError, printable
from plp_data.model.instance import Instance
from plp_data.model.solution import Solution, plan_periods

README = "README.md"
GIT_ATTRIBUTES = b"# Git must not change the ends of lines, as SHA256SUMS would then be wrong.\n* -text\n"
_NOTHING: Mapping[str, Any] = MappingProxyType({})
Readme = Callable[[Sequence[Recipe], Mapping[str, Record]], str]


class NewMember(NamedTuple):
    """The case's plan is recorded if it is feasible. `arguments` must make the generator give it again."""

    stem: str
    case: Case
    split: str = "test"
    generator: str | None = None
    arguments: Mapping[str, Any] = _NOTHING
    factors: Mapping[str, Any] = _NOTHING
    grade: str | None = None
    plan_by: str | None = None


def write_dataset(
    folder: Path,
    manifest: Manifest,
    members: Iterable[NewMember],
    *,
    readme: Readme,
    files: Mapping[str, bytes] = _NOTHING,
    overwrite: bool = False,
) -> Dataset:
    """Write the set, one member at a time. `files` are the profiles that recipes name.

    A folder that holds the same set stays as it is. `overwrite` replaces another set's own files.
    """
    check_manifest(manifest)
    for name in files:
        check_name(name, "a profile's name")
    with _draft_for(folder) as draft:
        if folder.exists() and not is_set_folder(folder) and any(folder.glob("[!.]*")):
            raise ParameterError(f"{printable(str(folder))} holds files and is no set; choose another folder")
        recipes, records = _write_members(draft, manifest, members)
        lists = {
            MANIFEST: manifest_chunks(manifest),
            RECIPES: recipe_chunks(recipes),
            REGISTRY: registry_chunks(records),
        }
        _write(draft, lists | {name: [content] for name, content in files.items()})
        sums = {path.name: file_sum(path) for path in draft.iterdir()}
        notes = {README: [readme(recipes, records).encode()], ".gitattributes": [GIT_ATTRIBUTES]}
        _write(draft, {SUMS: sums_chunks(sums), **notes})
        _move_into_place(draft, folder, sums, overwrite)
    return Dataset(folder)


def _write(draft: Path, files: Mapping[str, Content]) -> None:
    for name, content in files.items():
        data = b"".join(content)
        (draft / name).write_bytes(portable_gzip(data) if name.endswith(".gz") else data)


def _write_members(
    draft: Path, manifest: Manifest, members: Iterable[NewMember]
) -> tuple[list[Recipe], dict[str, Record]]:
    recipes: dict[str, Recipe] = {}
    records = {}
    for member in members:
        name, instance = f"{manifest.name}/{member.stem}", member.case.instance
        recipe = Recipe(
            name=name,
            split=member.split,
            generator=member.generator,
            arguments=dict(member.arguments),
            sha256=instance.sha256,
            grade=member.grade,
            factors=dict(member.factors),
            sizes={"k": instance.k, "n": instance.n, "m": instance.m},
            objective=instance.objective,
        )
        check_recipe(recipe, manifest.name, set(manifest.factors))
        if recipes.setdefault(name.lower(), recipe) is not recipe:
            raise ParameterError(f"two members have the name {name}, in upper or lower case; rename one")
        if manifest.stores(recipe):
            records[name], plan = _first_record(name, instance, member)
            contents: dict[str, Content] = {f"{member.stem}.json.gz": instance_chunks(instance, name=name)}
            _write(draft, contents | ({plan_file(name): solution_chunks(plan)} if plan else {}))
    if not recipes:
        raise ParameterError("a set needs at least one instance")
    return list(recipes.values()), records


def _first_record(name: str, instance: Instance, member: NewMember) -> tuple[Record, Solution | None]:
    bound, given = closed_form_bound(instance), member.case.solution
    proof = bound.method + (f": {bound.infeasible}" if bound.infeasible else "")
    status = status_of(None, bound.value, infeasible=bound.infeasible is not None)
    record = Record(
        name=name, status=status, best=None, best_by=None, lower_bound=bound.value, bound_by=proof
    )
    if given is None or given.periods is None or not (score := evaluate(instance, given)).feasible:
        return record, None
    credit = member.plan_by or ("witness" if member.case.optimum is None else "planted")
    record = attrs.evolve(
        record, status=status_of(score.exact, bound.value), best=score.exact, best_by=credit
    )
    return record, Solution(plan_periods(instance, given), instance=name, instance_sha256=instance.sha256)


@contextmanager
def _draft_for(folder: Path) -> Iterator[Path]:
    if folder.exists() and not folder.is_dir():
        raise ParameterError(f"{printable(str(folder))} is a file; choose another name for the set's folder")
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    draft = nearest / f".plp-{os.urandom(8).hex()}.part"
    try:
        draft.mkdir()
        yield draft
    except OSError as error:
        fault = f"cannot be written: {error.strerror}; choose another path"
        raise InputError(fault, file=str(folder)) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _move_into_place(draft: Path, folder: Path, sums: Mapping[str, str], overwrite: bool) -> None:
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        draft.rename(folder)
    elif not is_set_folder(folder):
        _move_files(draft, folder)
    elif overwrite:
        with exclusive_access(folder):
            listed: dict[str, str] = {}
            with suppress(InputError):
                listed = read_sums(inside(folder, SUMS))
            _move_files(draft, folder)
            for path in list(folder.iterdir()):
                if path.name in listed and path.name not in sums and path.name.endswith((".json", ".gz")):
                    path.unlink()
    elif not all(_has(folder, name, file_sum(draft / name)) for name in (SUMS, *sums)):
        raise ParameterError(
            f"{printable(str(folder))} holds a set with other content; replace it and its records with "
            "--force, or choose another folder"
        )


def _has(folder: Path, name: str, expected: str) -> bool:
    return inside(folder, name).is_file() and file_sum(folder / name) == expected


def _move_files(draft: Path, folder: Path) -> None:
    for path in sorted(draft.iterdir()):
        path.replace(folder / path.name)
