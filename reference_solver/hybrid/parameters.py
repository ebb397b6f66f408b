"""The hybrid's parameters. Users tune none of them; benchmarks/quality/ablation.py switches parts off."""

import attrs

from plp_data.model.instance import Instance
from plp_data.model.problem import problem_data


@attrs.frozen(kw_only=True)
class Parameters:
    # How often a step is a pair exchange or a block swap. The rest are bursts of moves and swaps.
    pair_rate: float = 0.65
    block_rate: float = 0.05
    # How often a pair exchange brings in a second product.
    mixed_rate: float = 0.5
    # The part of each of the later levels that goes to chain exchanges.
    chain_rate: float = 0
    # An order is drawn with a chance in proportion to its product's count of orders, to minus this power.
    rarity: float = 0.3
    # And to its demand, to this power.
    size_bias: float = 0
    # A factor on the first temperature.
    heat: float = 1
    # g1 starts at this part of its weight. Until it grows, products find their places without waiting
    # for each other.
    first_total_weight: float = 0.1
    # A round gets at most this many steps times k². Time beyond that goes into more rounds.
    round_steps: float = 20
    # One of the starting plans splits equal priorities by subset sums.
    subset_cut: bool = True
    # Before annealing, an exact cover tries to level each product.
    exact_cover: bool = True


def _is_replan(instance: Instance) -> bool:
    """Most orders are held in their previous periods, more firmly than by an inversion or two."""
    data = problem_data(instance)
    return 2 * int((data.previous >= 0).sum()) >= instance.k and data.move_cost > 10 * data.inversion_cost


def parameters_for(instance: Instance) -> Parameters:
    """Chain exchanges level large cells cheaply, which leaves the other steps to products with small ones."""
    data = problem_data(instance)
    large_cells = instance.k >= max(600, 4 * instance.n * instance.m)
    # Weights so far apart would take an inversion's cost out of the range of floats.
    largest = max(*instance.objective.weights, data.move_cost if data.rules else 0)
    chains = large_cells and data.ranks.any() and data.inversion_cost > largest / 10**30
    if _is_replan(instance):
        return Parameters(heat=20, first_total_weight=1, pair_rate=0.5, size_bias=0.7)
    if data.rules:
        return Parameters(heat=20, size_bias=0.3, chain_rate=0.3 if chains else 0)
    if chains and instance.m <= 5:
        return Parameters(chain_rate=0.3, rarity=1.2, heat=3, pair_rate=0.8, block_rate=0.02, mixed_rate=0.3)
    return Parameters()
