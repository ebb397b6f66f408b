"""The hybrid's annealing step: cheap moves and swaps, and now and then a larger exchange."""

from reference_solver.kernels.compiling import inlined, kernel, subroutine
from reference_solver.kernels.moves import Change, move_change, plus, save_if_best, shift_change, swap_change
from reference_solver.kernels.randomness import accepts, below, uniform
from reference_solver.kernels.repartition import repartition
from reference_solver.kernels.state import Problem, State
from reference_solver.kernels.workshop import (
    SAMPLED,
    Workshop,
    enlist_cell,
    meeting_cost,
    nearby_slot,
    relocate,
)

_SMALL_TRIES = 16


@inlined
def _accepts(shop: Workshop, change: Change, temperature: float) -> bool:
    return accepts(shop.random, change.cost + shop.knobs.penalty * change.overload, temperature)


@inlined
def _pick(shop: Workshop) -> int:
    return int(shop.picks[below(shop.random, len(shop.picks))])


@inlined
def _try_small(problem: Problem, state: State, shop: Workshop) -> None:
    """Move an order to a slot nearby, or swap it with one of similar demand or priority."""
    order, draw = _pick(shop), below(shop.random, 1 << 20)
    slot, kind = state.slots[order], draw & 7
    temperature = shop.knobs.temperature
    if kind == 0:
        target = nearby_slot(problem, shop, slot)
        if _accepts(shop, move_change(problem, state, order, target), temperature):
            relocate(problem, state, shop, order, target)
            save_if_best(state)
        return
    sequence = 0 if kind < 4 else 1 if kind < 6 else 2
    offset = 1 + (draw >> 8 & (2 << (draw >> 4 & 3) + (draw >> 6 & 3)) - 1)
    place = shop.places[sequence, order] + (offset if draw & 8 else -offset)
    if 0 <= place < len(problem.demands):
        other = shop.sequences[sequence, place]
        target = state.slots[other]
        if target != slot and _accepts(shop, swap_change(problem, state, order, other), temperature):
            relocate(problem, state, shop, order, target)
            relocate(problem, state, shop, other, slot)
            save_if_best(state)


@subroutine
def _try_block(problem: Problem, state: State, shop: Workshop, product: int, here: int, there: int) -> None:
    """Swap all of two slots, or one product's share of them. Level loads stay level."""
    whole = problem.total_row <= SAMPLED and below(shop.random, 2) == 0
    row, amount = 0, 0
    shop.counts[row] = 0
    for each in range(0 if whole else product, problem.total_row if whole else product + 1):
        for source, target in ((here, there), (there, here)):
            cell = each * problem.periods + source
            if shop.counts[row] > 2 * SAMPLED or not enlist_cell(problem, state, shop, row, cell, target):
                return
        amount += state.loads[each, here] - state.loads[each, there]
    cost = 0.0
    for place in range(shop.counts[row]):
        cost += shop.prices[row, place]
        for earlier in range(place):
            cost += meeting_cost(problem, state, shop.orders[row, place], shop.orders[row, earlier])
    change = plus(
        Change(0, cost, 0.0, 0), shift_change(problem, state, problem.total_row, here, there, amount)
    )
    if _accepts(shop, change, shop.knobs.temperature):
        for place in range(shop.counts[row]):
            relocate(problem, state, shop, shop.orders[row, place], shop.targets[row, place])


@kernel
def improve(problem: Problem, state: State, shop: Workshop, steps: int) -> None:
    """Take `steps` steps of about a microsecond each. Needs two periods or more."""
    knobs = shop.knobs
    for _ in range(steps):
        order, draw = _pick(shop), uniform(shop.random)
        product, here = problem.products[order], state.slots[order]
        there, temperature = nearby_slot(problem, shop, here), knobs.temperature
        if draw <= knobs.pair_share:
            partner = problem.products[_pick(shop)] if uniform(shop.random) <= knobs.mixed_share else product
            repartition(problem, state, shop, (product, partner), here, there, temperature)
        elif draw <= knobs.pair_share + knobs.block_share:
            _try_block(problem, state, shop, product, here, there)
        else:
            for _ in range(_SMALL_TRIES):
                _try_small(problem, state, shop)
        save_if_best(state)
