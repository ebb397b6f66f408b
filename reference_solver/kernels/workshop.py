"""What the hybrid's moves share: orders listed by cell (a product in a slot), and room to work in."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plp_data.model.numbers import Ints
from reference_solver.kernels.compiling import inlined, subroutine
from reference_solver.kernels.moves import added_inversions, move, move_change
from reference_solver.kernels.randomness import below
from reference_solver.kernels.state import Floats, Problem, Random, Record, State, record

Singles = NDArray[np.float32]

SAMPLED = 16  # orders looked at in a cell
MAX_BITS = 7  # orders whose subsets are listed together
TABLE = 1024  # entries in the tables that stand in for costly random draws
_NOISE = 8 * TABLE


class Workshop(NamedTuple):
    random: Random
    # Each cell is a ring of orders; `heads` enters it, or is -1.
    heads: Ints
    following: Ints
    preceding: Ints
    # Orders in three sequences that put likely partners for a swap side by side, and their places there.
    sequences: Ints
    places: Ints
    picks: Ints  # orders, those of rare products more often
    distances: Ints  # between slots, mostly short
    noise: Singles  # Gumbel draws
    # Row r of these lists candidates: `counts[r]` orders, where each would go, and its cost there.
    counts: Ints
    orders: Ints
    targets: Ints
    prices: Floats
    # And these hold a figure for each subset of them.
    flows: Singles
    costs: Singles
    knobs: Record


def make_workshop(problem: Problem, slots: Ints, random: Random) -> Workshop:
    draws = np.random.Generator(np.random.PCG64(int(random[0])))
    sequences = np.array(
        [
            np.lexsort((problem.ranks, problem.demands, problem.products)),
            np.lexsort((problem.ranks, problem.products)),
            np.lexsort((problem.ranks, problem.demands)),
        ]
    )
    places = np.empty_like(sequences)
    np.put_along_axis(places, sequences, np.arange(len(slots)), axis=1)
    shares = np.cumsum(np.bincount(problem.products)[problem.products] ** -0.3)
    picks = np.searchsorted(shares, (np.arange(4 * len(slots)) + 0.5) * shares[-1] / (4 * len(slots)))
    rows = (5 + MAX_BITS, 2 * SAMPLED + 32)
    workshop = Workshop(
        random=random,
        heads=np.empty(problem.total_row * problem.periods, dtype=np.int64),
        following=np.empty(len(slots), dtype=np.int64),
        preceding=np.empty(len(slots), dtype=np.int64),
        sequences=sequences,
        places=places,
        picks=picks,
        distances=(problem.periods ** (np.arange(TABLE) / TABLE) ** 1.5).astype(np.int64),
        noise=-np.log(-np.log((draws.permutation(_NOISE) + 0.5) / _NOISE)).astype(np.float32),
        counts=np.zeros(rows[0], dtype=np.int64),
        orders=np.zeros(rows, dtype=np.int64),
        targets=np.zeros(rows, dtype=np.int64),
        prices=np.zeros(rows),
        flows=np.zeros((rows[0], 1 << MAX_BITS), dtype=np.float32),
        costs=np.zeros((rows[0], 1 << MAX_BITS), dtype=np.float32),
        knobs=record(
            temperature=1.0,
            penalty=0.0,
            pair_share=0.0,
            mixed_share=0.0,
            block_share=0.0,
        ),
    )
    _list_cells(problem, workshop, slots)
    return workshop


def _list_cells(problem: Problem, workshop: Workshop, slots: Ints) -> None:
    cells = problem.products * problem.periods + slots
    ring = np.argsort(cells, kind="stable")
    starts = np.flatnonzero(np.diff(cells[ring], prepend=-1))
    successors = np.roll(ring, -1)
    successors[np.append(starts[1:], len(ring)) - 1] = ring[starts]
    workshop.heads[:] = -1
    workshop.heads[cells[ring[starts]]] = ring[starts]
    workshop.following[ring], workshop.preceding[successors] = successors, ring


@subroutine
def relocate(problem: Problem, state: State, shop: Workshop, order: int, target: int) -> None:
    """Move an order and add that to the tally. The caller saves the plan if it is the best."""
    change = move_change(problem, state, order, target)
    state.tally.cost += change.cost
    state.tally.violations += change.violations
    first_cell = problem.products[order] * problem.periods
    before, after = shop.preceding[order], shop.following[order]
    shop.following[before], shop.preceding[after] = after, before
    shop.heads[first_cell + state.slots[order]] = -1 if after == order else after
    after = shop.heads[first_cell + target]
    before = order if after < 0 else shop.preceding[after]
    after = order if after < 0 else after
    shop.following[order], shop.preceding[order] = after, before
    shop.following[before], shop.preceding[after] = order, order
    shop.heads[first_cell + target] = order
    move(problem, state, order, target)


@inlined
def nearby_slot(problem: Problem, shop: Workshop, slot: int) -> int:
    """Another slot, more likely a close one."""
    draw = below(shop.random, 2 * TABLE)
    step = shop.distances[draw >> 1] * (2 * (draw & 1) - 1)
    if not 0 <= slot + step < problem.periods:
        step = -step
    if not 0 <= slot + step < problem.periods:
        step = -slot if slot else problem.periods - 1
    return int(slot + step)


@inlined
def noise_start(shop: Workshop) -> int:
    """Where a run of fresh draws begins in `noise`."""
    return below(shop.random, _NOISE - (1 << MAX_BITS))


@inlined
def enlist(shop: Workshop, row: int, order: int, target: int, price: float) -> None:
    place = shop.counts[row]
    shop.orders[row, place], shop.targets[row, place], shop.prices[row, place] = order, target, price
    shop.counts[row] += 1


@inlined
def price_of(problem: Problem, state: State, order: int, target: int) -> float:
    """What the inversions of this one move would cost."""
    return problem.inversion_cost * added_inversions(
        problem, state, problem.ranks[order], state.slots[order], target
    )


@subroutine
def enlist_cell(problem: Problem, state: State, shop: Workshop, row: int, cell: int, target: int) -> bool:
    """List a cell's orders, or the next few of a large one. True if that was all of them."""
    first = order = shop.heads[cell]
    if first < 0:
        return True
    for _ in range(SAMPLED):
        enlist(shop, row, order, target, price_of(problem, state, order, target))
        order = shop.following[order]
        if order == first:
            return True
    shop.heads[cell] = order
    return False


@subroutine
def keep_promising(shop: Workshop, row: int, most: int) -> None:
    """Of two candidates at random, drop the dearer, until `most` are left."""
    for count in range(shop.counts[row], most, -1):
        dropped, rival = below(shop.random, count), below(shop.random, count)
        if shop.prices[row, rival] > shop.prices[row, dropped]:
            dropped = rival
        shop.orders[row, dropped] = shop.orders[row, count - 1]
        shop.targets[row, dropped] = shop.targets[row, count - 1]
        shop.prices[row, dropped] = shop.prices[row, count - 1]
        shop.counts[row] = count - 1


@inlined
def meeting_cost(problem: Problem, state: State, one: int, other: int) -> float:
    """What two orders' own prices get wrong when both change between the same two slots."""
    if problem.ranks[one] == problem.ranks[other]:
        return 0.0
    return -problem.inversion_cost if state.slots[one] == state.slots[other] else problem.inversion_cost


@subroutine
def list_meetings(
    problem: Problem, state: State, shop: Workshop, row: int, count: int, order: int, into: int
) -> None:
    """Into `costs[into]`, the meeting cost of `order` with each subset of a row's first `count` orders."""
    costs = shop.costs[into]
    costs[0] = 0
    for bit in range(count):
        meeting = np.float32(meeting_cost(problem, state, order, shop.orders[row, bit]))
        for subset in range(1 << bit):
            costs[subset + (1 << bit)] = costs[subset] + meeting


@subroutine
def list_subsets(problem: Problem, state: State, shop: Workshop, row: int, source: int) -> int:
    """For each subset of a row's orders, the net demand that leaves `source` and the cost in inversions."""
    flows, costs, meetings = shop.flows[row], shop.costs[row], shop.costs[len(shop.costs) - 1]
    flows[0], costs[0] = 0, 0
    for bit in range(shop.counts[row]):
        order = shop.orders[row, bit]
        list_meetings(problem, state, shop, row, bit, order, len(shop.costs) - 1)
        flow = np.float32(problem.demands[order] if state.slots[order] == source else -problem.demands[order])
        price = np.float32(shop.prices[row, bit])
        for subset in range(1 << bit):
            flows[subset + (1 << bit)] = flows[subset] + flow
            costs[subset + (1 << bit)] = costs[subset] + meetings[subset] + price
    return int(1 << shop.counts[row])


@subroutine
def relocate_subset(problem: Problem, state: State, shop: Workshop, row: int, subset: int) -> None:
    for bit in range(shop.counts[row]):
        if subset >> bit & 1:
            relocate(problem, state, shop, shop.orders[row, bit], shop.targets[row, bit])


@inlined
def draw_cheap(shop: Workshop, costs: Singles, count: int, temperature: float) -> int:
    """An index with a chance in proportion to exp(-cost / temperature)."""
    noise, heat = shop.noise[noise_start(shop) :], np.float32(temperature)
    chosen, least = 0, np.float32(np.inf)
    for index in range(count):
        cost = costs[index] - heat * noise[index]
        if cost < least:
            chosen, least = index, cost
    return chosen
