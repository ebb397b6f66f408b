"""Set a plan's score against its own claims, and against all that is known about its instance."""

from fractions import Fraction
from typing import Any, NamedTuple

from plp_data.catalog.lookup import origin_of
from plp_data.catalog.registry import Record, best_fields
from plp_data.evaluation.bounds.closed_form import Bound, closed_form_bound
from plp_data.evaluation.claims import Knowledge, Verdict, claim_verdicts
from plp_data.evaluation.score import Score, evaluate
from plp_data.formats.score_report import score_report
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance, require_instance
from plp_data.model.numbers import certified_gap
from plp_data.model.objective import Objective
from plp_data.model.solution import Solution


class Excess(NamedTuple):
    """An excess says how far a score lies above a reference. `relative` is None if the reference is 0."""

    absolute: float
    relative: float | None


def _excess(value: Fraction | None, reference: Fraction | None) -> Excess | None:
    if value is None or reference is None:
        return None
    return Excess(float(value - reference), float((value - reference) / reference) if reference else None)


class Assessment(NamedTuple):
    objective: Objective
    score: Score | None
    bound: Bound
    record: Record | None
    verdicts: list[Verdict]
    claims_about: Objective
    caveat: str | None = None  # says whose claim the record is, unless it is ours

    @property
    def value(self) -> Fraction | None:
        """Return the plan's exact score if it is feasible, and otherwise None."""
        return self.score.exact if self.score and self.score.feasible else None

    @property
    def lower_bound(self) -> Fraction:
        """Return the higher of the closed-form bound and the registry's bound."""
        return max(self.bound.value, self.record.lower_bound) if self.record else self.bound.value

    @property
    def gap(self) -> float | None:
        if self.value is None or self.contradiction:
            return None
        return certified_gap(self.value, self.lower_bound)

    @property
    def excess(self) -> Excess | None:
        """Return how far the plan's score lies above the best known value."""
        return _excess(self.value, self.record.best if self.record else None)

    @property
    def excess_members(self) -> dict[str, Excess | None]:
        """Return the excess over the best value and over the bound, by their names in JSON and CSV."""
        over_bound = _excess(self.value, self.record.lower_bound if self.record else None)
        return {"gap_to_best": self.excess, "gap_to_bound": over_bound}

    @property
    def contradiction(self) -> str | None:
        record = self.record
        if self.value is None or record is None:
            return None
        if record.status == "infeasible":
            return f"the plan is feasible, but {record.name} is recorded as proven infeasible"
        if self.value < record.lower_bound:
            proven = "optimum" if record.status == "optimal" else "lower bound"
            return f"the plan beats the proven {proven} of {record.name}"
        return None

    @property
    def is_new_record(self) -> bool:
        if self.value is None or self.record is None or self.contradiction:
            return False
        return self.record.best is None or self.value < self.record.best

    @property
    def false_claims(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if verdict.holds is False]


def assess(instance: Instance, solution: Solution, objective: Objective) -> Assessment:
    """Score a solution under `objective`, check its claims, and look up what is known of the instance.

    Claims are taken to be about the objective that the file names. If it names none, they are about the
    instance's objective or the chosen one.
    """
    origin = origin_of(instance)
    record = origin.dataset.record(origin.recipe) if origin else None
    caveat = origin.dataset.caveat if origin and record else None

    def under(chosen: Objective) -> Assessment:
        score = None if solution.periods is None else evaluate(instance, solution, chosen)
        bound = closed_form_bound(instance, chosen)
        own = record if origin and chosen == origin.recipe.objective else None
        known = Knowledge(
            max(bound.value, own.lower_bound if own else bound.value),
            own.best if own else None,
            bound.infeasible is not None or (record is not None and record.status == "infeasible"),
            feasible=record is not None and record.best is not None,
        )
        return Assessment(chosen, score, bound, own, claim_verdicts(solution, score, known), chosen, caveat)

    result = under(objective)
    candidates = [solution.scored_with] if solution.scored_with else [instance.objective, objective]
    readings = [
        result if candidate == objective else under(candidate) for candidate in dict.fromkeys(candidates)
    ]
    kindest = min(readings, key=lambda reading: len(reading.false_claims))
    if kindest is result:
        return result
    preface = f"under another objective ({kindest.objective}), "
    verdicts = [verdict._replace(reason=preface + verdict.reason) for verdict in kindest.verdicts]
    return result._replace(verdicts=verdicts, claims_about=kindest.objective)


def check_claims(instance: Instance, solution: Solution) -> list[Verdict]:
    """Check what a solution says about its objective, lower bound and status, as `plp-data score` does.

    Claims are tested against the plan's exact score, the closed-form bound and, for a member of a set, its
    registry. They are taken to be about `solution.scored_with`, or else the instance's objective.

    Args:
        instance: The instance that the solution is for.
        solution: A plan with its claims, as `read_solution` or a solver returns it.

    Returns:
        A verdict for each claim made, with `claim` ("objective", "lower_bound" or "status"), `holds` (True,
        False, or None if it is neither proven nor refuted) and `reason`.

    Raises:
        InputError: An argument is of the wrong kind, or the plan does not fit the instance.

    Example:
        >>> import plp_data
        >>> case = plp_data.generate_perfect(k=20, n=2, m=2, seed=1)
        >>> [verdict.holds for verdict in plp_data.check_claims(case.instance, case.solution)]
        [True, True, True]
    """
    require_instance(instance)
    if not isinstance(solution, Solution):
        raise InputError("expected a Solution; make one with Solution.for_instance(instance, plan)")
    return assess(instance, solution, instance.objective).verdicts


def assessment_report(instance: Instance, assessment: Assessment) -> dict[str, Any]:
    record, known = assessment.record, None
    if record is not None:
        known = {
            "name": record.name,
            "status": record.status,
            **best_fields(record),
            **{key: excess and excess._asdict() for key, excess in assessment.excess_members.items()},
            "new_record": assessment.is_new_record,
            "contradiction": assessment.contradiction,
            **({"caveat": assessment.caveat} if assessment.caveat else {}),
        }
    report = score_report(
        instance, assessment.objective, assessment.score, assessment.verdicts, assessment.claims_about
    )
    return report | assessment.bound.json_fields() | {"gap": assessment.gap, "known": known}
