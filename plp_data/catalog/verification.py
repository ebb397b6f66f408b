"""Proving the shipped data again: every instance, plan, value and bound."""

from collections.abc import Callable, Iterator
from pathlib import Path

from plp_data.catalog.recipes import Recipe
from plp_data.catalog.registry import Record, plan_file, status_of
from plp_data.evaluation.bounds import Bound, closed_form_bound
from plp_data.evaluation.score import evaluate
from plp_data.formats.files import read_bytes
from plp_data.formats.instances import instance_chunks
from plp_data.formats.solutions import read_solution
from plp_data.model.errors import PLPError
from plp_data.model.instance import Instance

Prover = Callable[[Instance], Bound]


def faults_of(
    recipe: Recipe, record: Record | None, root: Path, prove: Prover, *, all_bounds: bool
) -> list[str]:
    """`prove` is asked for every optimum and infeasibility, and with `all_bounds` for every bound."""
    try:
        return list(_faults(recipe, record, root, prove, all_bounds))
    except (PLPError, KeyError, TypeError) as error:
        return [str(error) if isinstance(error, PLPError) else f"the recipe is not a generator call: {error}"]


def _faults(
    recipe: Recipe, record: Record | None, root: Path, prove: Prover, all_bounds: bool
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
        score = evaluate(instance, read_solution(root / plan_file(recipe.name), instance))
        if not score.feasible:
            yield "the best plan breaks a capacity"
        elif score.exact != record.best:
            yield f"the best plan scores {score.objective:.12g}, not the recorded {float(record.best):.12g}"
        if record.lower_bound > record.best:
            yield "the lower bound is above the best value"
    elif (root / plan_file(recipe.name)).exists():
        yield "it has a plan file, but no best value"
    if case.optimum not in (None, record.best):
        yield "the best value is not the planted optimum"
    if record.status != status_of(record.best, record.lower_bound, infeasible=record.status == "infeasible"):
        yield f'the status "{record.status}" does not follow from the value and the bound'
    yield from _proof_faults(instance, record, prove, all_bounds)


def _proof_faults(instance: Instance, record: Record, prove: Prover, all_bounds: bool) -> Iterator[str]:
    def is_shown_by(bound: Bound) -> bool:
        return (
            bound.infeasible is not None
            if record.status == "infeasible"
            else bound.value >= record.lower_bound
        )

    if is_shown_by(closed_form_bound(instance)):
        return
    if record.bound_by.startswith("closed form"):
        yield "the closed form does not give the recorded lower bound"
    elif (all_bounds or record.status in ("optimal", "infeasible")) and not is_shown_by(prove(instance)):
        yield "the lower bound or infeasibility was not proven again"
