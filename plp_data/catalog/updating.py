"""Record better plans and bounds in a checkout's registry."""

from collections.abc import Iterator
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
from plp_data.catalog.members import member_of
from plp_data.catalog.registry import Record, status_of
from plp_data.catalog.submissions import match_files
from plp_data.evaluation.bounds.certificate import Certificate
from plp_data.evaluation.score import evaluate
from plp_data.formats.solutions import read_solution, solution_chunks
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance
from plp_data.model.solution import Plan, Solution, plan_periods


class Update(NamedTuple):
    """An update says what became of one submitted file.

    `result` is "recorded", "not better", "infeasible", "contradiction", "unreadable" or "unmatched".
    """

    file: str
    instance: str | None
    result: str
    detail: str = ""


def update_from_folder(datasets: list[Dataset], folder: Path, credit: str) -> list[Update]:
    """Record each plan in the folder that beats the best known one, and say what became of every file."""
    return list(_updates(datasets, folder, credit))


def _updates(datasets: list[Dataset], folder: Path, credit: str) -> Iterator[Update]:
    members = [member_of(d, r) for d in datasets for r in d.recipes if d.is_stored(r) and d.record(r)]
    submission = match_files(folder, members)
    for member in members:
        assert member.dataset is not None
        for path in submission.files[member.name]:
            instance = member.load()
            try:
                plan = read_solution(path, instance)
            except InputError as error:
                result = "unreadable", "; ".join(error.faults)
            else:
                with exclusive_access(member.dataset.root):
                    result = record_plan(
                        member.dataset, member.dataset.read_records(), instance, plan, credit
                    )
            yield Update(str(path), member.name, *result)
    for path in submission.unmatched:
        yield Update(str(path), None, "unmatched", "name it after a test instance, as in random-0951.json")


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
    certificate: Certificate,
    credit: str,
) -> tuple[str, str]:
    """Save a certificate that proves `value`, if that is about the recorded bound or more. No bound falls."""
    record = records[name]
    shortfall = max(record.lower_bound - value, Fraction(0))
    figures = f"{float(value):.12g}, against {float(record.lower_bound):.12g}"
    if record.best is not None and value > record.best:
        return "contradiction", f"{float(value):.12g} is above the score of a plan; please report this"
    if record.status == "infeasible" or shortfall > (0 if record.status == "optimal" else MAX_SHORTFALL):
        return "not better", figures
    files = {dataset.certificate_file(name): certificate_chunks(StoredCertificate(certificate, shortfall))}
    if value > record.lower_bound:
        better = attrs.evolve(
            record, status=status_of(record.best, value), lower_bound=value, bound_by=credit
        )
        dataset.commit(records | {name: better}, files)
        records[name] = better
        return "recorded", figures
    if (stored := read_certificate(dataset, name)) and stored.shortfall <= shortfall:
        return "not better", figures
    dataset.commit(records, files)
    return "certified", figures
