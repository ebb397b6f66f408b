"""Prove a worker's bound again, in the way that `dataset verify --bounds` will."""

import pkgutil
from typing import NamedTuple

from plp_data.campaigns.searches import Failure
from plp_data.catalog.verification import PROOF_STEPS
from plp_data.evaluation.bounds.certificate import BadCertificate, Certificate
from plp_data.evaluation.bounds.closed_form import Bound, closed_form_bound
from plp_data.evaluation.exact import MAX_EXACT_ORDERS
from plp_data.model.instance import Instance


class Proof(NamedTuple):
    """This is a bound that was proven on this machine, with the certificate to store, if it needs one."""

    bound: Bound
    certificate: Certificate | None = None


def checked_proof(instance: Instance, claimed: Bound, certificate: Certificate | None) -> Proof | Failure:
    """Return what can be proven again of a worker's answer. The value that it claims counts for nothing."""
    if certificate is not None and not claimed.infeasible:
        proven_by = pkgutil.resolve_name("reference_solver.bounds.certificates:proven_by")
        try:
            bound = Bound(proven_by(instance, certificate), certificate.method)
        except BadCertificate as error:
            return Failure(f"its certificate proves nothing: {error}")
        # Exhaustive search proves any bound of a tiny instance again, and would outdate a certificate.
        return Proof(bound, certificate if instance.k > MAX_EXACT_ORDERS else None)

    def is_enough(bound: Bound) -> bool:
        return bool(bound.infeasible) or (not claimed.infeasible and bound.value >= claimed.value)

    bound_in_steps = pkgutil.resolve_name("reference_solver.bounds:bound_in_steps")
    bound = closed_form_bound(instance)
    if not is_enough(bound):
        bound = bound_in_steps(instance, is_enough, PROOF_STEPS)
    if not is_enough(bound):
        claim = "that no plan is feasible" if claimed.infeasible else f"of {float(claimed.value):.12g}"
        return Failure(f"the proof {claim} could not be repeated in {PROOF_STEPS:,} steps")
    return Proof(bound)
