"""Short lists of orders that may change between two slots, and what each subset of them would cost."""

from typing import NamedTuple

import numpy as np

from plp_data.model.numbers import Ints
from reference_solver.kernels.cells import Cells
from reference_solver.kernels.jit.compiling import inlined, subroutine
from reference_solver.kernels.moves import added_inversions
from reference_solver.kernels.randomness import below
from reference_solver.kernels.rules import may_enter, moving_cost
from reference_solver.kernels.sampling import MAX_BITS
from reference_solver.kernels.state import Floats, Problem, Random, Singles, State

SAMPLED = 16  # orders listed of a cell
_LOOKED_AT = 3 * SAMPLED  # to find so many whose windows allow the move


class Candidates(NamedTuple):
    # Two lists, the *halves*: `counts[half]` orders, each with what its move alone costs, the loads aside.
    counts: Ints
    orders: Ints
    prices: Floats
    # For each subset of a half, the net demand that it shifts and its cost. Further lines are for sums.
    flows: Singles
    costs: Singles


def make_candidates() -> Candidates:
    lists, subsets = (2, 4 * SAMPLED), (5 + MAX_BITS, 1 << MAX_BITS)
    flows, costs = np.zeros(subsets, dtype=np.float32), np.zeros(subsets, dtype=np.float32)
    return Candidates(np.zeros(2, np.int64), np.zeros(lists, np.int64), np.zeros(lists), flows, costs)


@inlined
def enlist(candidates: Candidates, half: int, order: int, price: float) -> None:
    place = candidates.counts[half]
    candidates.orders[half, place], candidates.prices[half, place] = order, price
    candidates.counts[half] += 1


@subroutine
def enlist_cell(
    problem: Problem, state: State, cells: Cells, candidates: Candidates, half: int, cell: int, target: int
) -> bool:
    """List a cell's orders, or the next few of a large one. True if that was all of them."""
    first = order = cells.heads[cell]
    if first < 0:
        return True
    if problem.rules:
        source, full = state.slots[order], candidates.counts[half] + SAMPLED
        for _ in range(_LOOKED_AT):
            if may_enter(problem.rules, order, target):
                inversions = added_inversions(problem, state, problem.ranks[order], source, target)
                moving = moving_cost(problem.rules, order, source, target)
                enlist(candidates, half, order, problem.inversion_cost * inversions + moving)
            order = cells.following[order]
            if order == first:
                return True
            if candidates.counts[half] == full:
                break
    else:
        for _ in range(SAMPLED):
            inversions = added_inversions(problem, state, problem.ranks[order], state.slots[order], target)
            enlist(candidates, half, order, problem.inversion_cost * inversions)
            order = cells.following[order]
            if order == first:
                return True
    cells.heads[cell] = order
    return False


@subroutine
def keep_promising(candidates: Candidates, random: Random, half: int, most: int) -> None:
    """Of two candidates at random, drop the dearer, until `most` are left."""
    orders, prices = candidates.orders[half], candidates.prices[half]
    for count in range(candidates.counts[half], most, -1):
        dropped, rival = below(random, count), below(random, count)
        if prices[rival] > prices[dropped]:
            dropped = rival
        orders[dropped], prices[dropped] = orders[count - 1], prices[count - 1]
        candidates.counts[half] = count - 1


@inlined
def pair_correction(problem: Problem, slots: Ints, one: int, other: int) -> float:
    """What two orders' own prices get wrong when both change between the same two slots."""
    if problem.ranks[one] == problem.ranks[other]:
        return 0.0
    return -problem.inversion_cost if slots[one] == slots[other] else problem.inversion_cost


@subroutine
def list_corrections(problem: Problem, slots: Ints, order: int, others: Ints, sums: Singles) -> None:
    """Into `sums`, the corrections between `order` and each subset of `others`."""
    sums[0] = 0
    for bit in range(len(others)):
        correction = np.float32(pair_correction(problem, slots, order, others[bit]))
        for subset in range(1 << bit):
            sums[subset + (1 << bit)] = sums[subset] + correction


@subroutine
def list_subsets(problem: Problem, slots: Ints, candidates: Candidates, half: int, source: int) -> int:
    """For each subset of a half, the net demand that leaves `source` and the cost in inversions."""
    flows, costs, corrections = candidates.flows[half], candidates.costs[half], candidates.costs[-1]
    flows[0], costs[0] = 0, 0
    for bit in range(candidates.counts[half]):
        order = candidates.orders[half, bit]
        list_corrections(problem, slots, order, candidates.orders[half, :bit], corrections)
        flow = np.float32(problem.demands[order] if slots[order] == source else -problem.demands[order])
        price = np.float32(candidates.prices[half, bit])
        for subset in range(1 << bit):
            flows[subset + (1 << bit)] = flows[subset] + flow
            costs[subset + (1 << bit)] = costs[subset] + corrections[subset] + price
    return int(1 << candidates.counts[half])
