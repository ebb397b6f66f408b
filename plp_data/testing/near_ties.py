"""Weights at which an optimum is about to give way to another plan, so that a small scoring error shows."""

from fractions import Fraction

import attrs

from plp_data.evaluation.exact import solve_exactly
from plp_data.evaluation.score import evaluate
from plp_data.model.instance import Instance


def _weighted(instance: Instance, a3: Fraction) -> Instance:
    a1, a2, _ = instance.objective.weights
    return instance.replace(objective=attrs.evolve(instance.objective, weights=(a1, a2, a3)))


def _optimum_parts(instance: Instance, a3: Fraction) -> tuple[Fraction, Fraction] | None:
    """The other goals' cost, and g3, of an optimal plan under this weight of g3."""
    case = solve_exactly(_weighted(instance, a3))
    if case.solution is None:
        return None
    score = evaluate(case.instance, case.solution)
    return score.exact - a3 * score.g3, score.g3


def near_a_tie(instance: Instance, factor: Fraction) -> Instance:
    """With g3 weighing `factor` times what makes two optima tie. Unchanged if the goals do not conflict."""
    level, ordered = _optimum_parts(instance, Fraction(1, 100)), _optimum_parts(instance, Fraction(100))
    if level is None or ordered is None or level[1] == ordered[1]:
        return instance
    while True:
        tie = (ordered[0] - level[0]) / (level[1] - ordered[1])
        between = _optimum_parts(instance, tie)
        if between is None or between[0] + tie * between[1] == level[0] + tie * level[1]:
            return _weighted(instance, (tie * factor).limit_denominator(1000))
        ordered = between
