"""Record better plans and bounds in a set's registry."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import attrs

from plp_data.catalog.certificates import (
    MAX_SHORTFALL,
    StoredCertificate,
    certificate_chunks,
    read_certificate,
)
from plp_data.catalog.folder import Dataset
from plp_data.catalog.journal import exclusive_access
from plp_data.catalog.locations import is_installed_copy
from plp_data.catalog.registry import Record, status_of
from plp_data.evaluation.bounds.certificate import Certificate
from plp_data.evaluation.score import evaluate
from plp_data.formats.solutions import read_solution, solution_chunks
from plp_data.model.errors import InputError, ParameterError
from plp_data.model.instance import Instance
from plp_data.model.option_names import option
from plp_data.model.solution import Plan, Solution, plan_periods


class Offer(NamedTuple):
    """This is the file of a plan, and who is credited if it sets a record."""

    file: Path
    credit: str


class Update(NamedTuple):
    """An update says what became of one submitted file.

    `result` is "recorded", "not better", "infeasible", "contradiction", "unreadable" or "unmatched".
    """

    file: str
    instance: str | None
    result: str
    detail: str = ""


def require_changeable(dataset: Dataset) -> None:
    if is_installed_copy(dataset.folder):
        raise ParameterError(
            "the installed sets are never changed; run this in a checkout of plp-data, or name a set's "
            f"folder with {option('datasets')}"
        )


@contextmanager
def locked_records(dataset: Dataset) -> Iterator[dict[str, Record]]:
    """Keep other commands from changing the set, and yield its records as they are now."""
    has_lock = False
    try:
        with exclusive_access(dataset.root):
            has_lock = True
            yield dataset.read_records()
    except KeyboardInterrupt:
        if has_lock:
            with exclusive_access(dataset.root):  # this finishes a change that Ctrl-C left in the journal
                pass
        raise


def record_offers(dataset: Dataset, offers: Mapping[str, Sequence[Offer]]) -> list[Update]:
    """Record the best plan that is offered for each of the set's instances, and report on every file."""
    recipes = [recipe for recipe in dataset.recipes if offers.get(recipe.name)]
    if not recipes:
        return []
    with locked_records(dataset) as records:
        if missing := next((recipe.name for recipe in recipes if recipe.name not in records), None):
            raise InputError(f"the registry has no entry for {missing}; restore it", file=str(dataset.root))
        return [
            update
            for recipe in recipes
            for update in _record_best(dataset, records, dataset.load(recipe), offers[recipe.name])
        ]


def _record_best(
    dataset: Dataset, records: dict[str, Record], instance: Instance, offers: Sequence[Offer]
) -> Iterator[Update]:
    """Try the best plan first, so that no other is reported as a record that it does not keep."""
    plans: list[tuple[Offer, Solution]] = []
    for offer in offers:
        try:
            plans.append((offer, read_solution(offer.file, instance)))
        except InputError as error:
            yield Update(str(offer.file), instance.name, "unreadable", "; ".join(error.faults))
    if len(plans) > 1:
        plans.sort(key=lambda entry: (1,) if entry[1].periods is None else (0, evaluate(instance, entry[1])))
    for offer, plan in plans:
        result, detail = record_plan(dataset, records, instance, plan, offer.credit)
        yield Update(str(offer.file), instance.name, result, detail)


def record_plan(
    dataset: Dataset, records: dict[str, Record], instance: Instance, plan: Plan, credit: str
) -> tuple[str, str]:
    """Score a plan, and save it with the registry if it is better. Its claims count for nothing."""
    if isinstance(plan, Solution) and plan.periods is None:
        return "infeasible", "the file holds no plan"
    record, score = records[instance.name], evaluate(instance, plan)
    if not score.feasible:
        return "infeasible", str(score)
    if record.status == "infeasible" or score.exact < record.lower_bound:
        return "contradiction", f"{score.objective:.12g} beats what is recorded as proven; please report this"
    if record.best is not None and score.exact >= record.best:
        return "not better", f"{score.objective:.12g}, against {float(record.best):.12g}"
    status = status_of(score.exact, record.lower_bound)
    better = attrs.evolve(record, status=status, best=score.exact, best_by=credit)
    solution = Solution(plan_periods(instance, plan), instance=instance.name, instance_sha256=instance.sha256)
    files = {dataset.plan_file(instance.name): solution_chunks(solution)}
    dataset.commit(records | {instance.name: better}, files)
    records[instance.name] = better
    before = "none" if record.best is None else f"{float(record.best):.12g}"
    return "recorded", f"{score.objective:.12g}, was {before}"


def record_bound(
    dataset: Dataset,
    records: dict[str, Record],
    name: str,
    value: Fraction,
    certificate: Certificate | None,
    credit: str,
) -> tuple[str, str]:
    """Save a bound that the caller has proven, or a certificate for about the recorded one. No bound falls.

    The certificate may be None only for a bound that `verify` proves again without one.
    """
    record = records[name]
    shortfall = max(record.lower_bound - value, Fraction(0))
    figures = f"{float(value):.12g}, against {float(record.lower_bound):.12g}"
    if record.best is not None and value > record.best:
        return "contradiction", f"{float(value):.12g} is above the score of a plan; please report this"
    if record.status == "infeasible" or shortfall > (0 if record.status == "optimal" else MAX_SHORTFALL):
        return "not better", figures
    stored, file, files = read_certificate(dataset, name), dataset.certificate_file(name), {}
    if certificate is not None:
        files[file] = certificate_chunks(StoredCertificate(certificate, shortfall))
    if value > record.lower_bound:
        if stored and certificate is None:
            return "not recorded", f"{figures}; verify would check it against {file}, which proves less"
        status = status_of(record.best, value)
        better = attrs.evolve(record, status=status, lower_bound=value, bound_by=credit)
        dataset.commit(records | {name: better}, files)
        records[name] = better
        return "recorded", figures
    if certificate is None or (stored and stored.shortfall <= shortfall):
        return "not better", figures
    dataset.commit(records, files)
    return "certified", figures


def record_infeasibility(
    dataset: Dataset, records: dict[str, Record], name: str, proof: str
) -> tuple[str, str]:
    """Save that no plan is feasible, which the caller has proven in the way that `verify` does."""
    record = records[name]
    if record.best is not None:
        return (
            "contradiction",
            f"a feasible plan is recorded, against this proof ({proof}); please report this",
        )
    if record.status == "infeasible":
        return "not better", proof
    proven = attrs.evolve(record, status="infeasible", bound_by=proof)
    dataset.commit(records | {name: proven}, {})
    records[name] = proven
    return "recorded", proof
