"""What proves a searched bound again without the search (docs/reference/datasets.md)."""

from collections.abc import Mapping
from typing import NamedTuple

from plp_data.model.numbers import Ints

Duals = Mapping[str, Ints]


class Certificate(NamedTuple):
    """A method of reference_solver.bounds, and lists of whole numbers under names that it chooses."""

    method: str
    duals: Duals


class BadCertificate(Exception):
    """It does not fit the instance or its method, and so proves nothing."""
