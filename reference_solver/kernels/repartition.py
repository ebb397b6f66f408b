"""Sharing out the orders of two slots anew, by looking at all subsets of a dozen of them.

The subsets are the cross product of two halves. Both hold one product, or each has its own, so that a
second product can make up for what the first does to the total load.
"""

from typing import NamedTuple

import numpy as np

from reference_solver.kernels.compiling import inlined, subroutine
from reference_solver.kernels.state import Problem, State
from reference_solver.kernels.workshop import (
    MAX_BITS,
    Workshop,
    draw_cheap,
    enlist,
    enlist_cell,
    keep_promising,
    list_meetings,
    list_subsets,
    relocate_subset,
)

# Rows of the workshop: the two halves, two for sums, and one for each outer order's meetings.
_INNER, _OUTER, _RUNNING, _LEAST, _MEETINGS = 0, 1, 2, 3, 4
_ORDERS, _INNER_BITS = 11, 5


class Curve(NamedTuple):
    """A row's cost of shifting x between two slots: slope·max(|x - centre|, flat) + bend·(x - centre)²."""

    centre: np.float32
    flat: np.float32
    slope: np.float32
    bend: np.float32
    least: np.float32  # shifts from here to `most` keep the capacity
    most: np.float32


@inlined
def _curve(problem: Problem, state: State, row: int, source: int, target: int, weight: float) -> Curve:
    facts, here, there = problem.rows[row], state.loads[row, source], state.loads[row, target]
    unit = 2.0 * facts["unit_cost"] * weight
    return Curve(
        np.float32((here - there) / 2),
        np.float32(abs((here + there - 2 * facts["whole_target"]) / 2 - facts["target_rest"])),
        np.float32(0.0 if problem.squared else unit),
        np.float32(unit if problem.squared else 0.0),
        np.float32(here - facts["limit"] if weight else -1e30),
        np.float32(facts["limit"] - there if weight else 1e30),
    )


@inlined
def _cost(curve: Curve, flow: np.float32, penalty: np.float32) -> np.float32:
    off, zero = abs(flow - curve.centre), np.float32(0)
    overload = max(flow - curve.most, zero) + max(curve.least - flow, zero)
    return curve.slope * max(off - curve.flat, zero) + curve.bend * off * off + penalty * overload


@inlined
def _enlist_halves(
    problem: Problem, state: State, shop: Workshop, products: tuple[int, int], here: int, there: int
) -> None:
    size = _ORDERS
    shop.counts[_INNER], shop.counts[_OUTER] = 0, 0
    for half in range(1 + int(products[0] != products[1])):
        enlist_cell(problem, state, shop, half, products[half] * problem.periods + here, there)
        enlist_cell(problem, state, shop, half, products[half] * problem.periods + there, here)
    if products[0] != products[1]:
        keep_promising(shop, _INNER, _INNER_BITS)
        keep_promising(shop, _OUTER, min(size - shop.counts[_INNER], MAX_BITS))
        return
    keep_promising(shop, _INNER, size)
    for place in range(_INNER_BITS, shop.counts[_INNER]):
        enlist(
            shop, _OUTER, shop.orders[_INNER, place], shop.targets[_INNER, place], shop.prices[_INNER, place]
        )
    shop.counts[_INNER] -= shop.counts[_OUTER]


@subroutine
def repartition(
    problem: Problem,
    state: State,
    shop: Workshop,
    products: tuple[int, int],
    here: int,
    there: int,
    temperature: float,
) -> None:
    """Draw one of the subsets by its exact cost (a heat bath), and let its orders change slots."""
    _enlist_halves(problem, state, shop, products, here, there)
    inner, outer = _INNER, _OUTER
    columns, lines = (
        list_subsets(problem, state, shop, inner, here),
        list_subsets(problem, state, shop, outer, here),
    )
    penalty, mixed = np.float32(shop.knobs.penalty), products[0] != products[1]
    for half in range(2 if mixed else 0):
        own = _curve(problem, state, products[half], here, there, 1.0)
        for subset in range(1 << shop.counts[half]):
            shop.costs[half, subset] += _cost(own, shop.flows[half, subset], penalty)
    own = _curve(problem, state, products[0], here, there, 0.0 if mixed else 1.0)
    total = _curve(problem, state, problem.total_row, here, there, 1.0)
    flows, running, least = shop.flows[_INNER], shop.costs[_RUNNING], shop.costs[_LEAST]
    for bit in range(shop.counts[_OUTER]):
        list_meetings(
            problem, state, shop, inner, shop.counts[_INNER], shop.orders[_OUTER, bit], _MEETINGS + bit
        )
    for column in range(columns):
        running[column], least[column] = shop.costs[_INNER, column], np.inf
    # In Gray code order, each line differs from the last by one order's meetings.
    line, bit, sign = 0, 0, np.float32(0)
    for step in range(1, lines + 1):
        flow, cost, meetings = shop.flows[_OUTER, line], shop.costs[_OUTER, line], shop.costs[_MEETINGS + bit]
        for column in range(columns):
            running[column] += sign * meetings[column]
            net = flow + flows[column]
            value = running[column] + cost + _cost(own, net, penalty) + _cost(total, net, penalty)
            least[column] = min(least[column], value)
        bit = 0
        while not step >> bit & 1:
            bit += 1
        line ^= 1 << bit
        sign = np.float32(1 if line >> bit & 1 else -1)
    column = draw_cheap(shop, least, columns, temperature)
    running[0] = 0
    for bit in range(shop.counts[_OUTER]):
        for line in range(1 << bit):
            running[line + (1 << bit)] = running[line] + shop.costs[_MEETINGS + bit, column]
    for line in range(lines):
        net = flows[column] + shop.flows[_OUTER, line]
        running[line] += shop.costs[_OUTER, line] + _cost(own, net, penalty) + _cost(total, net, penalty)
    line = draw_cheap(shop, running, lines, temperature)
    relocate_subset(problem, state, shop, inner, column)
    relocate_subset(problem, state, shop, outer, line)
