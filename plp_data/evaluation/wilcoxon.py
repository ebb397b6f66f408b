"""The Wilcoxon signed-rank test, its effect size, and Holm's correction."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_MOST_EXACT_PAIRS = 300


class SignedRanks(NamedTuple):
    pairs: int  # that differ
    positive: float  # sums of ranks
    negative: float
    p_value: float  # two-sided

    @property
    def rank_biserial(self) -> float:
        """The effect size for matched pairs: 1 if all differences are positive, -1 if all are negative."""
        return (self.positive - self.negative) / (self.positive + self.negative) if self.pairs else 0.0


def signed_rank_test(differences: Sequence[float]) -> SignedRanks:
    """Zeros are dropped and ties share their mean rank. Exact up to 300 pairs, and normal beyond."""
    values = np.array([difference for difference in differences if difference])
    if not len(values):
        return SignedRanks(0, 0, 0, 1)
    _, group, sizes = np.unique(np.abs(values), return_inverse=True, return_counts=True)
    doubled = (2 * np.cumsum(sizes) - sizes + 1)[group]  # twice the ranks, which makes them whole
    positive, negative = int(doubled[values > 0].sum()), int(doubled[values < 0].sum())
    if len(values) <= _MOST_EXACT_PAIRS:
        chances = np.zeros(positive + negative + 1)
        chances[0] = 1
        for rank in doubled.tolist():
            chances = (chances + np.roll(chances, rank)) / 2
        p_value = 2 * float(chances[: min(positive, negative) + 1].sum())
    else:
        variance = float((doubled.astype(float) ** 2).sum())
        p_value = math.erfc(abs(positive - negative) / math.sqrt(2 * variance))
    return SignedRanks(len(values), positive / 2, negative / 2, min(p_value, 1))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment, in the order given."""
    adjusted, highest = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - rank) * p_values[index])
        adjusted[index] = min(highest, 1.0)
    return adjusted
