"""The hybrid's parameters. Users tune none of them; benchmarks/ablation.py switches parts off."""

import attrs


@attrs.frozen(kw_only=True)
class Parameters:
    # How often a step is a pair exchange or a block swap. The rest are bursts of moves and swaps.
    pair_rate: float = 0.65
    block_rate: float = 0.05
    # How often a pair exchange brings in a second product.
    mixed_rate: float = 0.5
    # g1 starts at this part of its weight. Until it grows, products find their places without waiting
    # for each other.
    first_total_weight: float = 0.1
    # A round gets at most this many steps times k². Time beyond that goes into more rounds.
    round_steps: float = 20
    # One of the starting plans splits equal priorities by subset sums.
    subset_cut: bool = True
