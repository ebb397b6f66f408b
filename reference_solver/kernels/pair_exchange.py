"""The pair exchange: dividing the orders of two slots anew, by looking at all subsets of a dozen.

The subsets are the cross product of two halves. Both hold one product, or each has its own, so that a
second product can make up for what the first does to the total load.
"""

from typing import NamedTuple

import numpy as np

from reference_solver.kernels.candidates import (
    enlist,
    enlist_cell,
    keep_promising,
    list_corrections,
    list_subsets,
)
from reference_solver.kernels.cells import relocate
from reference_solver.kernels.jit.compiling import inlined, subroutine
from reference_solver.kernels.sampling import MAX_BITS, heat_bath
from reference_solver.kernels.search import Search
from reference_solver.kernels.state import Problem, Record, State

# Lines of the candidates' costs: the two halves, two for sums, and one for each outer order's corrections.
_INNER, _OUTER, _RUNNING, _LEAST, _CORRECTIONS = 0, 1, 2, 3, 4
_ORDERS, _INNER_BITS = 11, 5


class Breach(NamedTuple):
    surcharge: np.float32
    present: np.float32  # an overload that cannot be helped would drown all other costs in rounding


class Curve(NamedTuple):
    """A row's cost of shifting x between two slots: slope·max(|x - centre|, flat) + bend·(x - centre)²."""

    centre: np.float32
    flat: np.float32
    slope: np.float32
    bend: np.float32
    least: np.float32  # shifts from here to `most` keep the capacity
    most: np.float32
    breach: Breach | None


@inlined
def _charged(excess: np.float32, surcharge: np.float32) -> np.float32:
    return excess + surcharge if excess > 0 else np.float32(0)


@inlined
def _curve(
    problem: Problem, state: State, control: Record, row: int, source: int, target: int, weight: float
) -> Curve:
    facts, here, there = problem.rows[row], state.loads[row, source], state.loads[row, target]
    unit = 2.0 * facts["unit_cost"] * weight
    if problem.rules:
        ours, theirs = problem.rules.goals[row, source], problem.rules.goals[row, target]
        surplus = here - ours["whole_target"] - ours["target_rest"]
        lack = theirs["whole_target"] - there + theirs["target_rest"]
        least = np.float32(here - ours["limit"] if weight else -1e30)
        most = np.float32(theirs["limit"] - there if weight else 1e30)
        surcharge = np.float32(control.surcharge)
        return Curve(
            np.float32((surplus + lack) / 2),
            np.float32(abs(surplus - lack) / 2),
            np.float32(0.0 if problem.squared else unit),
            np.float32(unit if problem.squared else 0.0),
            least,
            most,
            Breach(surcharge, _charged(-most, surcharge) + _charged(least, surcharge)),
        )
    return Curve(
        np.float32((here - there) / 2),
        np.float32(abs((here + there - 2 * facts["whole_target"]) / 2 - facts["target_rest"])),
        np.float32(0.0 if problem.squared else unit),
        np.float32(unit if problem.squared else 0.0),
        np.float32(here - facts["limit"] if weight else -1e30),
        np.float32(facts["limit"] - there if weight else 1e30),
        None,
    )


@inlined
def _cost(curve: Curve, flow: np.float32, penalty: np.float32) -> np.float32:
    off, zero = abs(flow - curve.centre), np.float32(0)
    if curve.breach:
        surcharge, present = curve.breach
        overload = _charged(flow - curve.most, surcharge) + _charged(curve.least - flow, surcharge) - present
    else:
        overload = max(flow - curve.most, zero) + max(curve.least - flow, zero)
    return curve.slope * max(off - curve.flat, zero) + curve.bend * off * off + penalty * overload


@inlined
def _enlist_halves(
    problem: Problem, state: State, search: Search, products: tuple[int, int], here: int, there: int
) -> None:
    cells, sampler, candidates, _ = search
    counts, mixed = candidates.counts, products[0] != products[1]
    counts[_INNER], counts[_OUTER] = 0, 0
    for half in range(1 + int(mixed)):
        enlist_cell(problem, state, cells, candidates, half, products[half] * problem.periods + here, there)
        enlist_cell(problem, state, cells, candidates, half, products[half] * problem.periods + there, here)
    keep_promising(candidates, sampler.random, _INNER, _INNER_BITS if mixed else _ORDERS)
    if mixed:
        keep_promising(candidates, sampler.random, _OUTER, min(_ORDERS - counts[_INNER], MAX_BITS))
        return
    for place in range(_INNER_BITS, counts[_INNER]):
        enlist(candidates, _OUTER, candidates.orders[_INNER, place], candidates.prices[_INNER, place])
    counts[_INNER] -= counts[_OUTER]


@subroutine
def exchange_pair(
    problem: Problem, state: State, search: Search, products: tuple[int, int], here: int, there: int
) -> None:
    """Draw one of the subsets by its exact cost (a heat bath), and let its orders change slots."""
    _enlist_halves(problem, state, search, products, here, there)
    cells, sampler, candidates, control = search
    counts, orders, _, flows, costs = candidates
    columns = list_subsets(problem, state.slots, candidates, _INNER, here)
    lines = list_subsets(problem, state.slots, candidates, _OUTER, here)
    penalty, mixed = np.float32(control.penalty), products[0] != products[1]
    for half in range(2 if mixed else 0):
        own = _curve(problem, state, control, products[half], here, there, 1.0)
        for subset in range(1 << counts[half]):
            costs[half, subset] += _cost(own, flows[half, subset], penalty)
    own = _curve(problem, state, control, products[0], here, there, 0.0 if mixed else 1.0)
    total = _curve(problem, state, control, problem.total_row, here, there, 1.0)
    inner, inner_flows = orders[_INNER, : counts[_INNER]], flows[_INNER]
    running, least = costs[_RUNNING], costs[_LEAST]
    for bit in range(counts[_OUTER]):
        list_corrections(problem, state.slots, orders[_OUTER, bit], inner, costs[_CORRECTIONS + bit])
    for column in range(columns):
        running[column], least[column] = costs[_INNER, column], np.inf
    # In Gray code order, each line differs from the last by one order's corrections.
    line, bit, sign = 0, 0, np.float32(0)
    for step in range(1, lines + 1):
        flow, cost, corrections = flows[_OUTER, line], costs[_OUTER, line], costs[_CORRECTIONS + bit]
        for column in range(columns):
            running[column] += sign * corrections[column]
            net = flow + inner_flows[column]
            value = running[column] + cost + _cost(own, net, penalty) + _cost(total, net, penalty)
            least[column] = min(least[column], value)
        bit = 0
        while not step >> bit & 1:
            bit += 1
        line ^= 1 << bit
        sign = np.float32(1 if line >> bit & 1 else -1)
    column = heat_bath(sampler, least, columns, control.temperature)
    running[0] = 0
    for bit in range(counts[_OUTER]):
        for line in range(1 << bit):
            running[line + (1 << bit)] = running[line] + costs[_CORRECTIONS + bit, column]
    for line in range(lines):
        net = inner_flows[column] + flows[_OUTER, line]
        running[line] += costs[_OUTER, line] + _cost(own, net, penalty) + _cost(total, net, penalty)
    line = heat_bath(sampler, running, lines, control.temperature)
    for half, subset in ((_INNER, column), (_OUTER, line)):
        for bit in range(counts[half]):
            if subset >> bit & 1:
                order = orders[half, bit]
                relocate(problem, state, cells, order, here + there - state.slots[order])
