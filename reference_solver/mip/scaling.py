"""What the model may cost to build, and the units in which floats can carry it."""

import math
from fractions import Fraction

import numpy as np

from plp_data.model.errors import LimitError
from plp_data.model.instance import Instance
from plp_data.model.problem import problem_data

MAX_ENTRIES = 3_000_000
# Past these, one unit of load drowns in a solver's tolerances.
MAX_TRUSTED_DEMAND = 10**5
MAX_TRUSTED_TOTAL = 10**7


def check_size(instance: Instance) -> None:
    k, n, data = instance.k, instance.n, problem_data(instance)
    ties = np.bincount(data.ranks)
    pairs = (k * k - int((ties * ties).sum())) // 2 if data.inversion_cost else 0
    per_load = 200 if data.power == 2 else 5
    entries = 4 * k * n + 3 * pairs + per_load * n * (instance.m + 1)
    if entries > MAX_ENTRIES:
        raise LimitError(
            f"the MIP would have about {entries:,} coefficients, past the limit of {MAX_ENTRIES:,}; "
            "use the solver sa or vnd, or an instance with fewer orders or periods"
        )


def common_unit(instance: Instance) -> int:
    return int(np.gcd.reduce(instance.demands))


def floats_suffice(instance: Instance) -> bool:
    unit = common_unit(instance)
    largest = int(instance.demands.max())
    return largest <= MAX_TRUSTED_DEMAND * unit and instance.total_demand <= MAX_TRUSTED_TOTAL * unit


def objective_factor(instance: Instance) -> Fraction:
    """The power of ten that brings the largest weight to between 10^6 and 10^7."""
    largest = max(instance.objective.weights) or 1
    return Fraction(10) ** (6 - math.floor(math.log10(largest)))
