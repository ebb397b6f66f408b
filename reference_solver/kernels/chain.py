"""Passing one product's orders along a path of slots, with the best exchange on every link at once.

A slot's load depends on its two links only, so dynamic programming finds the best of all combinations.
"""

from typing import NamedTuple

import numpy as np

from reference_solver.kernels.compiling import inlined, subroutine, variable
from reference_solver.kernels.randomness import below
from reference_solver.kernels.state import Problem, State
from reference_solver.kernels.workshop import (
    MAX_LINKS,
    SAMPLED,
    Workshop,
    draw_cheap,
    enlist,
    keep_promising,
    list_subsets,
    nearby_slot,
    price_of,
    relocate_subset,
)

_LINK_ORDERS = 5
_SPARE = MAX_LINKS + 1


class Level(NamedTuple):
    """What a row's load in one slot costs when it grows by x."""

    excess: np.float32
    slope: np.float32
    bend: np.float32
    room: np.float32


@inlined
def _level(problem: Problem, state: State, row: int, slot: int) -> Level:
    facts, load = problem.rows[row], state.loads[row, slot]
    return Level(
        np.float32(load - facts["whole_target"] - facts["target_rest"]),
        np.float32(0.0 if problem.squared else facts["unit_cost"]),
        np.float32(facts["unit_cost"] if problem.squared else 0.0),
        np.float32(facts["limit"] - load),
    )


@inlined
def _cost(level: Level, growth: np.float32, penalty: np.float32) -> np.float32:
    off = abs(level.excess + growth)
    return off * (level.slope + level.bend * off) + penalty * max(growth - level.room, np.float32(0))


@inlined
def _draw_path(problem: Problem, shop: Workshop, start: int) -> int:
    """Consecutive slots, or a random walk that ends where it meets itself. Returns the number of links."""
    links = min(MAX_LINKS, problem.periods - 1)
    if below(shop.random, 2):
        first = min(max(start - links // 2, 0), problem.periods - 1 - links)
        for place in range(links + 1):
            shop.path[place] = first + place
        return int(links)
    shop.path[0], found = start, 0
    for _ in range(2 * links):
        slot, fresh = nearby_slot(problem, shop, shop.path[found]), found < links
        for place in range(found):
            fresh = fresh and shop.path[place] != slot
        if fresh:
            found += 1
            shop.path[found] = slot
    return found


@inlined
def _enlist_links(problem: Problem, state: State, shop: Workshop, product: int, links: int) -> None:
    """Each order is offered to the link before its slot or to the one after, mostly to the cheaper."""
    for link in range(links):
        shop.counts[link] = 0
    for place in range(links + 1):
        cell = product * problem.periods + shop.path[place]
        back, ahead = shop.path[max(place - 1, 0)], shop.path[min(place + 1, links)]
        first = order = shop.heads[cell]
        for _ in range(SAMPLED if first >= 0 else 0):
            back_price, ahead_price = (
                price_of(problem, state, order, back),
                price_of(problem, state, order, ahead),
            )
            draw = below(shop.random, 16)
            goes_back = back_price < ahead_price if draw > 1 and back_price != ahead_price else draw & 1 == 1
            if place == links or (place > 0 and goes_back):
                enlist(shop, place - 1, order, back, back_price)
            else:
                enlist(shop, place, order, ahead, ahead_price)
            order = shop.following[order]
            if order == first:
                break
        shop.heads[cell] = order


@subroutine
def _add_slot(
    problem: Problem,
    state: State,
    shop: Workshop,
    product: int,
    slot: int,
    link: int,
    flow: np.float32,
    sign: np.float32,
) -> None:
    """To each subset of a link, add the cost of a slot that grows by flow + sign·(the subset's flow)."""
    own, total = _level(problem, state, product, slot), _level(problem, state, problem.total_row, slot)
    penalty, flows, costs = np.float32(shop.knobs.penalty), shop.flows[link], shop.costs[link]
    for subset in range(1 << shop.counts[link]):
        growth = flow + sign * flows[subset]
        costs[subset] += _cost(own, growth, penalty) + _cost(total, growth, penalty)


@inlined
def _add_best_prefix(problem: Problem, state: State, shop: Workshop, product: int, link: int) -> None:
    """To each subset of a link, add the least cost of all that comes before it."""
    slot, subsets = shop.path[link], 1 << shop.counts[link]
    own, total = _level(problem, state, product, slot), _level(problem, state, problem.total_row, slot)
    penalty, flows, least = np.float32(shop.knobs.penalty), shop.flows[link], shop.costs[_SPARE]
    for subset in range(subsets):
        least[subset] = np.inf
    for earlier in range(1 << shop.counts[link - 1]):
        inflow, cost = shop.flows[link - 1, earlier], shop.costs[link - 1, earlier]
        for subset in range(subsets):
            growth = inflow - flows[subset]
            least[subset] = min(
                least[subset], cost + _cost(own, growth, penalty) + _cost(total, growth, penalty)
            )
    for subset in range(subsets):
        shop.costs[link, subset] += least[subset]


@subroutine
def pass_along(
    problem: Problem, state: State, shop: Workshop, product: int, start: int, temperature: float
) -> None:
    """The choice leaves out inversions between orders of different links; the tally counts them."""
    links = _draw_path(problem, shop, start)
    _enlist_links(problem, state, shop, product, links)
    flow, one = np.float32(0), np.float32(1)
    for link in range(links):
        keep_promising(shop, link, variable(_LINK_ORDERS))
        list_subsets(problem, state, shop, link, shop.path[link])
        if link == 0:
            _add_slot(problem, state, shop, product, shop.path[0], link, flow, -one)
        else:
            _add_best_prefix(problem, state, shop, product, link)
    # Back from the end, each link is drawn given the one after it.
    for link in range(links - 1, -1, -1):
        _add_slot(problem, state, shop, product, shop.path[link + 1], link, flow, one)
        subset = draw_cheap(shop, shop.costs[link], 1 << shop.counts[link], temperature)
        flow, shop.path[link + 1] = -shop.flows[link, subset], subset
    for link in range(links):
        relocate_subset(problem, state, shop, link, shop.path[link + 1])
