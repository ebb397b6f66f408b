"""The scores of plans that lie beside a campaign's instances, which its runs are measured against."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator, Mapping

import attrs

from plp_data.campaigns.records import InstanceSpec, RunRecord
from plp_data.catalog.assessment import assess
from plp_data.catalog.members import Member
from plp_data.formats.solutions import read_solution
from plp_data.model.errors import InputError, printable
from plp_data.model.objective import Objective

_log = logging.getLogger(__name__)


@attrs.frozen
class Reference:
    """A feasible plan's score by the evaluator. `optimal` says that it meets a bound that we prove."""

    sha256: str
    objective: str
    value: float = attrs.field(
        validator=attrs.validators.and_(attrs.validators.ge(0.0), attrs.validators.lt(math.inf))
    )
    optimal: bool
    file: str


References = dict[tuple[str, str], Reference]  # by the instance's hash and objective


def best_references(references: Iterable[Reference]) -> References:
    worst_first = sorted(references, key=lambda one: (-one.value, one.optimal))
    return {(one.sha256, one.objective): one for one in worst_first}


def scored_plans(
    members: Mapping[InstanceSpec, Member], choose: Callable[[Objective], Objective]
) -> Iterator[Reference]:
    """What a file claims plays no part. A plan that cannot serve is named, and does not stop the campaign."""
    for spec, member in members.items():
        if not member.plans:
            continue
        instance = member.load()
        for path in member.plans:
            try:
                assessment = assess(instance, read_solution(path, instance), choose(instance.objective))
            except InputError as error:
                reason = str(error.faults[0])
            else:
                if (value := assessment.value) is not None:
                    optimal = value == assessment.lower_bound
                    yield Reference(spec.sha256, spec.objective, float(value), optimal, path.name)
                    continue
                reason = "it holds no feasible plan"
            _log.warning("note: %s", printable(f"{path} is not used as a reference: {reason}"))


def referenced(run: RunRecord, instance: InstanceSpec, references: References) -> RunRecord:
    """With the reference as its best known value, unless the registry has a better one."""
    reference = references.get((instance.sha256, instance.objective))
    if reference is None or (run.best_known is not None and run.best_known <= reference.value):
        return run
    return attrs.evolve(run, best_known=reference.value)
