"""A local search for placed patterns that would help the LP. It proves nothing, and is quick for that."""

import numpy as np

from plp_data.model.numbers import Ints
from reference_solver.kernels.jit.compiling import inlined, kernel, subroutine
from reference_solver.kernels.placed_pricing import Floats, Line
from reference_solver.kernels.randomness import accepts, below
from reference_solver.kernels.state import Random

_TEMPERATURE = 5.0  # in places of displacement


@inlined
def _distance(line: Line, order: int, place: int) -> int:
    return int(max(line.first_place[order] - place, place - line.last_place[order], 0))


@subroutine
def _complete(line: Line, duals: Floats, sums: Floats, taken: Ints, loads: Ints, start: int) -> float:
    """Adds the best order that `taken` marks 0 to those it marks 1. Returns the reduced cost, or infinity."""
    k, size, places, cost = len(line.demands), 0, 0, 0.0
    for row in range(len(loads)):
        loads[row] = 0
    for order in line.by_urgency:
        if taken[order] == 1:
            size += 1
            places += _distance(line, order, start + size)
            loads[line.products[order]] += line.demands[order]
            loads[-1] += line.demands[order]
            cost -= duals[order]
    if start < 0 or start + size >= k:
        return np.inf
    for row in range(len(loads)):
        if loads[row] > line.limits[row]:
            return np.inf
        cost += line.load_costs[line.row_starts[row] + loads[row]]
    total_at = line.row_starts[-1] + loads[-1]
    cost -= line.load_costs[total_at] + sums[start + size + 1] - sums[start] + duals[-1]
    least, best, place = np.inf, -1, start
    for order in line.by_urgency:
        product, demand = line.products[order], line.demands[order]
        if taken[order] == 1:
            places += _distance(line, order, place) - _distance(line, order, place + 1)
            place += 1
        elif taken[order]:
            taken[order] = 0
        elif loads[product] + demand <= line.limits[product] and loads[-1] + demand <= line.limits[-1]:
            at = line.row_starts[product] + loads[product]
            value = line.load_costs[at + demand] - line.load_costs[at] + line.load_costs[total_at + demand]
            value += (places + _distance(line, order, place)) * line.place_cost - duals[order]
            if value < least:
                least, best = value, order
    if best >= 0:
        taken[best] = 1
    return float(cost + least)


@kernel
def walk(
    line: Line, duals: Floats, sums: Floats, marks: Ints, loads: Ints, random: Random, start: int, steps: int
) -> tuple[float, int]:
    """The least reduced cost met, and its start. `sums` are the running sums of the places' duals.

    The first row of `marks` has 1 for the orders to set out with, and the last gets the best pattern.
    A step drops up to three orders, may take a random one and shift the start, and then adds the best order.
    """
    k, current, trial = len(line.demands), marks[0], marks[1]
    cost, least, best_start, size = np.inf, np.inf, start, 0
    for order in range(k):
        size += current[order]
    for _ in range(steps):
        drops = min((below(random, 8) + 2) // 3, size)
        left, trial_size = size, size - drops + 1
        for order in range(k):
            trial[order] = current[order]
            if current[order]:
                if drops and below(random, left) < drops:
                    trial[order], drops = 2, drops - 1  # not to be taken straight back
                left -= 1
        if below(random, 2):
            near = line.by_urgency[min(max(start - 10 + below(random, size + 20), 0), k - 1)]
            if not trial[near]:
                trial[near], trial_size = 1, trial_size + 1
        shifted = start + (below(random, 4) + 1) // 2 - 1
        value = _complete(line, duals, sums, trial, loads, shifted)
        if value < np.inf and accepts(random, value - cost, _TEMPERATURE * line.place_cost):
            cost, start, size = value, shifted, trial_size
            for order in range(k):
                current[order] = trial[order]
            if cost < least:
                least, best_start = cost, start
                for order in range(k):
                    marks[2, order] = trial[order]
    return least, best_start
