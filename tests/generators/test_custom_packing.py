import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from plp_data.generators.amounts import split, sums
from plp_data.generators.packing import pack


def test_a_swap_is_preferred_to_a_change():
    demands = np.array([3, 3, 2, 2, 2])  # largest first gives 7 and 5
    packing = pack(demands, np.zeros(5, dtype=np.int64), 2, 6)
    assert packing.demands.tolist() == demands.tolist()
    assert sums(demands, packing.slots, 2).tolist() == [6, 6]


def test_what_is_cut_stays_in_its_product():
    packing = pack(np.array([14, 2, 3]), np.array([0, 0, 1]), 2, 10)
    assert packing.demands.tolist() == [10, 6, 3]


@given(st.lists(st.integers(1, 10**10), min_size=6, max_size=40), st.integers(1, 6), st.booleans())
def test_lots_and_capacities_hold(sizes, periods, limited):
    products, lots = np.arange(len(sizes)) % 3, np.array([1, 4, 7])
    demands = (np.array(sizes) + 20) * lots[products]
    capacity = -(-int(demands.sum()) // periods)
    limits = sums(demands, products, 3) // periods + 100 if limited else None
    fitted, slots = pack(demands, products, periods, capacity, limits, lots)
    loads = sums(fitted, products * periods + slots, 3 * periods).reshape(3, periods)
    assert fitted.min() > 0
    assert not (fitted % lots[products]).any()
    assert loads.sum(axis=0).max() <= capacity
    assert fitted.sum() <= demands.sum()
    assert limits is None or (loads.max(axis=1) <= limits).all()


def test_large_amounts_are_split_exactly():
    parts = split(np.array([10**15 + 1, 5]), np.array([10**12, 0, 3 * 10**12]), np.array([0, 1, 0]))
    assert parts.tolist() == [25 * 10**13, 0, 75 * 10**13 + 1]
