"""Proving a bound again from its certificate: exact pricing, with no clock and no LP.

A method hands its duals to `BestBound.prove`, and has an entry in `_CHECKERS`. A checker trusts nothing:
whatever numbers it gets, it returns a valid bound or raises BadCertificate.
"""

from collections.abc import Callable
from fractions import Fraction

from plp_data.evaluation.bounds.certificate import BadCertificate, Certificate, Duals
from plp_data.model.errors import shown
from plp_data.model.instance import Instance
from reference_solver.bounds import by_period, by_product, forced_proof, own_inversions, placed
from reference_solver.clock import TooLarge

_CHECKERS: dict[str, Callable[[Instance, Duals], Fraction]] = {
    by_product.METHOD: by_product.proven_by,
    by_product.WITH_ABSORPTION: lambda instance, duals: by_product.proven_by(
        instance, duals, absorption=True
    ),
    by_period.METHOD: lambda instance, duals: by_period.proven_by(instance, duals, inversions=False),
    by_period.WITH_INVERSIONS: lambda instance, duals: by_period.proven_by(instance, duals, inversions=True),
    forced_proof.METHOD: forced_proof.proven_by,
    own_inversions.METHOD: own_inversions.proven_by,
    placed.METHOD: placed.proven_by,
}


def proven_by(instance: Instance, certificate: Certificate) -> Fraction:
    """No feasible plan scores below this."""
    if certificate.method not in _CHECKERS:
        raise BadCertificate(f"there is no method {shown(certificate.method)}")
    try:
        return _CHECKERS[certificate.method](instance, certificate.duals)
    except TooLarge:
        raise BadCertificate("the instance is too large for its method") from None
