"""What the model may cost to build, and the units in which floats can carry it."""

import math
from fractions import Fraction
from typing import Literal

import numpy as np

from plp_data.model.errors import LimitError
from plp_data.model.instance import Instance
from plp_data.model.problem import PREVIOUS, problem_data

MAX_ENTRIES = 3_000_000
# Past these, one unit of load drowns in a solver's tolerances.
MAX_TRUSTED_DEMAND = 10**5
MAX_TRUSTED_TOTAL = 10**7
# Past this, so may the distance from a target to the nearest whole load.
MAX_TRUSTED_SHARE_SUM = 10**5


def check_size(instance: Instance) -> None:
    k, n, data = instance.k, instance.n, problem_data(instance)
    choices = int((data.latest - data.earliest + 1).sum())
    ties = np.bincount(data.ranks)
    pairs = (k * k - int((ties * ties).sum())) // 2 if data.inversion_cost else 0
    per_load = 200 if data.power == 2 else 5
    entries = (6 if data.rules else 4) * choices + 3 * pairs + per_load * n * (instance.m + 1)
    if entries > MAX_ENTRIES:
        others = "hybrid" if data.rules else "sa or vnd"
        raise LimitError(
            f"the MIP would have about {entries:,} coefficients, past the limit of {MAX_ENTRIES:,}; "
            f"use the solver {others}, or an instance with fewer orders or periods"
        )


def common_unit(instance: Instance) -> int:
    return int(np.gcd.reduce(instance.demands))


def too_large_for_floats(instance: Instance) -> Literal["demands", "shares"] | None:
    unit = common_unit(instance)
    largest = int(instance.demands.max())
    if largest > MAX_TRUSTED_DEMAND * unit or instance.total_demand > MAX_TRUSTED_TOTAL * unit:
        return "demands"
    return "shares" if problem_data(instance).share_sum > MAX_TRUSTED_SHARE_SUM else None


def objective_factor(instance: Instance) -> Fraction:
    """The power of ten that brings the largest weight to between 10^6 and 10^7."""
    stability = instance.objective.stability if PREVIOUS in problem_data(instance).rules else 0
    largest = max(*instance.objective.weights, stability) or 1
    return Fraction(10) ** (6 - math.floor(math.log10(largest)))
