"""The hybrid's settings. Users tune none of them; benchmarks/ablation.py switches parts off."""

import attrs


@attrs.frozen(kw_only=True)
class Design:
    # Shares of the steps. The rest are bursts of single moves and swaps.
    pair_share: float = 0.65
    block_share: float = 0.05
    # The share of pair exchanges that bring in a second product.
    mixed_share: float = 0.5
    # In typical costs of a move, and in costs of an inversion.
    first_temperature: float = 0.4
    last_temperature: float = 2.0
    # g1 starts at this share of its weight. Until it grows, products find their places without waiting
    # for each other.
    first_total_weight: float = 0.1
    # A round gets at most this many steps times k². Time beyond that goes into more rounds.
    round_steps: float = 20
    # After a round, its plan and the best before it exchange products.
    crossing: bool = True
    # One of the starting plans splits equal priorities by subset sums.
    subset_cut: bool = True
