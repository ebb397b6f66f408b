"""Level products without inversions: list the sets of orders that hit a period's target, and pick a cover.

With level totals and no inversions, the running demand fixes the periods that each priority can occupy.
Within those windows the products are independent of each other.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from reference_solver.clock import Clock, OutOfTime, TooLarge
from reference_solver.highs import solve_with_highs
from reference_solver.openings import openings
from reference_solver.program import Entries, MipRequest, Program

_MOST_CANDIDATES = 52  # of one period; a pattern is a bit mask over them
_MOST_SUMS, _MOST_MATCHES, _MOST_COLUMNS, _MOST_NODES = 300_000, 300_000, 12_000, 200
# Patterns of about the mean number of orders are few, and tried first.
_SIZE_TOLERANCES = (1, 2, _MOST_CANDIDATES)
# A product's part of the time that is left: little, until one has shown that the method suits the instance.
_FIRST_TIME, _LATER_TIME = 0.08, 0.4


class _Kind(NamedTuple):
    """Orders that are interchangeable in a cover."""

    demand: int
    product: int
    first: int
    last: int


class _Choice(NamedTuple):
    """Interchangeable periods, the orders that they may take, and each way to fill one of them."""

    slots: list[int]
    candidates: list[_Kind]
    patterns: Ints
    usual_size: float


def exact_cover(instance: Instance, start: Ints, clock: Clock) -> Ints | None:
    """`start`, with products levelled until one resists; None if none was. The caller scores the plan."""
    n, products = instance.periods, instance.product_indices
    enough_orders = np.bincount(products, minlength=instance.m) >= np.count_nonzero(
        problem_data(instance).shares
    )
    if n == 1 or instance.k > n * instance.m * _MOST_CANDIDATES or not enough_orders.any():
        return None
    first, last = _windows(instance)
    sequence = np.argsort(products, kind="stable")
    members = np.split(sequence, products[sequence].searchsorted(np.arange(1, len(instance.products))))
    level = [
        orders
        for orders in (members[product] for product in np.flatnonzero(enough_orders))
        if _may_be_level(instance, instance.demands[orders], first[orders], last[orders])
    ]
    # The windows presume level totals, which a few level products do not make likely.
    if 2 * sum(map(len, level)) < instance.k:
        return None
    slots, placed = start.copy(), np.zeros(instance.k, dtype=bool)

    def place(orders: Ints, total: int, loads: Ints) -> bool:
        columns = (instance.demands, products, first, last)
        kinds = list(map(_Kind, *(column[orders].tolist() for column in columns)))
        share = clock.share(_LATER_TIME if placed.any() else _FIRST_TIME)
        lows, highs = _level_loads(instance, total)
        choices = _choices(instance, kinds, lows - loads, highs - loads, share)
        found = _choose(kinds, choices, share) if choices else None
        if found is not None:
            slots[orders], placed[orders] = found, True
        return found is not None

    loads = np.zeros(n, dtype=np.int64)
    try:
        if all(place(orders, int(instance.demands[orders].sum()), loads) for orders in level):
            # Products that cannot be level may still level the total between them.
            np.add.at(loads, slots[placed], instance.demands[placed])
            if 0 < (~placed).sum() <= n * _MOST_CANDIDATES:
                place(np.flatnonzero(~placed), instance.total_demand, loads)
    except (OutOfTime, TooLarge):
        pass
    if not placed.any():
        return None
    return openings(instance).nearest(slots) if problem_data(instance).rules else slots


def _level_loads(instance: Instance, total: int) -> tuple[Ints, Ints]:
    """The targets of a row with this total, rounded down and up."""
    data = problem_data(instance)
    scaled = total * data.shares.astype(object)
    return (scaled // data.share_sum).astype(np.int64), (-(-scaled // data.share_sum)).astype(np.int64)


def _windows(instance: Instance) -> tuple[Ints, Ints]:
    """The first and the last slot of each order's priority, as far as its promises allow."""
    data = problem_data(instance)
    ranks, total = data.ranks, instance.total_demand
    demands = np.zeros(ranks.max() + 1, dtype=np.int64)
    np.add.at(demands, ranks, instance.demands)
    ends = np.cumsum(demands)
    borders = np.array([total * part // data.share_sum for part in np.cumsum(data.shares)[:-1].tolist()])
    first, last = borders.searchsorted(ends - demands, side="right")[ranks], borders.searchsorted(ends)[ranks]
    if not data.rules:
        return first, last
    places = openings(instance)
    stays = (places.nearest(data.previous) == data.previous) & (data.move_cost > 0)
    first, last = (np.where(stays, data.previous, places.nearest(end)) for end in (first, last))
    return first, last


def _may_be_level(instance: Instance, demands: Ints, first: Ints, last: Ints) -> bool:
    """By each period, no more is due than fits, and enough is available."""
    lows, highs = _level_loads(instance, int(demands.sum()))
    due, available = (np.bincount(slots, demands, instance.n).cumsum() for slots in (last, first))
    return bool(
        demands.max() <= highs.max() and (due <= highs.cumsum()).all() and (available >= lows.cumsum()).all()
    )


def _choices(instance: Instance, kinds: list[_Kind], lows: Ints, highs: Ints, clock: Clock) -> list[_Choice]:
    """Empty if some period cannot be filled."""
    eligible: list[list[_Kind]] = [[] for _ in lows]
    shares = problem_data(instance).shares.tolist()
    for kind in sorted(kinds, reverse=True):
        for slot in filter(shares.__getitem__, range(kind.first, kind.last + 1)):
            eligible[slot].append(kind)
            if len(eligible[slot]) > _MOST_CANDIDATES:
                raise TooLarge
    alike = defaultdict(list)
    for slot, candidates in enumerate(eligible):
        alike[tuple(candidates), int(lows[slot]), int(highs[slot])].append(slot)
    choices = []
    # Periods with few candidates are the quickest to list, and the likeliest to have no pattern.
    for (_, low, high), slots in sorted(alike.items(), key=lambda item: len(item[0][0])):
        clock.check()
        candidates = eligible[slots[0]]
        patterns = _subsets_between([kind.demand for kind in candidates], low, high)
        patterns = _worth_trying(instance, slots[0], candidates, patterns)
        if not len(patterns):
            return []
        choices.append(_Choice(slots, candidates, patterns, len(kinds) * shares[slots[0]] / sum(shares)))
    return choices


def _subsets_between(demands: list[int], low: int, high: int) -> Ints:
    """Masks of the subsets with a sum from `low` to `high`, by meeting in the middle."""
    halves = []
    for parity in (0, 1):
        sums, masks = np.zeros(1, dtype=np.int64), np.zeros(1, dtype=np.int64)
        for place in range(parity, len(demands), 2):
            fits = sums <= high - demands[place]
            sums = np.concatenate([sums, sums[fits] + demands[place]])
            masks = np.concatenate([masks, masks[fits] | 1 << place])
            if len(sums) > _MOST_SUMS:
                raise TooLarge
        rising = np.argsort(sums, kind="stable")
        halves.append((sums[rising], masks[rising]))
    (sums, masks), (other_sums, other_masks) = halves
    begins = other_sums.searchsorted(low - sums)
    counts = other_sums.searchsorted(high - sums, side="right") - begins
    if counts.sum() > _MOST_MATCHES:
        raise TooLarge
    partners = np.arange(counts.sum()) + np.repeat(begins - (counts.cumsum() - counts), counts)
    subsets: Ints = np.repeat(masks, counts) | other_masks[partners]
    return subsets


def _worth_trying(instance: Instance, slot: int, candidates: list[_Kind], patterns: Ints) -> Ints:
    """Equal orders are taken from the front, and one above its product's target has the period to itself."""
    for place, kind in enumerate(candidates):
        if place and kind == candidates[place - 1]:
            patterns = patterns[patterns >> place - 1 & 3 != 2]
        if kind.demand - 1 >= problem_data(instance).target(kind.product, slot):
            same = sum(1 << at for at, other in enumerate(candidates) if other.product == kind.product)
            patterns = patterns[(patterns >> place & 1 == 0) | (patterns & same == 1 << place)]
    return patterns


def _choose(kinds: list[_Kind], choices: list[_Choice], clock: Clock) -> list[int] | None:
    """A slot for each order."""
    distances = [np.abs(np.bitwise_count(choice.patterns) - choice.usual_size) for choice in choices]
    tried = 0
    for tolerance in _SIZE_TOLERANCES:
        near = [
            choice._replace(patterns=choice.patterns[distance < tolerance])
            for choice, distance in zip(choices, distances, strict=True)
        ]
        columns = sum(len(choice.patterns) for choice in near)
        if columns > _MOST_COLUMNS:
            raise TooLarge
        if columns > tried and (slots := _solve(kinds, near, clock)) is not None:
            return slots
        tried = columns
    return None


def _solve(kinds: list[_Kind], choices: list[_Choice], clock: Clock) -> list[int] | None:
    program, counts = Program(), Counter(kinds)
    uses: dict[_Kind, Entries] = {kind: [] for kind in counts}
    columns: list[tuple[int, list[_Kind]]] = []
    for number, choice in enumerate(choices):
        clock.check()
        begin = len(columns)
        for mask in choice.patterns.tolist():
            column = program.column("pattern", len(choice.slots))
            pattern = [kind for place, kind in enumerate(choice.candidates) if mask >> place & 1]
            columns.append((number, pattern))
            for kind, copies in Counter(pattern).items():
                uses[kind].append((column, copies))
        program.constrain("periods", ((c, 1) for c in range(begin, len(columns))), "=", len(choice.slots))
    for kind, count in counts.items():
        program.constrain("cover", uses[kind], "=", count)
    if not all(constraint.entries for constraint in program.constraints):
        return None
    result = solve_with_highs(program, MipRequest(clock, _MOST_NODES))
    if result.values is None and not result.finished:
        raise TooLarge
    free = [choice.slots.copy() for choice in choices]
    slots_of: dict[_Kind, list[int]] = defaultdict(list)
    for (number, pattern), value in zip(columns, result.values or [], strict=False):
        for _ in range(min(round(value), len(free[number]))):
            slot = free[number].pop()
            for kind in pattern:
                slots_of[kind].append(slot)
    if any(len(slots_of[kind]) != count for kind, count in counts.items()):
        return None
    return [slots_of[kind].pop() for kind in kinds]
