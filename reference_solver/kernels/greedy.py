"""The paper's greedy construction."""

from typing import NamedTuple

import numpy as np

from plp_data.model.numbers import Ints
from reference_solver.kernels.jit.compiling import inlined, kernel
from reference_solver.kernels.randomness import below
from reference_solver.kernels.state import Floats, Problem, Random, Record, record


class Greedy(NamedTuple):
    """The period being filled. An order that does not suit it never will, as its loads only grow."""

    queue: Ints  # all orders, the most urgent first
    slots: Ints  # -1 until placed
    loads: Ints  # of this period, by row
    totals: Ints  # by period
    suitable: Ints
    shortlist: Ints  # the best of them, the very best first
    shortlist_costs: Floats
    at: Record


def make_greedy(problem: Problem, ranks: Ints, selection: int) -> Greedy:
    orders = len(problem.demands)
    window = max(orders // problem.periods, 1)
    return Greedy(
        queue=np.argsort(ranks, kind="stable").astype(np.int64),
        slots=np.full(orders, -1, dtype=np.int64),
        loads=np.zeros(len(problem.rows), dtype=np.int64),
        totals=np.zeros(problem.periods, dtype=np.int64),
        suitable=np.zeros(window, dtype=np.int64),
        shortlist=np.zeros(min(selection, window), dtype=np.int64),
        shortlist_costs=np.zeros(min(selection, window)),
        at=record(slot=0, head=0, scanned=0, suitable=0, shortlisted=0),
    )


@inlined
def _addition_cost(problem: Problem, row: int, load: int, demand: int) -> float:
    facts = problem.rows[row]
    if load + demand > facts["limit"]:
        return np.inf
    level, rest = facts["whole_target"], facts["target_rest"]
    if problem.squared:
        return float(facts["unit_cost"] * demand * (2 * (load - level) + demand - 2 * rest))
    excess = max(load + demand, level) - max(load, level)
    above = int(load + demand > level) - int(load > level)
    return float(facts["unit_cost"] * (2 * excess - demand - 2 * rest * above))


@inlined
def _consider(problem: Problem, greedy: Greedy, order: int) -> None:
    """List the order if it fits and levels the period, and shortlist it if it is among the best."""
    at, demand, product = greedy.at, problem.demands[order], problem.products[order]
    cost = _addition_cost(problem, product, greedy.loads[product], demand)
    cost += _addition_cost(problem, problem.total_row, greedy.loads[problem.total_row], demand)
    if cost >= 0:
        return
    place = at.shortlisted
    while place > 0 and cost < greedy.shortlist_costs[place - 1]:
        if place < len(greedy.shortlist):
            greedy.shortlist[place] = greedy.shortlist[place - 1]
            greedy.shortlist_costs[place] = greedy.shortlist_costs[place - 1]
        place -= 1
    if place < len(greedy.shortlist):
        greedy.shortlist[place], greedy.shortlist_costs[place] = order, cost
        at.shortlisted = min(at.shortlisted + 1, len(greedy.shortlist))
    greedy.suitable[at.suitable] = order
    at.suitable += 1


@inlined
def _list_suitable(problem: Problem, greedy: Greedy) -> None:
    at = greedy.at
    listed, at.suitable, at.shortlisted = at.suitable, 0, 0
    for position in range(listed):
        if greedy.slots[greedy.suitable[position]] < 0:
            _consider(problem, greedy, greedy.suitable[position])
    while at.suitable < len(greedy.suitable) and at.scanned < len(greedy.queue):
        if greedy.slots[greedy.queue[at.scanned]] < 0:
            _consider(problem, greedy, greedy.queue[at.scanned])
        at.scanned += 1


@inlined
def _place_leftover(problem: Problem, greedy: Greedy, order: int) -> None:
    roomiest = 0
    for slot in range(problem.periods):
        if greedy.totals[slot] < greedy.totals[roomiest]:
            roomiest = slot
    greedy.slots[order] = roomiest
    greedy.totals[roomiest] += problem.demands[order]


@kernel
def construct(problem: Problem, greedy: Greedy, random: Random, steps: int) -> bool:
    """Place up to `steps` orders. True once all are placed."""
    at = greedy.at
    for _ in range(steps):
        while at.head < len(greedy.queue) and greedy.slots[greedy.queue[at.head]] >= 0:
            at.head += 1
        if at.head == len(greedy.queue):
            return True
        if at.slot == problem.periods:
            _place_leftover(problem, greedy, greedy.queue[at.head])
            continue
        _list_suitable(problem, greedy)
        if at.suitable == 0:
            at.slot, at.scanned = at.slot + 1, at.head
            greedy.loads[:] = 0
            continue
        order = greedy.shortlist[below(random, at.shortlisted)]
        greedy.slots[order] = at.slot
        greedy.loads[problem.products[order]] += problem.demands[order]
        greedy.loads[problem.total_row] += problem.demands[order]
        greedy.totals[at.slot] += problem.demands[order]
    return False
