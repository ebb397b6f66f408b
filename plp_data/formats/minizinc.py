"""This module writes an instance as MiniZinc data (docs/reference/formats.md)."""

from collections.abc import Iterable, Iterator

import numpy as np

from plp_data.model.errors import LimitError
from plp_data.model.instance import Instance
from plp_data.model.numbers import fraction_text
from plp_data.model.problem import problem_data, refuse_rules

_MINIZINC_MAX = 2**63 - 1


def minizinc_lines(instance: Instance) -> Iterator[bytes]:
    """Return the lines of the data file, which holds only numbers.

    Orders and products are numbered from 1. A capacity without a limit is written as the total demand.
    """
    refuse_rules(instance, "MiniZinc data", "export it as .json, or its integer program as .lp or .mps")

    def array(values: Iterable[int]) -> str:
        return f"[{', '.join(map(str, values))}]"

    *product_limits, limit = np.minimum(problem_data(instance).row_limits, instance.total_demand).tolist()
    weights = instance.objective.weights
    # Every other number fits by the limits on an instance. Scaled or rounded weights would change the score.
    for term, weight in enumerate(weights, start=1):
        if max(weight.numerator, weight.denominator) > _MINIZINC_MAX:
            raise LimitError(
                f"the weight of g{term}, {fraction_text(weight)}, does not fit MiniZinc's 64-bit integers; "
                "give --weights of at most 18 digits above and below the fraction line"
            )
    values = {
        "k": instance.k,
        "n": instance.n,
        "m": len(instance.products),
        "capacity": limit,
        "product_capacity": array(product_limits),
        "demand": array(instance.demands.tolist()),
        "priority": array(instance.priorities.tolist()),
        "product": array((instance.product_indices + 1).tolist()),
        "squared": "true" if instance.objective.kind == "squared" else "false",
        "weight_numerator": array(weight.numerator for weight in weights),
        "weight_denominator": array(weight.denominator for weight in weights),
    }
    return (f"{name} = {value};\n".encode() for name, value in values.items())
