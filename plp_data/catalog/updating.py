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
    certificate_file,
    read_certificate,
)
from plp_data.catalog.journal import commit_files, exclusive_access
from plp_data.catalog.members import member_of
from plp_data.catalog.recipes import SETS, recipes_of
from plp_data.catalog.registry import FILE, Record, plan_file, read_registry, registry_chunks, status_of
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


def update_from_folder(root: Path, folder: Path, credit: str) -> list[Update]:
    """Record each plan in the folder that beats the best known one, and say what became of every file."""
    read_registry(root)  # a folder that is no registry gets its error, and no lock file
    with exclusive_access(root):
        return list(_updates(root, folder, credit))


def _updates(root: Path, folder: Path, credit: str) -> Iterator[Update]:
    records = read_registry(root)
    members = [member_of(r, root) for name in SETS for r in recipes_of(name, root) if r.name in records]
    submission = match_files(folder, members)
    for member in members:
        for path in submission.files[member.name]:
            instance = member.load()
            try:
                plan = read_solution(path, instance)
            except InputError as error:
                result = "unreadable", "; ".join(error.faults)
            else:
                result = record_plan(root, records, instance, plan, credit)
            yield Update(str(path), member.name, *result)
    for path in submission.unmatched:
        yield Update(str(path), None, "unmatched", "name it after a test instance, as in random-0951.json")


def record_plan(
    root: Path, records: dict[str, Record], instance: Instance, plan: Plan, credit: str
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
    files = {plan_file(instance.name): solution_chunks(solution)}
    commit_files(root, files | {FILE: registry_chunks(records | {instance.name: better})})
    records[instance.name] = better
    before = "none" if record.best is None else f"{float(record.best):.12g}"
    return "recorded", f"{score.objective:.12g}, was {before}"


def record_bound(
    root: Path, records: dict[str, Record], name: str, value: Fraction, certificate: Certificate, credit: str
) -> tuple[str, str]:
    """Save a certificate that proves `value`, if that is about the recorded bound or more. No bound falls."""
    record = records[name]
    shortfall = max(record.lower_bound - value, Fraction(0))
    figures = f"{float(value):.12g}, against {float(record.lower_bound):.12g}"
    if record.best is not None and value > record.best:
        return "contradiction", f"{float(value):.12g} is above the score of a plan; please report this"
    if record.status == "infeasible" or shortfall > (0 if record.status == "optimal" else MAX_SHORTFALL):
        return "not better", figures
    files = {certificate_file(name): certificate_chunks(StoredCertificate(certificate, shortfall))}
    if value > record.lower_bound:
        better = attrs.evolve(
            record, status=status_of(record.best, value), lower_bound=value, bound_by=credit
        )
        commit_files(root, files | {FILE: registry_chunks(records | {name: better})})
        records[name] = better
        return "recorded", figures
    if (stored := read_certificate(root, name)) and stored.shortfall <= shortfall:
        return "not better", figures
    commit_files(root, files)
    return "certified", figures
