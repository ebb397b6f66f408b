"""Checking what a solution says about itself."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from plp_data.evaluation.score import Score
from plp_data.model.errors import counted, shown
from plp_data.model.solution import Solution

_FLOAT_RELATIVE = Fraction(1, 10**9)
_FLOAT_ABSOLUTE = Fraction(1, 10**14)


class Knowledge(NamedTuple):
    """What is established about an instance under one objective, whatever a solution says."""

    lower_bound: Fraction = Fraction(0)
    best: Fraction | None = None
    infeasible: bool = False
    feasible: bool = False  # though `best` may be unknown under this objective


class Verdict(NamedTuple):
    """`holds` is None for a claim that could be neither confirmed nor refuted."""

    claim: str
    holds: bool | None
    reason: str


def tolerance(claim: Fraction | Decimal) -> Fraction:
    """How far a claim may be off: not at all for a fraction, by float error and rounding for a decimal."""
    if isinstance(claim, Fraction):
        return Fraction(0)
    allowed = abs(Fraction(claim)) * _FLOAT_RELATIVE + _FLOAT_ABSOLUTE
    _, digits, exponent = claim.as_tuple()
    if len(digits) >= 4 or int(exponent) <= -6:
        allowed += Fraction(10) ** int(exponent) / 2
    return allowed


def check_claims(solution: Solution, score: Score | None, known: Knowledge) -> list[Verdict]:
    """A verdict on each claim. `score` is that of the solution's plan, if it has one."""
    values = [known.best, score.exact if score and score.feasible else None]
    known = known._replace(best=min((value for value in values if value is not None), default=None))
    verdicts = []
    if solution.objective is not None:
        verdicts.append(_objective_verdict(solution.objective, score))
    if solution.lower_bound is not None:
        verdicts.append(_bound_verdict(solution.lower_bound, known))
    if solution.status == "infeasible":
        verdicts.append(_infeasible_verdict(known))
    elif solution.status in ("optimal", "feasible") and score is not None:
        verdicts.append(_status_verdict(solution.status, score, known))
    return verdicts


def _brief(number: Fraction | Decimal) -> str:
    if isinstance(number, Decimal) or abs(number) > 10**300:
        return shown(number if isinstance(number, Decimal) else int(number))
    return f"{float(number):.12g}"


def _objective_verdict(claim: Fraction | Decimal, score: Score | None) -> Verdict:
    if score is None:
        return Verdict("objective", None, f"{_brief(claim)} is claimed, but there is no plan to score")
    if abs(Fraction(claim) - score.exact) <= tolerance(claim):
        return Verdict("objective", True, f"the plan scores {_brief(claim)}")
    return Verdict(
        "objective", False, f"{_brief(claim)} is claimed, but the plan scores {_brief(score.exact)}"
    )


def _bound_verdict(claim: Fraction | Decimal, known: Knowledge) -> Verdict:
    least = Fraction(claim) - tolerance(claim)
    if known.best is not None and least > known.best:
        reason = f"{_brief(claim)} is claimed, but a feasible plan scores {_brief(known.best)}"
        return Verdict("lower_bound", False, reason)
    if least <= known.lower_bound or known.infeasible:
        return Verdict("lower_bound", True, f"no feasible plan scores below {_brief(claim)}")
    return Verdict("lower_bound", None, f"{_brief(claim)} is neither proven nor refuted here")


def _infeasible_verdict(known: Knowledge) -> Verdict:
    if known.best is not None or known.feasible:
        return Verdict("status", False, '"infeasible" is claimed, but a feasible plan exists')
    if known.infeasible:
        return Verdict("status", True, "the instance is infeasible")
    return Verdict("status", None, '"infeasible" is neither proven nor refuted here')


def _status_verdict(status: str, score: Score, known: Knowledge) -> Verdict:
    if not score.feasible:
        broken = counted(score.violation_count, "capacity limit")
        return Verdict("status", False, f'"{status}" is claimed, but the plan breaks {broken}')
    if status == "feasible":
        return Verdict("status", True, "the plan is feasible")
    if known.best is not None and known.best < score.exact:
        return Verdict("status", False, f'"optimal" is claimed, but another plan scores {_brief(known.best)}')
    if score.exact <= known.lower_bound:
        return Verdict("status", True, "the plan is optimal: it meets a lower bound")
    return Verdict("status", None, '"optimal" is neither proven nor refuted here')
