"""Check what a solution says about itself."""

import struct
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from plp_data.evaluation.score import Score, breaches
from plp_data.model.errors import shown
from plp_data.model.numbers import bound_text, fraction_text
from plp_data.model.solution import Solution, printed_digits

_FLOAT_RELATIVE = Fraction(1, 10**9)
_FLOAT_ABSOLUTE = Fraction(1, 10**14)
# %g and C++ streams print six significant digits and drop trailing zeros; %f prints six decimals.
_DEFAULT_DIGITS = 6
_FEWEST_DIGITS = 4


class Knowledge(NamedTuple):
    """This holds what is established about an instance under one objective, whatever a solution says."""

    lower_bound: Fraction = Fraction(0)
    best: Fraction | None = None
    infeasible: bool = False
    feasible: bool = False  # though `best` may be unknown under this objective


class Verdict(NamedTuple):
    """A verdict says whether a claim holds. `holds` is None if it was neither confirmed nor refuted."""

    claim: str
    holds: bool | None
    reason: str


def _meant_range(claim: Fraction | Decimal) -> tuple[Fraction, Fraction]:
    """Return the least and the greatest value that a claim can stand for, given rounding and float error."""
    value, printed = Fraction(claim), printed_digits(claim)
    if printed is None:
        return value, value
    shown_digits, exponent = len(printed.as_tuple().digits), int(printed.as_tuple().exponent)
    if exponent <= -_DEFAULT_DIGITS or shown_digits >= (_FEWEST_DIGITS if exponent else _DEFAULT_DIGITS):
        below = above = Fraction(10) ** exponent / 2
    elif value:
        above = Fraction(10) ** (printed.adjusted() + 1 - _DEFAULT_DIGITS) / 2
        # Just below a power of ten, six digits reach one place further.
        below = above / 10 if value == Fraction(10) ** printed.adjusted() else above
    else:
        below = above = Fraction(0)
    noise = abs(value) * _FLOAT_RELATIVE + _FLOAT_ABSOLUTE
    return value - below - noise, value + above + noise


def _held_as(value: Fraction, claim: Fraction | Decimal) -> list[Fraction]:
    """Return the value, and what a single-precision variable would have held before the claim was printed."""
    if printed_digits(claim) is None or value > 10**38:
        return [value]
    return [value, Fraction(struct.unpack("f", struct.pack("f", float(value)))[0])]


def _is_above(claim: Fraction | Decimal, value: Fraction) -> bool:
    return _meant_range(claim)[0] > max(_held_as(value, claim))


def claim_verdicts(solution: Solution, score: Score | None, known: Knowledge) -> list[Verdict]:
    """Return a verdict on each claim. `score` is that of the solution's plan, if it has one."""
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


def _brief(number: Fraction) -> str:
    return shown(int(number)) if abs(number) > 10**300 else f"{float(number):.12g}"


def _claimed(claim: Fraction | Decimal) -> str:
    """Return the claim as it was written, unless that is a long fraction."""
    if (printed := printed_digits(claim)) is not None:
        return shown(printed)
    text = fraction_text(Fraction(claim))
    return text if len(text) <= 40 else f"a fraction near {_brief(Fraction(claim))}"


def _refutation(claim: Fraction | Decimal, whose: str, value: Fraction) -> str:
    reason = f"{_claimed(claim)} is claimed, but {whose} scores {_brief(value)}"
    if _brief(Fraction(claim)) == _brief(value):
        return f"{reason}, which differs in later digits; a fraction must be exact"
    return reason


def _objective_verdict(claim: Fraction | Decimal, score: Score | None) -> Verdict:
    if score is None:
        return Verdict("objective", None, f"{_claimed(claim)} is claimed, but there is no plan to score")
    least, greatest = _meant_range(claim)
    if not any(least <= value <= greatest for value in _held_as(score.exact, claim)):
        return Verdict("objective", False, _refutation(claim, "the plan", score.exact))
    rounded = "" if _brief(Fraction(claim)) == _brief(score.exact) else f", rounded to {_claimed(claim)}"
    return Verdict("objective", True, f"the plan scores {_brief(score.exact)}{rounded}")


def _bound_verdict(claim: Fraction | Decimal, known: Knowledge) -> Verdict:
    if known.best is not None and _is_above(claim, known.best):
        return Verdict("lower_bound", False, _refutation(claim, "a feasible plan", known.best))
    if known.infeasible:
        return Verdict("lower_bound", True, "no plan is feasible, so every bound holds")
    if _is_above(claim, known.lower_bound):
        return Verdict("lower_bound", None, f"{_claimed(claim)} is neither proven nor refuted here")
    proven = min(Fraction(claim), known.lower_bound)
    rounded = "" if proven == Fraction(claim) else f"; the claim of {_claimed(claim)} is that, rounded up"
    return Verdict("lower_bound", True, f"no feasible plan scores below {bound_text(proven)}{rounded}")


def _infeasible_verdict(known: Knowledge) -> Verdict:
    if known.best is not None or known.feasible:
        return Verdict("status", False, '"infeasible" is claimed, but a feasible plan exists')
    if known.infeasible:
        return Verdict("status", True, "the instance is infeasible")
    return Verdict("status", None, '"infeasible" is neither proven nor refuted here')


def _status_verdict(status: str, score: Score, known: Knowledge) -> Verdict:
    if not score.feasible:
        return Verdict("status", False, f'"{status}" is claimed, but the plan breaks {breaches(score)}')
    if status == "feasible":
        return Verdict("status", True, "the plan is feasible")
    if known.best is not None and known.best < score.exact:
        return Verdict("status", False, f'"optimal" is claimed, but another plan scores {_brief(known.best)}')
    if score.exact <= known.lower_bound:
        return Verdict("status", True, "the plan is optimal: it meets a lower bound")
    return Verdict("status", None, '"optimal" is neither proven nor refuted here')
