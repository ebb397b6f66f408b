"""One product's orders within its capacities, where that takes several large moves at once."""

from collections import defaultdict

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from reference_solver.clock import Clock
from reference_solver.highs import solve_with_highs
from reference_solver.openings import openings
from reference_solver.program import Entries, MipRequest, Program

_MOST_COLUMNS, _MOST_NODES = 3000, 100


def repack(instance: Instance, slots: Ints, product: int, clock: Clock) -> Ints | None:
    """`slots` with few of the product's orders moved, or None. Other products are left to mend the total."""
    data, places = problem_data(instance), openings(instance)
    orders = np.flatnonzero(instance.product_indices == product)
    if (places.last[orders] - places.first[orders] + 1).sum() > _MOST_COLUMNS:
        return None
    limits = np.minimum(data.limits[product], data.limits[-1]).tolist()
    program = Program()
    choices: list[tuple[int, int]] = []  # by column: an order and a slot
    loads: dict[int, Entries] = defaultdict(list)
    for order, demand in zip(orders.tolist(), instance.demands[orders].tolist(), strict=True):
        begin = len(choices)
        for slot in range(places.first[order], places.last[order] + 1):
            if demand <= limits[slot]:
                column = program.column("place", 1)
                program.costs[column] = float(slot != slots[order])
                loads[slot].append((column, demand / limits[slot]))
                choices.append((order, slot))
        if begin == len(choices):
            return None
        program.constrain("once", ((column, 1) for column in range(begin, len(choices))), "=", 1)
    for entries in loads.values():
        program.constrain("capacity", entries, "<=", 1)
    values = solve_with_highs(program, MipRequest(clock, _MOST_NODES)).values
    if values is None:
        return None
    repacked = slots.copy()
    for (order, slot), value in zip(choices, values, strict=True):
        if value > 0.5:
            repacked[order] = slot
    return repacked
