"""A feasible plan where capacities leave almost no room: list every way to fill a period, and pick n.

With little room in all, every period must be nearly full, and few sets of orders are.
"""

from collections import Counter, defaultdict
from collections.abc import Callable

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from reference_solver.clock import Clock
from reference_solver.highs import solve_with_highs
from reference_solver.program import Entries, MipRequest, Program

_MOST_KINDS, _MOST_PATTERNS, _MOST_STEPS, _MOST_NODES = 400, 30_000, 1_500_000, 2000

Kind = tuple[int, int]  # a demand and a product
Pattern = tuple[int, ...]  # positions among the kinds, with repeats


def pack(instance: Instance, seconds: float, should_stop: Callable[[], bool]) -> Ints | None:
    """None if the patterns are too many, or no choice of them was found. The caller scores the plan."""
    orders_of: dict[Kind, list[int]] = defaultdict(list)
    for order in np.argsort(-problem_data(instance).ranks, kind="stable").tolist():
        orders_of[int(instance.demands[order]), int(instance.product_indices[order])].append(order)
    kinds = sorted(orders_of, reverse=True)
    counts = [len(orders_of[kind]) for kind in kinds]
    if len(kinds) > _MOST_KINDS or not (patterns := _full_patterns(instance, kinds, counts, should_stop)):
        return None
    chosen = _choose(patterns, counts, instance.periods, Clock(seconds, should_stop))
    if chosen is None:
        return None
    urgency = [float(problem_data(instance).ranks[orders_of[kind]].mean()) for kind in kinds]
    slots = np.zeros(instance.k, dtype=np.int64)
    for slot, pattern in enumerate(sorted(chosen, key=lambda p: sum(urgency[kind] for kind in p) / len(p))):
        for kind in pattern:
            slots[orders_of[kinds[kind]].pop()] = slot
    return slots


def _full_patterns(
    instance: Instance, kinds: list[Kind], counts: list[int], should_stop: Callable[[], bool]
) -> list[Pattern] | None:
    data = problem_data(instance)
    totals, limits = data.totals.tolist(), np.minimum(data.row_limits, data.totals).tolist()
    # What the other periods cannot hold, this one must.
    least_loads = [total - (instance.n - 1) * limit for total, limit in zip(totals, limits, strict=True)]
    needs = [(row, need) for row, need in enumerate(least_loads) if need > 0]
    patterns: list[Pattern] = []
    stack: list[tuple[Pattern, list[int]]] = [((), [0] * len(totals))]
    steps = 0
    while stack and needs:
        pattern, loads = stack.pop()
        if all(loads[row] >= need for row, need in needs):
            patterns.append(pattern)
        if limits[-1] - loads[-1] < kinds[-1][0]:
            continue
        first = pattern[-1] + (pattern.count(pattern[-1]) == counts[pattern[-1]]) if pattern else 0
        steps += (len(kinds) - first) * (1 + len(totals) // 16)
        if steps > _MOST_STEPS or len(patterns) > _MOST_PATTERNS or should_stop():
            return None
        for kind in range(first, len(kinds)):
            demand, product = kinds[kind]
            room = limits[-1] - loads[-1] - demand
            # A dead end is too full for another order, and not full enough.
            dead_end = room < kinds[-1][0] and room > instance.n * limits[-1] - totals[-1]
            if room >= 0 and not dead_end and loads[product] + demand <= limits[product]:
                grown = loads.copy()
                grown[product] += demand
                grown[-1] += demand
                stack.append(((*pattern, kind), grown))
    return patterns


def _choose(patterns: list[Pattern], counts: list[int], periods: int, clock: Clock) -> list[Pattern] | None:
    program = Program()
    uses: list[Entries] = [[] for _ in counts]
    for pattern in patterns:
        column = program.column("pattern", periods)
        for kind, copies in Counter(pattern).items():
            uses[kind].append((column, copies))
    for entries, count in zip(uses, counts, strict=True):
        program.constrain("cover", entries, "=", count)
    program.constrain("periods", ((column, 1) for column in range(len(patterns))), "<=", periods)
    values = solve_with_highs(program, MipRequest(clock, _MOST_NODES)).values or []
    chosen = [patterns[column] for column, value in enumerate(values) for _ in range(round(value))]
    covered = Counter(kind for pattern in chosen for kind in pattern)
    return chosen if covered == dict(enumerate(counts)) and len(chosen) <= periods else None
