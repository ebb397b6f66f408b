"""Prove a set again: every file, instance, plan, value and bound. Nothing that the set says is trusted."""

import pkgutil
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import attrs

from plp_data.catalog.certificates import MAX_SHORTFALL, read_certificate
from plp_data.catalog.folder import REGISTRY, Dataset
from plp_data.catalog.generator_options import ORIGINAL, levels
from plp_data.catalog.inventory import file_faults
from plp_data.catalog.recipes import SPLITS, Recipe
from plp_data.catalog.registry import Record, read_registry, status_of
from plp_data.catalog.selection import SETS, Selection, bundled, datasets_in, select
from plp_data.evaluation.bounds.certificate import BadCertificate
from plp_data.evaluation.bounds.closed_form import Bound, closed_form_bound
from plp_data.evaluation.score import breaches, evaluate
from plp_data.formats.files import FilePath, read_bytes
from plp_data.formats.instances import instance_chunks
from plp_data.formats.solutions import read_solution
from plp_data.model.case import Case
from plp_data.model.errors import ParameterError, PLPError, shown
from plp_data.model.instance import Instance
from plp_data.model.numbers import bound_text

PROOF_STEPS = 1_000_000


class Verification(NamedTuple):
    """`verify_dataset` returns what it found. Its docstring explains the fields."""

    passed: bool
    instances: int
    faults: list[dict[str, str]]
    searched: list[str]
    within_rounding: list[str]
    unproven: list[str]


def verify_dataset(
    selector: FilePath | Sequence[FilePath],
    *,
    split: str | None = None,
    bounds: bool = False,
    datasets: FilePath | None = None,
    progress: Callable[[float, str], None] | None = None,
) -> Verification:
    """Check a set's files, instances and records, as `plp-data dataset verify` does.

    Each instance is generated again and compared with its hash and its file, each plan is scored again, and
    each bound, optimum and infeasibility is proven again. Only a bound below the best value that plp-data's
    own registry has for the same instance is left unproven, unless you ask for `bounds`.

    Args:
        selector: A set, a part of one or one instance, such as "./mine" or "random:test", or a list of
            these. An empty list means all the sets.
        split: "test" or "train", to verify only those instances.
        bounds: Also prove the bounds that plp-data ships.
        datasets: A folder whose sets stand in for the bundled ones.
        progress: Called before each instance, with the fraction that is done and the instance's name.

    Returns:
        Whether the set `passed`, the number of `instances`, and the `faults`, each a dictionary with the
        keys "instance" and "fault". Three lists name the instances whose bound was `searched` for want of a
        certificate, was proven only to `within_rounding`, or was left `unproven`.

    Raises:
        ParameterError: There is no such set, part or split.
        InputError: The set's manifest, recipes or registry cannot be read.

    Example:
        >>> import plp_data
        >>> plp_data.verify_dataset("planted/01").passed
        True
    """
    selections = _selections(selector, None if datasets is None else Path(datasets), split)
    total, done = sum(len(selection.recipes) for selection in selections), 0
    prover, faults = _Prover(bounds), []
    for dataset, recipes, _ in selections:
        records = dataset.read_records()
        for recipe in recipes:
            if progress:
                progress(done / total, recipe.name)
            try:
                for fault in _faults(dataset, recipe, records.get(recipe.name), prover):
                    faults.append((recipe.name, fault))
            except PLPError as error:
                faults.append((recipe.name, str(error)))
            done += 1
        faults += _strangers(dataset, records)
        faults += _hidden_claims(dataset, records)
        if not dataset.shared:
            faults += file_faults(dataset, recipes, records)
    listed = [{"instance": name, "fault": fault} for name, fault in dict.fromkeys(faults)]
    return Verification(not faults, total, listed, prover.searched, prover.within_rounding, prover.unproven)


def _selections(
    selector: FilePath | Sequence[FilePath], root: Path | None, split: str | None
) -> list[Selection]:
    """Return one selection for each set, so that its registry and its list of files are read once."""
    texts = selector if isinstance(selector, Sequence) and not isinstance(selector, str) else [selector]
    selections = [select(text, root) for text in texts] or [
        Selection(dataset, dataset.recipes, False)
        for dataset in (map(bundled, SETS) if root is None else datasets_in(root))
    ]
    by_folder: dict[Path, Selection] = {}
    for dataset, recipes, _ in selections:
        merged = by_folder.setdefault(dataset.folder, Selection(dataset, [], False))
        merged.recipes.extend(recipe for recipe in recipes if split in (None, recipe.split))
    if not any(selection.recipes for selection in by_folder.values()):
        cure = "choose the other one" if split in SPLITS else "use test or train"
        raise ParameterError(f"--split: there is no instance in a split {shown(split)}; {cure}")
    return list(by_folder.values())


def _strangers(dataset: Dataset, records: dict[str, Record]) -> Iterator[tuple[str, str]]:
    """Yield the entries of the registry that belong to no instance."""
    stored = {recipe.name for recipe in dataset.recipes if dataset.is_stored(recipe)}
    for name in records:
        owner = name.partition("/")[0]
        is_neighbours = dataset.shared and owner != dataset.name and (dataset.root / owner).is_dir()
        if name not in stored and not is_neighbours:
            yield name, "the registry has an entry for it, but the set stores no such instance"


def _hidden_claims(dataset: Dataset, records: dict[str, Record]) -> Iterator[tuple[str, str]]:
    """We verify a journal's registry, but people read the one in its place. So that may not claim more."""
    if dataset.path(REGISTRY) == dataset.root / REGISTRY:
        return
    for name, old in read_registry(dataset.root, shared=dataset.shared, journal=False).items():
        if name not in records or not _follows_from(old, records[name]):
            yield name, f"{REGISTRY} claims more than its newer copy in .journal does; restore the set"


def _follows_from(old: Record, new: Record) -> bool:
    return (
        old.lower_bound <= new.lower_bound
        and (old.best is None or (new.best is not None and new.best <= old.best))
        and old.status
        == status_of(old.best, old.lower_bound, infeasible=old.status == new.status == "infeasible")
    )


@attrs.define
class _Prover:
    """A prover proves recorded bounds again, and lists the instances where no certificate did so exactly.

    The proofs belong to our solvers, which build on this package. So they are found by their names.
    """

    all_bounds: bool
    searched: list[str] = attrs.Factory(list)
    within_rounding: list[str] = attrs.Factory(list)
    unproven: list[str] = attrs.Factory(list)

    def faults(self, instance: Instance, record: Record, dataset: Dataset) -> Iterator[str]:
        stored = None if record.status == "infeasible" else read_certificate(dataset, record.name)
        # An optimum is never taken to within rounding.
        if stored is None or (stored.shortfall and record.status == "optimal"):
            yield from self._search_faults(instance, record)
            return
        proven_by = pkgutil.resolve_name("reference_solver.bounds.certificates:proven_by")
        try:
            proven = proven_by(instance, stored.certificate)
        except BadCertificate as error:
            yield f"{dataset.certificate_file(record.name)} proves nothing: {error}; restore the file"
            return
        if proven + stored.shortfall < record.lower_bound:
            missing = f"{float(record.lower_bound - proven):.3g}"
            yield f"the certificate proves {bound_text(proven)}, which is {missing} below the recorded bound"
        elif proven < record.lower_bound:
            self.within_rounding.append(record.name)

    def _search_faults(self, instance: Instance, record: Record) -> Iterator[str]:
        if not record.bound_by.startswith("exhaustive search"):
            self.searched.append(record.name)
        bound_in_steps = pkgutil.resolve_name("reference_solver.bounds:bound_in_steps")
        found = bound_in_steps(instance, partial(_shows, record=record), PROOF_STEPS)
        if _shows(found, record):
            return
        missing, fault = record.lower_bound - found.value, f"was not proven again in {PROOF_STEPS:,} steps"
        if record.status == "infeasible":
            yield f"infeasibility {fault}"
        elif record.status == "optimal" or missing > MAX_SHORTFALL:
            yield f"the lower bound {fault}; the search ended {float(missing):.3g} below it"
        else:
            self.within_rounding.append(record.name)


def _faults(dataset: Dataset, recipe: Recipe, record: Record | None, prover: _Prover) -> Iterator[str]:
    case = dataset.generate(recipe) if recipe.generator else Case(dataset.load(recipe))
    instance = case.instance
    yield from _recipe_faults(recipe, instance)
    if not dataset.is_stored(recipe):
        return
    file = dataset.instance_file(recipe.name)
    if recipe.generator and read_bytes(dataset.path(file)) != b"".join(instance_chunks(instance)):
        yield f"the instance file {file} is not what its recipe gives"
    if record is None:
        yield "the registry has no entry for it"
        return
    plan = dataset.path(dataset.plan_file(recipe.name))
    if record.best is not None:
        score = evaluate(instance, read_solution(plan, instance))
        if not score.feasible:
            yield f"the best plan breaks {breaches(score)}"
        elif score.exact != record.best:
            yield f"the best plan scores {score.objective:.12g}, not the recorded {float(record.best):.12g}"
    elif plan.exists():
        yield "it has a plan file, but no best value"
    if case.optimum not in (None, record.best):
        yield "the best value is not the planted optimum"
    if record.status != status_of(record.best, record.lower_bound, infeasible=record.status == "infeasible"):
        yield f'the status "{record.status}" does not follow from the value and the bound'
    if record.best is not None and record.lower_bound > record.best:
        yield "the lower bound is above the best value"
    elif _shows(closed_form_bound(instance), record):
        return
    elif record.bound_by.startswith("closed form"):
        yield "the closed form does not give the recorded lower bound"
    elif prover.all_bounds or record.status in ("optimal", "infeasible") or not _is_ours(instance, record):
        yield from prover.faults(instance, record, dataset)
    else:
        prover.unproven.append(record.name)


def _recipe_faults(recipe: Recipe, instance: Instance) -> Iterator[str]:
    if instance.sha256 != recipe.sha256:
        yield "the recipe does not give the recorded hash"
    if instance.objective != recipe.objective:
        yield "the instance does not have the recorded objective"
    sizes = {"k": instance.k, "n": instance.n, "m": instance.m}
    if recipe.sizes not in ({}, sizes):
        yield "the instance does not have the recorded sizes"
    options = [factor for factor in recipe.factors if factor != ORIGINAL or recipe.profile_file]
    true_levels = levels(recipe.generator, recipe.arguments, options) if recipe.generator else sizes
    for factor, level in recipe.factors.items():
        if (given := true_levels.get(factor, level)) != level:
            yield f"its factor {factor} is recorded as {shown(level)}, but the recipe has {shown(given)}"


def _is_ours(instance: Instance, record: Record) -> bool:
    """Return whether the bundled registry has at least this bound. Proving all of those takes minutes."""
    for dataset in map(bundled, SETS):
        if (recipe := dataset.recipe_for(instance)) and recipe.objective == instance.objective:
            ours = dataset.record(recipe)
            return ours is not None and ours.lower_bound >= record.lower_bound
    return False


def _shows(bound: Bound, record: Record) -> bool:
    if record.status == "infeasible":
        return bound.infeasible is not None
    return bound.value >= record.lower_bound
