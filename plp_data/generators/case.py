"""Finish a generated instance: set capacities from a witness plan, shuffle the orders, record the origin."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from plp_data.evaluation.score import evaluate
from plp_data.generators.parameters import checked_seed, checked_slack
from plp_data.generators.stream import Stream
from plp_data.model.case import Case
from plp_data.model.errors import ParameterError, shown
from plp_data.model.instance import Instance, Product
from plp_data.model.limits import MAX_DEMAND
from plp_data.model.numbers import Ints, Number, json_number
from plp_data.model.solution import Solution


class Draft(NamedTuple):
    """A draft holds the orders as they were made, and their slots (periods, from 0) in the witness plan."""

    periods: int
    demands: Ints
    priorities: Ints
    product_indices: Ints
    slots: Ints


class Origin(NamedTuple):
    generator: str
    version: int
    seed: int
    blind: bool
    slack: Fraction

    def stream(self, purpose: str) -> Stream:
        """Return the random stream for one purpose.

        Streams are separate so that giving a parameter the value it would be drawn with changes nothing.
        """
        return Stream(self.generator, self.version, self.seed, purpose)

    def name(self, k: int, n: int, m: int) -> str:
        # A hash of the seed tells blind instances apart.
        mark = f"blind-{int(self.stream('name').words(1)[0]) >> 32:08x}" if self.blind else f"seed{self.seed}"
        return f"{self.generator}-k{k}-n{n}-m{m}-{mark}"

    def source(self, parameters: dict[str, Any]) -> dict[str, Any]:
        seed = {} if self.blind else {"seed": self.seed}
        return {"generator": self.generator, "version": self.version, **seed, "parameters": parameters}


def checked_origin(generator: str, version: int, seed: int | None, blind: bool, slack: Number) -> Origin:
    if version != 1:
        raise ParameterError(f"version: this plp-data knows generator version 1 only, got {shown(version)}")
    return Origin(generator, 1, checked_seed(seed, blind=blind), blind, checked_slack(slack))


def assemble(draft: Draft, origin: Origin, **parameters: int | str) -> tuple[Instance, Ints]:
    """Return the instance, and the witness plan in the order of the instance's orders."""
    if draft.demands.max() > MAX_DEMAND:
        raise ParameterError(f"an order's demand came out past the limit of {MAX_DEMAND:,}; lower avg_demand")
    stream = origin.stream("shuffle")
    rows = stream.permutation(len(draft.demands))
    product_count = int(draft.product_indices.max()) + 1
    product_indices = stream.permutation(product_count)[draft.product_indices]
    loads = np.zeros(product_count * draft.periods, dtype=np.int64)
    np.add.at(loads, product_indices * draft.periods + draft.slots, draft.demands)
    table = loads.reshape(product_count, draft.periods)

    def capacity(peak: int) -> int:
        return math.floor(peak * (1 + origin.slack))

    sizes = {"k": len(rows), "n": draft.periods, "m": product_count}
    instance = Instance(
        name=origin.name(**sizes),
        periods=draft.periods,
        capacity=capacity(int(table.sum(axis=0).max())),
        products=[Product(f"P{t + 1}", capacity(peak)) for t, peak in enumerate(table.max(axis=1).tolist())],
        demands=draft.demands[rows],
        priorities=draft.priorities[rows],
        product_indices=product_indices[rows],
        source=origin.source({**sizes, **parameters, "slack": json_number(origin.slack)}),
    )
    return instance, draft.slots[rows] + 1


def planted_case(draft: Draft, origin: Origin, **parameters: int) -> Case:
    """Return the case of a plan that is optimal by construction, unless a negative slack rules it out."""
    return optimal_case(*assemble(draft, origin, **parameters), origin)


def optimal_case(instance: Instance, plan: Ints, origin: Origin) -> Case:
    score = evaluate(instance, plan)
    if not score.feasible:
        return Case(instance)
    solution = Solution.for_instance(
        instance,
        plan,
        status="optimal",
        objective=score.exact,
        lower_bound=score.exact,
        solver={"name": "planted", "seed": origin.seed},
    )
    return Case(instance, solution, score.exact)
