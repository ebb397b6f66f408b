"""A case bundles an instance with what is known about it."""

from fractions import Fraction

import attrs

from plp_data.model.instance import Instance
from plp_data.model.solution import Solution


@attrs.frozen
class Case:
    """A case holds an instance and, where they are known, a feasible solution and the optimum.

    Attributes:
        instance: The instance.
        solution: A feasible solution, or None if none is known. It is optimal if `optimum` is given.
        optimum: The exact objective of an optimal solution, or None if it is not known.
    """

    instance: Instance
    solution: Solution | None = None
    optimum: Fraction | None = None
