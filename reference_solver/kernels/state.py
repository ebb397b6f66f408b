"""What the kernels work on, and how it is built from an instance."""

import hashlib
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from plp_data.evaluation.score import load_table
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import PREVIOUS, problem_data
from reference_solver.kernels.rules import Rules, make_rules

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Counts = NDArray[np.int32]
Random = NDArray[np.uint64]
Record = Any

# Past this many priorities times periods, neighbouring priorities are merged to bound the memory.
MAX_TABLE_CELLS = 1 << 25
_MAX_DIGIT_BITS = 8

_ROW = np.dtype([("whole_target", "i8"), ("target_rest", "f8"), ("unit_cost", "f8"), ("limit", "i8")])


def record(**fields: float) -> Record:
    """Named numbers that a kernel can change in place."""
    dtype = [(name, "f8" if isinstance(value, float) else "i8") for name, value in fields.items()]
    return np.rec.array([tuple(fields.values())], dtype=dtype)[0]


class Problem(NamedTuple):
    """An instance as plain arrays. There is a row for each product, and a last one for the total."""

    demands: Ints
    products: Ints
    ranks: Ints
    rows: NDArray[Any]
    periods: int
    total_row: int
    squared: bool
    inversion_cost: float
    # A rank is split into digits; each digit has its stretch of columns in the inversion table.
    digit_bits: int
    digit_starts: Ints
    # If there are any, their targets and limits replace those of `rows`. See jit/pruning.py.
    rules: Rules | None


class State(NamedTuple):
    """A plan under change, and the best one that it has been."""

    slots: Ints
    loads: Ints
    # Summed over a rank's digits, [slot, column] is the inversions that an order of that rank has there.
    inversions: Counts
    best_slots: Ints
    # The orders moved since the best plan was saved, so that saving need not copy them all.
    moved: Ints
    has_moved: NDArray[np.bool_]
    # Cost and violations count from the starting plan.
    tally: Record


def make_random(seed: int, purpose: int = 0) -> Random:
    return np.frombuffer(hashlib.sha256(f"{seed}/{purpose}".encode()).digest()[:8], dtype="<u8").astype(
        np.uint64
    )


def cost_unit(instance: Instance) -> Fraction:
    """Kernels count in the largest weight, so that temperatures and penalties suit any weights."""
    stability = instance.objective.stability if PREVIOUS in problem_data(instance).rules else Fraction(0)
    return max(*instance.objective.weights, stability) or Fraction(1)


def priorities_are_merged(instance: Instance) -> bool:
    return (int(problem_data(instance).ranks.max()) + 1) * instance.periods > MAX_TABLE_CELLS


def make_problem(instance: Instance) -> Problem:
    ranks = problem_data(instance).ranks
    if priorities_are_merged(instance):
        ranks = ranks * (MAX_TABLE_CELLS // instance.periods) // (ranks.max() + 1)
    last_rank = int(ranks.max())
    bits = max(last_rank.bit_length(), 1)
    digits = -(-bits // _MAX_DIGIT_BITS)
    digit_bits = -(-bits // digits)
    widths = [(last_rank >> digit * digit_bits) + 1 for digit in range(digits)]
    pairs = max(instance.k * (instance.k - 1) // 2, 1)
    return Problem(
        demands=instance.demands.copy(),
        products=instance.product_indices.astype(np.int64),
        ranks=ranks.astype(np.int64),
        rows=_rows(instance),
        periods=instance.periods,
        total_row=len(instance.products),
        squared=instance.objective.kind == "squared",
        inversion_cost=float(instance.objective.weights[2] / cost_unit(instance) / pairs),
        digit_bits=digit_bits,
        digit_starts=np.cumsum([0, *widths], dtype=np.int64),
        rules=make_rules(instance, cost_unit(instance)),
    )


def _rows(instance: Instance) -> NDArray[Any]:
    totals = problem_data(instance).totals
    a1, a2, _ = (weight / cost_unit(instance) for weight in instance.objective.weights)
    weights = np.append(np.full(len(instance.products), float(a2 / instance.m)), float(a1))
    divisors = np.maximum(totals, 1).astype(np.float64)
    squared = instance.objective.kind == "squared"
    rows = np.zeros(len(totals), dtype=_ROW)
    rows["whole_target"], rest = np.divmod(totals, instance.periods)
    rows["target_rest"] = rest / instance.periods
    rows["unit_cost"] = weights * instance.periods / divisors**2 if squared else weights / divisors
    rows["limit"] = np.minimum(problem_data(instance).row_limits, totals)
    return rows


def make_state(instance: Instance, problem: Problem, slots: Ints) -> State:
    return State(
        slots=slots.astype(np.int64),
        loads=load_table(instance, slots),
        inversions=_inversion_table(problem, slots),
        best_slots=slots.astype(np.int64),
        moved=np.zeros(instance.k, dtype=np.int64),
        has_moved=np.zeros(instance.k, dtype=np.bool_),
        tally=record(cost=0.0, violations=0, best_cost=0.0, best_violations=0, moved=0),
    )


def _inversion_table(problem: Problem, slots: Ints) -> Counts:
    """Each digit counts the orders whose rank first differs in it: more urgent and later, or the reverse."""
    base = 1 << problem.digit_bits
    table = np.empty((problem.periods, problem.digit_starts[-1]), dtype=np.int32)
    for digit, (start, end) in enumerate(zip(problem.digit_starts, problem.digit_starts[1:], strict=False)):
        groups = -(-(end - start) // base)
        counts = np.zeros((problem.periods, groups * base), dtype=np.int32)
        np.add.at(counts, (slots, problem.ranks >> digit * problem.digit_bits), np.int32(1))
        counts = counts.reshape(problem.periods, groups, base)
        # Going from one slot to the next, the more urgent orders there stop being later, and the less
        # urgent ones of the slot before start being earlier.
        up_to = counts.cumsum(axis=2, dtype=np.int32)
        more_urgent = np.subtract(up_to, counts, out=counts)
        less_urgent = np.subtract(up_to[:, :, -1:].copy(), up_to, out=up_to)
        running = more_urgent[1:].sum(axis=0, dtype=np.int32)
        for slot in range(problem.periods):
            if slot:
                running += less_urgent[slot - 1] - more_urgent[slot]
            table[slot, start:end] = running.reshape(-1)[: end - start]
    return table
