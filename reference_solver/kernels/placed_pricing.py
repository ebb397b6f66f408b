"""Find the cheapest pattern that takes a given run of places in the line of orders, sorted by urgency.

A pattern is the set of orders of one period. docs/methods/bounds.md explains the bound that this serves.

Only the total load and the displacement tie the products together. Lagrangian multipliers make both linear
in the orders, so that each product can be priced alone, count by count. What that bound leaves open is
settled by listing each product's cheap subsets and combining them.

Costs, dual values, slopes and the multipliers in use are whole numbers, and all sums stay below 2^53.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plp_data.model.numbers import Ints
from reference_solver.kernels.jit.compiling import inlined, kernel, subroutine

Floats = NDArray[np.float64]

TANGENTS = 16
_TILTS = (0.0, 2.0, -2.0, 6.0, -6.0, 20.0, -20.0, 60.0)  # in places for an order of mean demand
_MAX_LISTED = 200_000
_MAX_LISTED_ORDERS = 8 * _MAX_LISTED
_MAX_TILTED_LOAD = 2.0**44


class Line(NamedTuple):
    """A line holds an instance with its orders sorted by product and then by falling demand.

    Tables of loads and costs have a row for each product, and a last one for the total.
    """

    demands: Ints
    products: Ints
    by_urgency: Ints
    first_place: Ints  # of the order's priority in the sorted line
    last_place: Ints
    product_starts: Ints
    most_orders: Ints  # by row, in one period
    limits: Ints
    row_starts: Ints
    load_costs: Floats  # row after row, from load 0 to the limit; convex
    slopes: Floats  # by product, of lines that are nowhere above its load costs
    intercepts: Floats
    place_cost: float
    mean_demand: float


class Work(NamedTuple):
    """These arrays are scratch space. Only `pattern` means anything after a call."""

    pattern: Ints
    steps_left: Ints
    linear: Floats  # by order
    charges: Floats  # by place, for priorities that end there and that start there
    trial: Floats  # multipliers
    direction: Floats
    suffixes: Floats  # by order, count and tangent: the least that so many orders from there on cost
    least: Floats  # by product and count: no subset costs less
    settled: Ints
    subsets: Ints  # the cheapest that was found
    before: Floats  # by product and count: the least for all products before it
    after: Floats  # and for it and all after it
    counts: Ints
    chosen: Ints
    stack: Ints
    stack_costs: Floats
    listed: Ints  # how many subsets, and how many orders in them
    list_costs: Floats
    list_loads: Ints
    list_starts: Ints
    list_orders: Ints
    groups: Ints  # by product and count, where its subsets start
    levels: Ints  # the products, in the order of branching
    tilts: Floats
    completions: Floats  # by level, count and tilt


def make_work(line: Line) -> Work:
    k, m, size = len(line.demands), len(line.slopes), int(line.most_orders[-1]) + 2

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    return Work(
        pattern=ints(size),
        steps_left=ints(1),
        linear=np.zeros(k),
        charges=np.zeros((2, k + 1)),
        trial=np.zeros(2 * size),
        direction=np.zeros(2 * size),
        suffixes=np.zeros((k + m, size, TANGENTS)),
        least=np.zeros((m, size)),
        settled=ints(m, size),
        subsets=ints(m, size, size),
        before=np.zeros((m + 1, size)),
        after=np.zeros((m + 1, size)),
        counts=ints(m),
        chosen=ints(size),
        stack=ints(max(size, m + 1), 4),
        stack_costs=np.zeros(max(size, m + 1)),
        listed=ints(2),
        list_costs=np.zeros(_MAX_LISTED),
        list_loads=ints(_MAX_LISTED),
        list_starts=ints(_MAX_LISTED),
        list_orders=ints(_MAX_LISTED_ORDERS),
        groups=ints(m, size),
        levels=ints(m),
        tilts=np.zeros(len(_TILTS)),
        completions=np.zeros((m + 1, size, len(_TILTS))),
    )


def first_multipliers(line: Line, size: int) -> Floats:
    """Return starting multipliers for a run of `size` places.

    The first is the slope of the total load's cost. Two follow for each cut between neighbouring places.

    Those charge for more orders belonging before the cut than it has places there, and likewise after it.
    """
    multipliers = np.zeros(2 * size - 1)
    multipliers[1::2] = line.place_cost * np.maximum(1 - 1.5 * np.arange(1, size) / size, 0)
    multipliers[2::2] = multipliers[1::2][::-1]
    return multipliers


@inlined
def _total_cost(line: Line, load: int) -> float:
    return float(line.load_costs[line.row_starts[-1] + load])


@subroutine
def _touching_load(line: Line, slope: float) -> int:
    """Return the load at which a line of this slope touches the total load's cost from below."""
    low, high = 0, int(line.limits[-1])
    while low < high:
        middle = (low + high) >> 1
        if _total_cost(line, middle + 1) - _total_cost(line, middle) < slope:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _intercept(line: Line, slope: float) -> float:
    load = _touching_load(line, slope)
    return _total_cost(line, load) - slope * load


@subroutine
def _linearise(line: Line, work: Work, duals: Floats, start: int, size: int) -> float:
    """Set each order's linear cost at the trial multipliers, and return the displacement's constant."""
    k, charges, constant = len(line.demands), work.charges, 0.0
    charges[0, k] = charges[1, 0] = 0.0
    for place in range(k - 1, -1, -1):
        cut = place + 1 - start
        charge = line.place_cost if cut <= 0 else np.floor(work.trial[2 * cut - 1]) if cut < size else 0.0
        charges[0, place] = charges[0, place + 1] + charge
        constant -= charge * max(cut, 0)
    for place in range(1, k):
        cut = place - start
        charge = line.place_cost if cut >= size else np.floor(work.trial[2 * cut]) if cut > 0 else 0.0
        charges[1, place] = charges[1, place - 1] + charge
        constant -= charge * max(size - cut, 0)
    slope = np.floor(work.trial[0])
    for order in range(k):
        displacement = charges[0, line.last_place[order]] + charges[1, line.first_place[order]]
        work.linear[order] = displacement + slope * line.demands[order] - duals[order]
    return constant


@inlined
def _tangent_bound(line: Line, work: Work, product: int, order: int, count: int, load: int) -> float:
    """Return a lower bound on the product's cost if it takes `count` more orders, from `order` on."""
    bound = -np.inf
    for tangent in range(TANGENTS):
        own = line.intercepts[product, tangent] + line.slopes[product, tangent] * load
        bound = max(bound, own + work.suffixes[order + product, count, tangent])
    return bound


@subroutine
def _bound_products(line: Line, work: Work, size: int) -> None:
    suffixes = work.suffixes
    for product in range(len(line.slopes)):
        first, end = line.product_starts[product], line.product_starts[product + 1]
        most = min(size, line.most_orders[product])
        for count in range(1, most + 1):
            for tangent in range(TANGENTS):
                suffixes[end + product, count, tangent] = np.inf
        for order in range(end - 1, first - 1, -1):
            row, cost, demand = order + product, work.linear[order], float(line.demands[order])
            for count in range(1, most + 1):
                for tangent in range(TANGENTS):
                    taken = (
                        cost + line.slopes[product, tangent] * demand + suffixes[row + 1, count - 1, tangent]
                    )
                    suffixes[row, count, tangent] = min(taken, suffixes[row + 1, count, tangent])
        work.least[product, 0], work.settled[product, 0] = line.load_costs[line.row_starts[product]], 1
        for count in range(1, most + 1):
            work.least[product, count] = _tangent_bound(line, work, product, first, count, 0)
            work.settled[product, count] = 0
        work.steps_left[0] -= (end - first) * most


@inlined
def _list(work: Work, count: int, load: int, cost: float) -> bool:
    at, start = work.listed[0], work.listed[1]
    if at == _MAX_LISTED or start + count > _MAX_LISTED_ORDERS:
        return False
    work.list_costs[at], work.list_loads[at], work.list_starts[at] = cost, load, start
    for index in range(count):
        work.list_orders[start + index] = work.chosen[index]
    work.listed[0], work.listed[1] = at + 1, start + count
    return True


@subroutine
def _search_subsets(
    line: Line, work: Work, product: int, count: int, cutoff: float, listing: bool, steps: int
) -> tuple[float, bool]:
    """List a product's subsets below `cutoff` if `listing`, and otherwise lower it to the cheapest.

    Return the cutoff, and whether the search ended.
    """
    end, limit, costs_start = line.product_starts[product + 1], line.limits[product], line.row_starts[product]
    stack, depth, used = work.stack, 0, 0
    stack[0, 0], stack[0, 1], work.stack_costs[0] = line.product_starts[product], 0, 0.0
    while depth >= 0 and used < steps:
        order, load, cost = stack[depth, 0], stack[depth, 1], work.stack_costs[depth]
        used += 2
        if cost + _tangent_bound(line, work, product, order, count - depth, load) >= cutoff:
            depth -= 1
        elif depth + 1 < count:
            stack[depth, 0], work.chosen[depth] = order + 1, order
            if load + line.demands[order] + (count - depth - 1) * line.demands[end - 1] <= limit:
                depth += 1
                stack[depth, 0], stack[depth, 1] = order + 1, load + line.demands[order]
                work.stack_costs[depth] = cost + work.linear[order]
        else:
            used += (end - order) >> 2
            for last in range(end - 1, order - 1, -1):
                full = load + line.demands[last]
                if full > limit:
                    break
                value = cost + work.linear[last] + line.load_costs[costs_start + full]
                if value < cutoff:
                    work.chosen[depth] = last
                    if not listing:
                        cutoff = value
                        for index in range(count):
                            work.subsets[product, count, index] = work.chosen[index]
                    elif not _list(work, count, full, value):
                        return cutoff, False
            depth -= 1
    work.steps_left[0] -= used
    return cutoff, depth < 0


@subroutine
def _divide_counts(line: Line, work: Work, size: int) -> float:
    """Divide `size` orders among the products at the least cost, fill `counts`, and return that cost."""
    m, after = len(line.slopes), work.after
    for count in range(size + 1):
        after[m, count] = np.inf if count else 0.0
    for product in range(m - 1, -1, -1):
        for count in range(size + 1):
            least = np.inf
            for own in range(min(count, line.most_orders[product]) + 1):
                least = min(least, work.least[product, own] + after[product + 1, count - own])
            after[product, count] = least
    left = size
    for product in range(m):
        own = 0
        while work.least[product, own] + after[product + 1, left - own] > after[product, left]:
            own += 1
        work.counts[product] = own
        left -= own
    return float(after[0, size])


@subroutine
def _relax(line: Line, work: Work, size: int, ceiling: float, steps: int) -> tuple[float, bool]:
    """Return the bound from pricing each product alone, and whether `counts` and `subsets` hold a pattern."""
    _bound_products(line, work, size)
    while True:
        bound, changed = _divide_counts(line, work, size), False
        if bound >= ceiling:
            return bound, False
        for product in range(len(line.slopes)):
            count = work.counts[product]
            if work.settled[product, count] or bound >= ceiling:
                continue
            cutoff = work.least[product, count] + (ceiling - bound)
            least, ended = _search_subsets(line, work, product, count, cutoff, False, steps)
            if ended:
                bound += least - work.least[product, count]
                work.least[product, count] = least
            elif least == cutoff:
                return _divide_counts(line, work, size), False
            work.settled[product, count], changed = 1, True
        if not changed:
            return bound, True


@subroutine
def _move_multipliers(line: Line, work: Work, start: int, size: int, rise: float, memory: float) -> None:
    """Take a subgradient step that aims to raise the bound by `rise`."""
    direction, trial = work.direction, work.trial
    direction[0] = memory * direction[0] - _touching_load(line, np.floor(trial[0])) / line.mean_demand
    for cut in range(1, size):
        direction[2 * cut - 1] = memory * direction[2 * cut - 1] - cut
        direction[2 * cut] = memory * direction[2 * cut] - (size - cut)
    for product in range(len(line.slopes)):
        for index in range(work.counts[product]):
            order = work.subsets[product, work.counts[product], index]
            direction[0] += line.demands[order] / line.mean_demand
            for cut in range(1, size):
                direction[2 * cut - 1] += line.last_place[order] < start + cut
                direction[2 * cut] += line.first_place[order] >= start + cut
    damping = 0.1  # the cuts' multipliers have a far narrower range than the slope
    length = 0.05 + direction[0] * direction[0]
    for index in range(1, 2 * size - 1):
        if trial[index] < line.place_cost if direction[index] > 0 else trial[index] > 0:
            length += damping * direction[index] * direction[index]
    steepest = _MAX_TILTED_LOAD / (line.mean_demand * len(line.demands))
    trial[0] = min(max(trial[0] + rise / length * direction[0] / line.mean_demand, -steepest), steepest)
    for index in range(1, 2 * size - 1):
        trial[index] = min(
            max(trial[index] + damping * rise / length * direction[index], 0.0), line.place_cost
        )


@subroutine
def _sort_listed(work: Work, first: int, end: int) -> None:
    """Sort the listed subsets from `first` to `end` by rising cost, with Shell sort."""
    costs, loads, starts = work.list_costs, work.list_loads, work.list_starts
    gap = end - first
    while gap > 1:
        gap = gap * 3 // 8 | 1
        work.steps_left[0] -= end - first
        for source in range(first + gap, end):
            cost, load, start, at = costs[source], loads[source], starts[source], source
            while at - gap >= first and costs[at - gap] > cost:
                costs[at], loads[at], starts[at] = costs[at - gap], loads[at - gap], starts[at - gap]
                at -= gap
            costs[at], loads[at], starts[at] = cost, load, start


@subroutine
def _list_subsets(line: Line, work: Work, size: int, cutoff: float) -> bool:
    """List every subset that can be part of a pattern whose linear cost is below `cutoff`.

    Return False if they are too many.
    """
    before = work.before
    work.listed[0] = work.listed[1] = 0
    for count in range(size + 1):
        before[0, count] = np.inf if count else 0.0
        for product in range(len(line.slopes)):
            before[product + 1, count] = np.inf
    for product in range(len(line.slopes)):
        for count in range(size + 1):
            first = work.groups[product, count] = work.listed[0]
            if count > line.most_orders[product]:
                continue
            others = np.inf
            for earlier in range(size - count + 1):
                others = min(
                    others, before[product, earlier] + work.after[product + 1, size - count - earlier]
                )
            if work.least[product, count] + others >= cutoff:
                continue
            if count:
                ended = _search_subsets(
                    line, work, product, count, cutoff - others, True, work.steps_left[0]
                )[1]
            else:
                ended = _list(work, 0, 0, work.least[product, 0])
            if not ended:
                return False
            if work.listed[0] > first:
                _sort_listed(work, first, work.listed[0])
                for total in range(count, size + 1):
                    cost = before[product, total - count] + work.list_costs[first]
                    before[product + 1, total] = min(before[product + 1, total], cost)
        work.groups[product, size + 1] = work.listed[0]
    return True


@subroutine
def _plan_branching(line: Line, work: Work, size: int) -> None:
    """Order the products for branching, with short lists first, and bound the cost of each completion.

    Completions are bounded at several slopes, so that a hopeless load is seen early.
    """
    m, levels, groups, completions = len(line.slopes), work.levels, work.groups, work.completions
    for product in range(m):
        at, length = product, groups[product, size + 1] - groups[product, 0]
        while at and groups[levels[at - 1], size + 1] - groups[levels[at - 1], 0] > length:
            levels[at] = levels[at - 1]
            at -= 1
        levels[at] = product
    for tilt in range(len(_TILTS)):
        slope = work.tilts[tilt] = np.floor(_TILTS[tilt] * line.place_cost / line.mean_demand)
        for level in range(m + 1):
            for count in range(size + 1):
                completions[level, count, tilt] = np.inf
        completions[m, 0, tilt] = _intercept(line, np.floor(work.trial[0]) + slope)
        for level in range(m - 1, -1, -1):
            for own in range(min(size, line.most_orders[levels[level]]) + 1):
                least = np.inf
                for at in range(groups[levels[level], own], groups[levels[level], own + 1]):
                    least = min(least, work.list_costs[at] + slope * work.list_loads[at])
                for count in range(own, size + 1):
                    cost = least + completions[level + 1, count - own, tilt]
                    completions[level, count, tilt] = min(completions[level, count, tilt], cost)


@subroutine
def _excess(line: Line, work: Work, start: int) -> float:
    """Return what displacing the stack's pattern costs beyond its orders' charges, and fill `chosen`."""
    chosen, size, charged = work.chosen, 0, 0.0
    for level in range(len(line.slopes)):
        first = work.list_starts[work.stack[level, 0] - 1]
        for index in range(first, first + work.stack[level, 2]):
            order, at = work.list_orders[index], size
            charged += work.charges[0, line.last_place[order]] + work.charges[1, line.first_place[order]]
            while at and line.first_place[chosen[at - 1]] > line.first_place[order]:
                chosen[at] = chosen[at - 1]
                at -= 1
            chosen[at] = order
            size += 1
    places = 0
    for index in range(size):
        order, place = chosen[index], start + index
        places += max(line.first_place[order] - place, place - line.last_place[order], 0)
    work.steps_left[0] -= 2 * size
    return places * line.place_cost - charged


@subroutine
def _combine(
    line: Line, work: Work, start: int, size: int, constant: float, cutoff: float, best: float
) -> tuple[float, bool]:
    """Try every pattern that may be below `cutoff`. Return the best cost, and whether the search ended."""
    # An entry of the stack: the next subset to try, the load so far, that subset's count, the orders to go.
    stack, groups, completions = work.stack, work.groups, work.completions
    last, slope, level = len(line.slopes) - 1, np.floor(work.trial[0]), 0
    stack[0, 0], stack[0, 1], stack[0, 2], stack[0, 3] = groups[work.levels[0], 0], 0, 0, size
    work.stack_costs[0] = constant
    while level >= 0 and work.steps_left[0] > 0:
        product, count, cost = work.levels[level], stack[level, 2], work.stack_costs[level]
        at, left, deeper = stack[level, 0], stack[level, 3] - count, False
        end, rest = groups[product, count + 1], cost + completions[level + 1, left, 0]
        while at < end and not deeper and rest + work.list_costs[at] < min(cutoff, best):
            load, value = stack[level, 1] + work.list_loads[at], cost + work.list_costs[at]
            at += 1
            if load > line.limits[-1]:
                continue
            if level == last:
                value += _total_cost(line, load) - slope * load
                if value < best:
                    work.steps_left[0] -= at - stack[level, 0]
                    stack[level, 0] = at
                    value += _excess(line, work, start) - constant
                    if value < best:
                        best = value
                        for index in range(size):
                            work.pattern[index] = work.chosen[index]
                continue
            bound = -np.inf
            for tilt in range(len(_TILTS)):
                bound = max(bound, work.tilts[tilt] * load + completions[level + 1, left, tilt])
            if value + bound < min(cutoff, best):
                deeper, own = True, left if level + 1 == last else 0
                stack[level + 1, 0], stack[level + 1, 1] = groups[work.levels[level + 1], own], load
                stack[level + 1, 2], stack[level + 1, 3], work.stack_costs[level + 1] = own, left, value
        work.steps_left[0] -= 1 + at - stack[level, 0]
        if deeper:
            stack[level, 0] = at
            level += 1
        elif left and end < groups[product, size + 1]:
            stack[level, 0], stack[level, 2] = end, count + 1
        else:
            level -= 1
    return best, level < 0


@kernel
def price_places(
    line: Line,
    work: Work,
    duals: Floats,
    multipliers: Floats,
    start: int,
    ceiling: float,
    rounds: int,
    steps: int,
) -> tuple[float, float]:
    """Return a lower bound on any pattern's cost less its duals, and the best such cost under `ceiling`.

    The second value is `ceiling` if no pattern was found; otherwise `work.pattern` starts with the pattern's
    orders. The run of places begins at `start`, and the length of `multipliers` gives its size. They are
    improved for `rounds` rounds, and a search of about `steps` steps follows.
    """
    size = (len(multipliers) + 1) // 2
    for index in range(len(multipliers)):
        work.trial[index], work.direction[index] = multipliers[index], 0.0
    proven, boldness, constant, offset, bound = -np.inf, 0.7, 0.0, 0.0, 0.0
    for done in range(rounds + 1):
        constant = _linearise(line, work, duals, start, size)
        offset = constant + _intercept(line, np.floor(work.trial[0]))
        bound, guided = _relax(line, work, size, ceiling - offset, max(steps // 16, min(steps, 20_000)))
        bound += offset
        if bound > proven:
            proven = bound
            for index in range(len(multipliers)):
                multipliers[index] = work.trial[index]
        else:
            boldness *= 0.6
        if proven >= ceiling:
            return proven, ceiling
        if done < rounds - 1 and guided:
            _move_multipliers(line, work, start, size, boldness * (ceiling - bound), 0.4)
        elif bound == proven:
            break
        else:
            for index in range(len(multipliers)):
                work.trial[index] = multipliers[index]
    # The cutoff rises by stages, so that a search that runs out of steps has still proven something.
    work.steps_left[0] = steps
    best, slack = ceiling, max(5 * line.place_cost, (ceiling - bound) / 64, 1.0)
    while proven < best:
        cutoff = best if bound + 1.2 * slack > best else bound + np.floor(slack)
        if not _list_subsets(line, work, size, cutoff - offset):
            break
        _plan_branching(line, work, size)
        best, ended = _combine(line, work, start, size, constant, cutoff, best)
        if not ended:
            break
        proven = max(proven, min(cutoff, best))
        slack *= 1.45
    return proven, best
