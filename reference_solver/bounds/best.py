"""What a search has proven so far."""

from fractions import Fraction

from plp_data.evaluation.bounds import Bound


class BestBound:
    def __init__(self, start: Bound) -> None:
        self.bound = start

    def prove(self, value: Fraction, method: str) -> None:
        if value > self.bound.value and not self.bound.infeasible:
            self.bound = Bound(value, method)

    def prove_infeasible(self, reason: str, method: str) -> None:
        if not self.bound.infeasible:
            self.bound = Bound(self.bound.value, method, reason)
