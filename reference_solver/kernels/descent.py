"""The paper's variable neighbourhood descent: moves, then swaps."""

from typing import NamedTuple

import numpy as np

from plp_data.model.numbers import Ints
from reference_solver.kernels.jit.compiling import inlined, kernel
from reference_solver.kernels.moves import (
    Change,
    improves,
    inversions_at,
    load_change,
    move,
    move_change,
    swap,
    swap_change,
)
from reference_solver.kernels.randomness import below
from reference_solver.kernels.state import Problem, Random, Record, State, record

MOVES, SWAPS, FINISHED = 0, 1, 2


class Descent(NamedTuple):
    """A neighbourhood is a line for each order, with a column for each slot or each later order."""

    resume_at: Ints  # [neighbourhood]: line, column
    least_loads: Ints  # by row
    scan: Record


def make_descent(state: State, *, best_improvement: bool, iteration_limit: int) -> Descent:
    scan = record(
        best_improvement=best_improvement,
        iteration_limit=iteration_limit,
        iterations=0,
        neighbourhood=MOVES,
        lines_done=0,
        ties=0,
        order=0,
        column=0,
        violations=0,
        cost=0.0,
    )
    return Descent(np.zeros((2, 2), dtype=np.int64), state.loads.min(axis=1), scan)


@inlined
def _no_move_improves(problem: Problem, state: State, descent: Descent, order: int) -> bool:
    """Not even the emptiest periods, with no inversions at all, would pay for leaving."""
    slot, demand = state.slots[order], problem.demands[order]
    hope = -problem.inversion_cost * inversions_at(problem, state, problem.ranks[order], slot)
    for row in (problem.products[order], problem.total_row):
        if state.loads[row, slot] > problem.rows[row]["limit"]:
            return False
        hope += load_change(problem, row, state.loads[row, slot], descent.least_loads[row], demand).cost
    return bool(hope > 0)


@inlined
def _note(scan: Record, random: Random, order: int, column: int, change: Change) -> None:
    """Remember an improving neighbour if it is the best so far, breaking ties at random."""
    if scan.ties == 0 or (change.violations, change.cost) < (scan.violations, scan.cost):
        scan.ties = 1
    elif change.violations == scan.violations and change.cost == scan.cost:
        scan.ties += 1
        if below(random, min(scan.ties, 1 << 22)):
            return
    else:
        return
    scan.order, scan.column, scan.violations, scan.cost = order, column, change.violations, change.cost


@inlined
def _scan_line(problem: Problem, state: State, descent: Descent, random: Random) -> None:
    """The scan goes round once: its first line comes again at the end, for the columns before its start."""
    scan, orders = descent.scan, len(problem.demands)
    order = descent.resume_at[scan.neighbourhood, 0] + scan.lines_done
    order -= orders if order >= orders else 0
    start = descent.resume_at[scan.neighbourhood, 1] if scan.lines_done == 0 else 0
    scan.lines_done += 1
    slot = state.slots[order]
    swapping = scan.neighbourhood == SWAPS
    if not swapping and _no_move_improves(problem, state, descent, order):
        return
    for column in range(
        max(start, order + 1) if swapping else start, orders if swapping else problem.periods
    ):
        if (state.slots[column] if swapping else column) == slot:
            continue
        if swapping:
            change = swap_change(problem, state, order, column)
        else:
            change = move_change(problem, state, order, column)
        if improves(change):
            _note(scan, random, order, column, change)
            if not scan.best_improvement:
                return


@inlined
def _apply(problem: Problem, state: State, descent: Descent) -> None:
    scan = descent.scan
    partner = scan.order
    if scan.neighbourhood == MOVES:
        move(problem, state, scan.order, scan.column)
    else:
        partner = scan.column
        swap(problem, state, scan.order, partner)
    descent.resume_at[scan.neighbourhood, 0] = scan.order
    descent.resume_at[scan.neighbourhood, 1] = scan.column + 1
    for row in (problem.products[scan.order], problem.products[partner], problem.total_row):
        descent.least_loads[row] = state.loads[row, 0]
        for slot in range(problem.periods):
            descent.least_loads[row] = min(descent.least_loads[row], state.loads[row, slot])


@kernel
def descend(problem: Problem, state: State, descent: Descent, random: Random, steps: int) -> bool:
    """Do about `steps` of work, counted in orders looked at. True at a local optimum or the limit."""
    scan, orders = descent.scan, len(problem.demands)
    while steps > 0:
        if scan.neighbourhood == FINISHED or scan.iterations >= scan.iteration_limit:
            return True
        steps -= 1 + (orders if scan.neighbourhood == SWAPS else problem.periods) // 16
        _scan_line(problem, state, descent, random)
        if scan.lines_done > orders or (scan.ties and not scan.best_improvement):
            if scan.ties:
                _apply(problem, state, descent)
            scan.neighbourhood = MOVES if scan.ties else scan.neighbourhood + 1
            scan.iterations, scan.lines_done, scan.ties = scan.iterations + 1, 0, 0
    return False
