"""A certificate proves a searched bound again without the search (docs/reference/datasets.md)."""

from collections.abc import Mapping
from typing import NamedTuple

from plp_data.model.numbers import Ints

Duals = Mapping[str, Ints]


class Certificate(NamedTuple):
    """A certificate names a method of reference_solver.bounds, and holds that method's lists of integers."""

    method: str
    duals: Duals


class BadCertificate(Exception):
    """The certificate does not fit the instance or its method, and so proves nothing."""
