"""These kernels work out what moving or swapping orders would change, and carry it out."""

from typing import NamedTuple

from plp_data.model.numbers import Ints
from reference_solver.kernels.jit.compiling import inlined, subroutine
from reference_solver.kernels.rules import Rules, moving_cost
from reference_solver.kernels.state import Counts, Problem, State

# A gain below this fraction of its own terms may be rounding.
_ROUNDING = 1e-14


class Change(NamedTuple):
    violations: int
    cost: float
    size: float  # the sum of the magnitudes that `cost` was added up from
    overload: int  # demand above the capacities


@inlined
def plus(one: Change, other: Change) -> Change:
    return Change(
        one.violations + other.violations,
        one.cost + other.cost,
        one.size + other.size,
        one.overload + other.overload,
    )


@inlined
def improves(change: Change) -> bool:
    return change.violations < 0 or (change.violations == 0 and change.cost < -_ROUNDING * change.size)


@inlined
def load_change(problem: Problem, row: int, source: int, target: int, amount: int) -> Change:
    """Return the change if `amount`, which may be negative, goes from the load `source` to `target`."""
    facts = problem.rows[row]
    new_source, new_target, limit = source - amount, target + amount, facts["limit"]
    violations = int(new_source > limit) + int(new_target > limit) - int(source > limit) - int(target > limit)
    overload = max(new_source, limit) + max(new_target, limit) - max(source, limit) - max(target, limit)
    if problem.squared:
        cost = 2.0 * facts["unit_cost"] * float(amount) * float(new_target - source)
        return Change(violations, cost, abs(cost), overload)
    # Deviations sum to twice the excess over the target. In integers, equal plans come out equal.
    level = facts["whole_target"]
    excess = max(new_source, level) + max(new_target, level) - max(source, level) - max(target, level)
    above = int(new_source > level) + int(new_target > level) - int(source > level) - int(target > level)
    scale, rest = 2.0 * facts["unit_cost"], facts["target_rest"] * above
    return Change(violations, scale * (excess - rest), scale * (abs(excess) + abs(rest)), overload)


@inlined
def _cell_change(problem: Problem, rules: Rules, row: int, slot: int, load: int, added: int) -> Change:
    """Return the change if `added` joins one load that has a target and a limit of its own."""
    goal, unit_cost, new = rules.goals[row, slot], problem.rows[row]["unit_cost"], load + added
    level, limit = goal["whole_target"], goal["limit"]
    if problem.squared:
        cost = unit_cost * float(added) * (float(new - level) + float(load - level) - 2 * goal["target_rest"])
    else:
        above = int(new > level) - int(load > level)
        cost = 2.0 * unit_cost * (max(new, level) - max(load, level) - goal["target_rest"] * above)
    return Change(int(new > limit) - int(load > limit), cost, abs(cost), max(new, limit) - max(load, limit))


@inlined
def shift_change(problem: Problem, state: State, row: int, source: int, target: int, amount: int) -> Change:
    """Return the change if `amount` of a product's load, or of the total, moves between two slots."""
    if problem.rules:
        return plus(
            _cell_change(problem, problem.rules, row, source, state.loads[row, source], -amount),
            _cell_change(problem, problem.rules, row, target, state.loads[row, target], amount),
        )
    return load_change(problem, row, state.loads[row, source], state.loads[row, target], amount)


@inlined
def inversions_at(problem: Problem, state: State, rank: int, slot: int) -> int:
    """Return how many inversions an order of this rank has, or would have, in this slot."""
    count: int = state.inversions[slot, rank]
    for digit in range(1, len(problem.digit_starts) - 1):
        count += state.inversions[slot, problem.digit_starts[digit] + (rank >> digit * problem.digit_bits)]
    return count


@inlined
def added_inversions(problem: Problem, state: State, rank: int, source: int, target: int) -> int:
    return inversions_at(problem, state, rank, target) - inversions_at(problem, state, rank, source)


@inlined
def inversion_change(problem: Problem, inversions: int) -> Change:
    cost = problem.inversion_cost * inversions
    return Change(0, cost, abs(cost), 0)


@inlined
def move_change(problem: Problem, state: State, order: int, target: int) -> Change:
    """Return the change if an order moves to another slot."""
    source, demand = state.slots[order], problem.demands[order]
    own = shift_change(problem, state, problem.products[order], source, target, demand)
    total = shift_change(problem, state, problem.total_row, source, target, demand)
    inversions = added_inversions(problem, state, problem.ranks[order], source, target)
    if problem.rules:
        own = plus(own, Change(0, moving_cost(problem.rules, order, source, target), 0.0, 0))
    return plus(plus(own, total), inversion_change(problem, inversions))


@inlined
def swap_change(problem: Problem, state: State, one: int, other: int) -> Change:
    """Return the change if two orders that are in different slots swap them."""
    here, there = state.slots[one], state.slots[other]
    outgoing, incoming = problem.demands[one], problem.demands[other]
    product, other_product = problem.products[one], problem.products[other]
    change = shift_change(problem, state, problem.total_row, here, there, outgoing - incoming)
    if product == other_product:
        change = plus(change, shift_change(problem, state, product, here, there, outgoing - incoming))
    else:
        change = plus(change, shift_change(problem, state, product, here, there, outgoing))
        change = plus(change, shift_change(problem, state, other_product, there, here, incoming))
    if problem.rules:
        moving = moving_cost(problem.rules, one, here, there) + moving_cost(problem.rules, other, there, here)
        change = plus(change, Change(0, moving, 0.0, 0))
    rank, other_rank = problem.ranks[one], problem.ranks[other]
    # Each move by itself would end in the other order's slot. In truth they pass, inverted before or after.
    inversions = added_inversions(problem, state, rank, here, there) + int(rank != other_rank)
    inversions += added_inversions(problem, state, other_rank, there, here)
    return plus(change, inversion_change(problem, inversions))


@inlined
def _add_to_block(table: Counts, first_slot: int, end_slot: int, start: int, end: int, step: int) -> None:
    for slot in range(first_slot, end_slot):
        stretch = table[slot, start:end]
        for column in range(len(stretch)):
            stretch[column] += step


@subroutine
def _shift_rank(table: Counts, starts: Ints, bits: int, rank: int, source: int, target: int) -> None:
    early, late, step = min(source, target), max(source, target), 1 if target > source else -1
    for digit in range(len(starts) - 1):
        own = rank >> digit * bits
        group = starts[digit] + (own >> bits << bits)
        group_end = min(group + (1 << bits), starts[digit + 1])
        _add_to_block(table, early, late, starts[digit] + own + 1, group_end, step)
        _add_to_block(table, early + 1, late + 1, group, starts[digit] + own, -step)


@inlined
def move(problem: Problem, state: State, order: int, target: int) -> None:
    """Move an order. The caller then passes the change to `add_to_tally`."""
    source, demand, product = state.slots[order], problem.demands[order], problem.products[order]
    state.slots[order] = target
    state.loads[product, source] -= demand
    state.loads[product, target] += demand
    state.loads[problem.total_row, source] -= demand
    state.loads[problem.total_row, target] += demand
    starts, rank = problem.digit_starts, problem.ranks[order]
    _shift_rank(state.inversions, starts, problem.digit_bits, rank, source, target)
    if not state.has_moved[order]:
        state.has_moved[order] = True
        state.moved[state.tally.moved] = order
        state.tally.moved += 1


@inlined
def swap(problem: Problem, state: State, one: int, other: int) -> None:
    here, there = state.slots[one], state.slots[other]
    move(problem, state, one, there)
    move(problem, state, other, here)


@inlined
def save_if_best(state: State) -> None:
    tally = state.tally
    if (tally.violations, tally.cost) < (tally.best_violations, tally.best_cost):
        for position in range(tally.moved):
            order = state.moved[position]
            state.best_slots[order], state.has_moved[order] = state.slots[order], False
        tally.best_cost, tally.best_violations, tally.moved = tally.cost, tally.violations, 0


@inlined
def add_to_tally(state: State, change: Change) -> None:
    """Add a change that was made to the tally, and save the plan if it is the best so far."""
    state.tally.cost += change.cost
    state.tally.violations += change.violations
    save_if_best(state)
