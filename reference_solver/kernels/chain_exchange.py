"""The chain exchange: passing a product's surplus down a run of slots at once, to where it is lacking.

An exchange between two slots gains nothing by handing a surplus on, so a plan with large cells stays uneven
at its far ends. Here a knapsack prices each net demand at each cut, and a shortest path joins the cuts.
"""

from typing import NamedTuple

import numpy as np

from plp_data.model.numbers import Ints
from reference_solver.kernels.cells import Cells, relocate
from reference_solver.kernels.jit.compiling import inlined, kernel, subroutine
from reference_solver.kernels.knapsack import (
    CORE,
    ITEM,
    MOST_SIZE,
    WINDOW,
    Items,
    Table,
    cost_at,
    fill_table,
    make_table,
    settle_by_multiplier,
    trace_back,
)
from reference_solver.kernels.moves import added_inversions, save_if_best
from reference_solver.kernels.randomness import accepts, below, uniform
from reference_solver.kernels.rules import may_enter, moving_cost
from reference_solver.kernels.sampling import some_order
from reference_solver.kernels.search import Search
from reference_solver.kernels.state import Floats, Problem, Random, Record, State, record

_MOST_SLOTS, _LISTED = 128, 128  # in a chain, and orders of a cell
_STEPS_A_CUT = 8  # a cut takes about as long as so many of the other steps

# The cut after a slot: its count of items, the least net demand of its window, and the one that its
# multiplier passes on, in grains.
_CUT = np.dtype([("items", "i8"), ("least", "i8"), ("settled", "i8")])


class Chain(NamedTuple):
    grains: Ints  # by product: the unit in which demands are counted
    cuts: Items
    items: Items  # by cut
    table: Table
    # [cut, net demand in its window]: the least cost of the slots so far, and the choice at the cut before.
    costs: Floats
    previous: Ints
    slot_costs: Floats  # by the difference of two windows' net demands
    at: Record  # the chain's product, its start among the open slots and its length; and the steps in hand


def make_chain(problem: Problem) -> Chain:
    common, largest = np.zeros((2, problem.total_row), dtype=np.int64)
    np.gcd.at(common, problem.products, problem.demands)
    np.maximum.at(largest, problem.products, problem.demands)
    return Chain(
        grains=np.maximum(common, -(-largest // MOST_SIZE)),
        cuts=np.zeros(_MOST_SLOTS, dtype=_CUT),
        items=np.zeros((_MOST_SLOTS, 2 * _LISTED), dtype=ITEM),
        table=make_table(),
        costs=np.zeros((_MOST_SLOTS, WINDOW)),
        previous=np.zeros((_MOST_SLOTS, WINDOW), dtype=np.int64),
        slot_costs=np.zeros(2 * WINDOW),
        at=record(product=0, first=0, slots=0, steps=0),
    )


@inlined
def _slot(problem: Problem, place: int) -> int:
    """A chain steps over closed slots."""
    return int(problem.rules.open_slots[place]) if problem.rules else place


@inlined
def _goal(problem: Problem, row: int, slot: int) -> Record:
    return problem.rules.goals[row, slot] if problem.rules else problem.rows[row]


@inlined
def _list_orders(
    problem: Problem, state: State, cells: Cells, chain: Chain, random: Random, noise: float
) -> None:
    """Each order may cross only the cheaper of its two cuts."""
    at, grain = chain.at, chain.grains[chain.at.product]
    for link in range(at.slots):
        chain.cuts[link].items = 0
        slot = _slot(problem, at.first + link)
        cell = at.product * problem.periods + slot
        first = order = cells.heads[cell]
        for _ in range(_LISTED if first >= 0 else 0):
            price, step = np.inf, 0
            for way in (-1, 1):
                if 0 <= link + way < at.slots:
                    target = _slot(problem, at.first + link + way)
                    if problem.rules and not may_enter(problem.rules, order, target):
                        continue
                    # Half an inversion stands in for the pair corrections.
                    offer = added_inversions(problem, state, problem.ranks[order], slot, target) + 0.5
                    if problem.rules:
                        offer += moving_cost(problem.rules, order, slot, target) / problem.inversion_cost
                    offer += noise * (uniform(random) - 0.5)
                    price, step = (offer, way) if offer < price else (price, step)
            if step:
                cut = link + min(step, 0)
                item = chain.items[cut, chain.cuts[cut].items]
                item.order, item.price = order, price
                item.size = step * max((problem.demands[order] + grain // 2) // grain, 1)
                chain.cuts[cut].items += 1
            order = cells.following[order]
            if order == first:
                break
        cells.heads[cell] = order


@inlined
def _surplus(problem: Problem, loads: Ints, row: int, place: int) -> float:
    slot = _slot(problem, place)
    goal = _goal(problem, row, slot)
    return float(loads[row, slot] - (goal.whole_target + goal.target_rest))


@inlined
def _place_windows(problem: Problem, loads: Ints, chain: Chain, row: int, portion: float) -> None:
    """Around the flows that cancel this portion of a row's surpluses and shortfalls against each other."""
    at = chain.at
    above = short = 1e-9
    for link in range(at.slots):
        surplus = _surplus(problem, loads, row, at.first + link)
        above, short = above + max(surplus, 0), short + max(-surplus, 0)
    passed, flow = portion * min(above, short) / chain.grains[at.product], 0.0
    for link in range(at.slots):
        surplus = _surplus(problem, loads, row, at.first + link)
        flow += passed * surplus / (above if surplus > 0 else short)
        chain.cuts[link].least = int(np.rint(flow)) - WINDOW // 2


@subroutine
def _slot_cost(problem: Problem, loads: Ints, product: int, slot: int, added: int, penalty: float) -> float:
    cost = 0.0
    for row in (product, problem.total_row):
        goal, load = _goal(problem, row, slot), loads[row, slot] + added
        deviation = abs(load - goal.whole_target - goal.target_rest)
        cost += problem.rows[row].unit_cost * (deviation * deviation if problem.squared else deviation)
        cost += penalty * max(load - goal.limit, 0)
    return cost


@inlined
def _shortest_path(problem: Problem, loads: Ints, chain: Chain, penalty: float) -> float:
    """Returns the estimated change of cost. Nothing crosses the chain's two ends."""
    at, grain, slot_costs = chain.at, chain.grains[chain.at.product], chain.slot_costs
    for link in range(at.slots):
        cut, slot, costs = chain.cuts[link], _slot(problem, at.first + link), chain.costs[link]
        inflow = chain.cuts[link - 1].least if link else -WINDOW // 2
        present = _slot_cost(problem, loads, at.product, slot, 0, penalty)
        for difference in range(2 * WINDOW):
            added = (inflow - cut.least + difference - WINDOW) * grain
            slot_costs[difference] = _slot_cost(problem, loads, at.product, slot, added, penalty) - present
        for out in range(WINDOW):
            least, best = slot_costs[WINDOW + WINDOW // 2 - out] if link == 0 else np.inf, 0
            for into in range(WINDOW if link else 0):
                cost = chain.costs[link - 1, into] + slot_costs[WINDOW + into - out]
                if cost < least:
                    least, best = cost, into
            costs[out], chain.previous[link, out] = least, best
        if link == at.slots - 1:
            break
        items = chain.items[link, : cut.items]
        reward, cut.settled = settle_by_multiplier(items, cut.least + WINDOW // 2)
        origin = fill_table(chain.table, items[:CORE], cut.least + WINDOW // 2 - cut.settled)
        if not origin:
            return np.inf
        gains = 0.0
        for item in items:
            gains += item.price if item.crosses else 0.0
        for out in range(WINDOW):
            reduced = cost_at(chain.table, items[:CORE], origin + cut.least + out - cut.settled)
            costs[out] += problem.inversion_cost * (reduced - gains + reward * (cut.least + out))
    return float(chain.costs[at.slots - 1, WINDOW // 2])


@inlined
def _follow_path(chain: Chain) -> None:
    out = WINDOW // 2
    for link in range(chain.at.slots - 2, -1, -1):
        cut = chain.cuts[link]
        out = chain.previous[link + 1, out]
        core = chain.items[link, : min(cut.items, CORE)]
        change = cut.least + out - cut.settled
        if change != 0:
            origin = fill_table(chain.table, core, cut.least + WINDOW // 2 - cut.settled)
            trace_back(chain.table, core, origin + change)


@subroutine
def _cross(problem: Problem, state: State, cells: Cells, chain: Chain, way: int) -> None:
    """Move the chosen orders; with `way` -1, move them back."""
    for link in range(chain.at.slots - 1):
        for item in chain.items[link, : chain.cuts[link].items]:
            if item.crosses:
                target = _slot(problem, chain.at.first + link + int(way * item.size > 0))
                relocate(problem, state, cells, item.order, target)


@kernel
def exchange_chains(problem: Problem, state: State, search: Search, chain: Chain, steps: int) -> None:
    """Needs an order that can move, and inversions that cost something."""
    at, random, control, tally = chain.at, search.sampler.random, search.control, state.tally
    periods = len(problem.rules.open_slots) if problem.rules else problem.periods
    at.steps += steps
    while at.steps > 0:
        at.product = problem.products[some_order(search.sampler)]
        most = min(periods, _MOST_SLOTS)
        at.slots = min(int(2 * most ** uniform(random)), most)
        at.first = below(random, periods - at.slots + 1)
        at.steps -= _STEPS_A_CUT * at.slots
        noise = 2 * (1 + control.temperature / problem.inversion_cost)
        _list_orders(problem, state, search.cells, chain, random, noise)
        row = problem.total_row if below(random, 4) == 0 else at.product
        _place_windows(problem, state.loads, chain, row, min(2 * uniform(random), 1))
        if _shortest_path(problem, state.loads, chain, control.penalty) > 2 * control.temperature:
            continue
        _follow_path(chain)
        violations, cost = tally.violations, tally.cost
        _cross(problem, state, search.cells, chain, 1)
        if tally.violations > violations or (
            tally.violations == violations and not accepts(random, tally.cost - cost, control.temperature)
        ):
            _cross(problem, state, search.cells, chain, -1)
        save_if_best(state)
