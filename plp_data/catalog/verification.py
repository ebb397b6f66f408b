"""Prove the shipped data again: every instance, plan, value and bound."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path

import attrs

from plp_data.catalog.certificates import MAX_SHORTFALL, certificate_file, read_certificate
from plp_data.catalog.journal import current_file
from plp_data.catalog.recipes import SETS, Recipe, recipes_of
from plp_data.catalog.registry import Record, plan_file, read_registry, status_of
from plp_data.evaluation.bounds.certificate import BadCertificate, Certificate
from plp_data.evaluation.bounds.closed_form import Bound, closed_form_bound
from plp_data.evaluation.score import breaches, evaluate
from plp_data.formats.files import read_bytes
from plp_data.formats.instances import instance_chunks
from plp_data.formats.solutions import read_solution
from plp_data.model.errors import PLPError
from plp_data.model.instance import Instance
from plp_data.model.numbers import bound_text


@attrs.define
class Prover:
    """A prover proves recorded bounds again, and lists the instances where no certificate did so exactly.

    `search` is given an instance, a test of whether a bound is enough, and `steps`.
    """

    proven_by: Callable[[Instance, Certificate], Fraction]
    search: Callable[[Instance, Callable[[Bound], bool], int], Bound]
    steps: int
    searched: list[str] = attrs.Factory(list)
    within_rounding: list[str] = attrs.Factory(list)

    def faults(self, instance: Instance, record: Record, root: Path) -> Iterator[str]:
        stored = None if record.status == "infeasible" else read_certificate(root, record.name)
        # An optimum is never taken to within rounding.
        if stored is None or (stored.shortfall and record.status == "optimal"):
            yield from self._search_faults(instance, record)
            return
        try:
            proven = self.proven_by(instance, stored.certificate)
        except BadCertificate as error:
            yield f"{certificate_file(record.name)} proves nothing: {error}; restore the file"
            return
        if proven + stored.shortfall < record.lower_bound:
            missing = f"{float(record.lower_bound - proven):.3g}"
            yield f"the certificate proves {bound_text(proven)}, which is {missing} below the recorded bound"
        elif proven < record.lower_bound:
            self.within_rounding.append(record.name)

    def _search_faults(self, instance: Instance, record: Record) -> Iterator[str]:
        if not record.bound_by.startswith("exhaustive search"):
            self.searched.append(record.name)
        found = self.search(instance, partial(_shows, record=record), self.steps)
        if _shows(found, record):
            return
        missing, fault = record.lower_bound - found.value, f"was not proven again in {self.steps:,} steps"
        if record.status == "infeasible":
            yield f"infeasibility {fault}"
        elif record.status == "optimal" or missing > MAX_SHORTFALL:
            yield f"the lower bound {fault}; the search ended {float(missing):.3g} below it"
        else:
            self.within_rounding.append(record.name)


def verify_sets(
    recipes: list[Recipe],
    root: Path,
    prover: Prover,
    progress: Callable[[int, str], None],
    *,
    all_bounds: bool,
) -> Iterator[tuple[str, str]]:
    """Verify the instances and their records, and yield the instance's name and a text for each fault.

    `prover` is asked for every optimum and infeasibility, and with `all_bounds` for every bound.
    """
    records = read_registry(root)
    for done, recipe in enumerate(recipes):
        progress(done, recipe.name)
        try:
            faults = list(_faults(recipe, records.get(recipe.name), root, prover, all_bounds))
        except PLPError as error:
            faults = [str(error)]
        except (KeyError, TypeError) as error:
            faults = [f"the recipe is not a generator call: {error}"]
        yield from ((recipe.name, fault) for fault in faults)
    listed = {recipe.name for name in SETS for recipe in recipes_of(name, root) if recipe.split == "test"}
    yield from ((name, "it is in no test split") for name in records if name not in listed)


def _faults(
    recipe: Recipe, record: Record | None, root: Path, prover: Prover, all_bounds: bool
) -> Iterator[str]:
    case = recipe.generate()
    instance = case.instance
    if instance.sha256 != recipe.sha256:
        yield "the recipe does not give the recorded hash"
    if recipe.split != "test":
        return
    if read_bytes(recipe.file(root)) != b"".join(instance_chunks(instance)):
        yield "the instance file is not what its recipe gives"
    if record is None:
        yield "the registry has no entry for it"
        return
    if record.best is not None:
        score = evaluate(instance, read_solution(current_file(root, plan_file(recipe.name)), instance))
        if not score.feasible:
            yield f"the best plan breaks {breaches(score)}"
        elif score.exact != record.best:
            yield f"the best plan scores {score.objective:.12g}, not the recorded {float(record.best):.12g}"
        if record.lower_bound > record.best:
            yield "the lower bound is above the best value"
    elif current_file(root, plan_file(recipe.name)).exists():
        yield "it has a plan file, but no best value"
    if case.optimum not in (None, record.best):
        yield "the best value is not the planted optimum"
    if record.status != status_of(record.best, record.lower_bound, infeasible=record.status == "infeasible"):
        yield f'the status "{record.status}" does not follow from the value and the bound'
    if _shows(closed_form_bound(instance), record):
        return
    if record.bound_by.startswith("closed form"):
        yield "the closed form does not give the recorded lower bound"
    elif all_bounds or record.status in ("optimal", "infeasible"):
        yield from prover.faults(instance, record, root)


def _shows(bound: Bound, record: Record) -> bool:
    if record.status == "infeasible":
        return bound.infeasible is not None
    return bound.value >= record.lower_bound
