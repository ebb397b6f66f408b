"""The orders of each cell (a product in a slot), kept up to date as orders move."""

from typing import NamedTuple

import numpy as np

from plp_data.model.numbers import Ints
from reference_solver.kernels.jit.compiling import subroutine
from reference_solver.kernels.moves import move, move_change
from reference_solver.kernels.rules import movable_orders
from reference_solver.kernels.state import Problem, State


class Cells(NamedTuple):
    """Each cell is a circular linked list of its movable orders; `heads` enters it, or is -1."""

    heads: Ints
    following: Ints
    preceding: Ints


def make_cells(problem: Problem, slots: Ints) -> Cells:
    cell_of = problem.products * problem.periods + slots
    ring = np.argsort(cell_of, kind="stable")
    if problem.rules:
        ring = ring[np.isin(ring, movable_orders(problem.rules))]
    starts = np.flatnonzero(np.diff(cell_of[ring], prepend=-1))
    successors = np.roll(ring, -1)
    successors[np.append(starts[1:], len(ring)) - 1] = ring[starts]
    cells = Cells(np.full(problem.total_row * problem.periods, -1), *np.tile(np.arange(len(slots)), (2, 1)))
    cells.heads[cell_of[ring[starts]]] = ring[starts]
    cells.following[ring], cells.preceding[successors] = successors, ring
    return cells


@subroutine
def relocate(problem: Problem, state: State, cells: Cells, order: int, target: int) -> None:
    """Move an order and add that to the tally. The caller saves the plan if it is the best."""
    change = move_change(problem, state, order, target)
    state.tally.cost += change.cost
    state.tally.violations += change.violations
    first_cell = problem.products[order] * problem.periods
    before, after = cells.preceding[order], cells.following[order]
    cells.following[before], cells.preceding[after] = after, before
    cells.heads[first_cell + state.slots[order]] = -1 if after == order else after
    after = cells.heads[first_cell + target]
    before = order if after < 0 else cells.preceding[after]
    after = order if after < 0 else after
    cells.following[order], cells.preceding[order] = after, before
    cells.following[before], cells.preceding[after] = order, order
    cells.heads[first_cell + target] = order
    move(problem, state, order, target)
