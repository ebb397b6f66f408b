"""What orders pay for their inversions with one product's orders, and what its deviations can take off."""

from fractions import Fraction

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from reference_solver.bounds.forced_counts import ONE, forced_orders, in_steps
from reference_solver.clock import Clock

HALF = 2**8  # of an inversion, in the shares that its two orders pay


def price_unit(instance: Instance) -> Fraction:
    """What a price of 1 adds to the objective."""
    return problem_data(instance).inversion_cost / (2 * HALF * ONE)


def relative_sizes(instance: Instance, tilt: int) -> Ints:
    """`tilt` times each order's demand over the largest of its product, rounded up."""
    largest = np.zeros(len(instance.products), dtype=np.int64)
    np.maximum.at(largest, instance.product_indices, instance.demands)
    return -(-tilt * instance.demands // largest[instance.product_indices])


class Charges:
    """The shares that all orders pay of their inversions with the orders of one product.

    The order whose product has the lower tier pays all. Within a tier each pays `HALF`, less its own relative
    size and plus the other's. So it helps a product less to send few large orders out of their turn.
    """

    def __init__(self, instance: Instance, product: int, tiers: Ints, tilt: int) -> None:
        """`tiers` go by product, and `tilt` is from 0 to `HALF`."""
        self._instance, self._own = instance, instance.product_indices == product
        tier, of_orders = tiers[product], tiers[instance.product_indices]
        self._largest = int(instance.demands[self._own].max())
        within_tier = HALF - relative_sizes(instance, tilt)
        self._by_count = np.where(of_orders == tier, within_tier, 2 * HALF * (of_orders < tier))
        self._by_size = tilt * (of_orders == tier)

    def prices(self, step: int, clock: Clock, slots: Ints | None = None) -> Ints:
        """By order and slot, or only in these `slots` of the orders, if the product is level."""
        instance, ranks = self._instance, problem_data(self._instance).ranks
        shape = int(ranks.max()) + 1, instance.n
        counts, amounts = forced_orders(instance.demands[self._own], ranks[self._own], shape, step, clock)
        sizes = in_steps(amounts, max(step, self._largest))
        if slots is not None:
            return np.asarray(self._by_count * counts[ranks, slots] + self._by_size * sizes[ranks, slots])
        return np.asarray(self._by_count[:, None] * counts[ranks] + self._by_size[:, None] * sizes[ranks])

    def sparing_cost(self, step: int) -> Fraction:
        """What a unit of the product's spread, which is 1/n of deviation, can take off all these prices."""
        by_count, by_size = int(self._by_count.sum()), int(self._by_size.sum())
        shares = Fraction(by_count, step) + Fraction(by_size, max(step, self._largest))
        return price_unit(self._instance) * ONE * shares / (2 * self._instance.n)
