"""The hybrid's annealing step: a pair exchange, a block swap, or a burst of moves and swaps."""

from reference_solver.kernels.candidates import SAMPLED, enlist_cell, pair_correction
from reference_solver.kernels.cells import relocate
from reference_solver.kernels.jit.compiling import inlined, kernel, subroutine
from reference_solver.kernels.moves import Change, move_change, plus, save_if_best, shift_change, swap_change
from reference_solver.kernels.pair_exchange import exchange_pair
from reference_solver.kernels.randomness import accepts, below, uniform
from reference_solver.kernels.rules import may_enter
from reference_solver.kernels.sampling import nearby_slot, similar_order, slot_in_window, some_order
from reference_solver.kernels.search import Search
from reference_solver.kernels.state import Problem, Random, Record, State

_BURST = 16


@inlined
def _accepts(random: Random, control: Record, change: Change) -> bool:
    overload = change.overload + control.surcharge * change.violations
    return accepts(random, change.cost + control.penalty * overload, control.temperature)


@inlined
def _try_move_or_swap(problem: Problem, state: State, search: Search) -> None:
    """Move an order to a slot nearby, or swap it with one of similar demand or priority."""
    cells, sampler, _, control = search
    order, bits = some_order(sampler), below(sampler.random, 1 << 20)
    slot, kind = state.slots[order], bits & 7
    if kind == 0:
        if problem.rules:
            target = slot_in_window(sampler, problem.rules, order, slot)
            if not may_enter(problem.rules, order, target):
                return
        else:
            target = nearby_slot(sampler, slot, problem.periods)
        if _accepts(sampler.random, control, move_change(problem, state, order, target)):
            relocate(problem, state, cells, order, target)
            save_if_best(state)
        return
    other = similar_order(sampler, order, 0 if kind < 4 else 1 if kind < 6 else 2, bits >> 3)
    target = state.slots[other]
    if problem.rules and not (
        may_enter(problem.rules, order, target) and may_enter(problem.rules, other, slot)
    ):
        return
    if target != slot and _accepts(sampler.random, control, swap_change(problem, state, order, other)):
        relocate(problem, state, cells, order, target)
        relocate(problem, state, cells, other, slot)
        save_if_best(state)


@subroutine
def _try_block_swap(
    problem: Problem, state: State, search: Search, product: int, here: int, there: int
) -> None:
    """Swap all of two slots, or one product's part of them, as far as the windows allow."""
    cells, sampler, candidates, control = search
    whole = problem.total_row <= SAMPLED and below(sampler.random, 2) == 0
    candidates.counts[0], amount = 0, 0
    if problem.rules:
        own = Change(0, 0.0, 0.0, 0)  # between equal slots, a product's two loads only change places
    for each in range(0 if whole else product, problem.total_row if whole else product + 1):
        if problem.rules:
            listed = candidates.counts[0]
        for source, target in ((here, there), (there, here)):
            if candidates.counts[0] > 2 * SAMPLED:
                return
            if not enlist_cell(problem, state, cells, candidates, 0, each * problem.periods + source, target):
                return
        if problem.rules:
            flow = 0
            for order in candidates.orders[0, listed : candidates.counts[0]]:
                flow += problem.demands[order] if state.slots[order] == here else -problem.demands[order]
            own, amount = plus(own, shift_change(problem, state, each, here, there, flow)), amount + flow
        else:
            amount += state.loads[each, here] - state.loads[each, there]
    orders, cost = candidates.orders[0, : candidates.counts[0]], 0.0
    for place in range(len(orders)):
        cost += candidates.prices[0, place]
        for earlier in range(place):
            cost += pair_correction(problem, state.slots, orders[place], orders[earlier])
    total = shift_change(problem, state, problem.total_row, here, there, amount)
    if problem.rules:
        total = plus(total, own)
    if _accepts(sampler.random, control, plus(Change(0, cost, 0.0, 0), total)):
        for order in orders:
            relocate(problem, state, cells, order, here + there - state.slots[order])


@kernel
def improve(problem: Problem, state: State, search: Search, steps: int) -> None:
    """Take `steps` steps of about a microsecond each. Needs an order that can move."""
    sampler, control = search.sampler, search.control
    for _ in range(steps):
        order, draw = some_order(sampler), uniform(sampler.random)
        product, here = problem.products[order], state.slots[order]
        if problem.rules:
            there = slot_in_window(sampler, problem.rules, order, here)
            search.cells.heads[product * problem.periods + here] = order  # so that it is listed
        else:
            there = nearby_slot(sampler, here, problem.periods)
        if draw <= control.pair_rate:
            mixed = uniform(sampler.random) <= control.mixed_rate
            partner = problem.products[some_order(sampler)] if mixed else product
            exchange_pair(problem, state, search, (product, partner), here, there)
        elif draw <= control.pair_rate + control.block_rate:
            _try_block_swap(problem, state, search, product, here, there)
        else:
            for _ in range(_BURST):
                _try_move_or_swap(problem, state, search)
        save_if_best(state)
