"""Combining two plans product by product, which pays where products hardly depend on each other."""

import numpy as np

from plp_data.evaluation.score import Score
from plp_data.model.numbers import Ints
from reference_solver.run import Run

# Each product tried takes one full scoring.
_MOST_ORDERS_SCORED = 500_000


def cross(run: Run, slots: Ints, score: Score, donor: Ints) -> tuple[Ints, Score]:
    """Take over from `donor` the slots of each product where that improves the plan."""
    instance = run.instance
    if instance.m > 1 and instance.m * instance.k <= _MOST_ORDERS_SCORED:
        for product in np.unique(instance.product_indices[slots != donor]):
            mixed = np.where(instance.product_indices == product, donor, slots)
            if not run.should_stop() and (mixed_score := run.offer(mixed)) < score:
                slots, score = mixed, mixed_score
    return slots, score
