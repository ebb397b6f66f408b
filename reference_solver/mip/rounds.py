"""Solving the model again and again, until its floats amount to an exact proof."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from plp_data.evaluation.score import evaluate
from reference_solver.clock import Clock
from reference_solver.mip import scaling
from reference_solver.mip.backends import PROVING, solve_program
from reference_solver.mip.model import Model, Slots
from reference_solver.mip.task import MipTask
from reference_solver.program import MipRequest

# What a dual bound is shaved by: in the scaled objective, and as a fraction of itself.
MARGIN = 1
RELATIVE_MARGIN = Fraction(1, 10**6)
MAX_EXCLUSIONS = 40
SMALLEST_COST = 1e-6
LARGEST_SWITCH = 10**6


class Rounds:
    """Each round adds secants at the plan just found or, if it had them all, excludes that plan.

    Excluding settles near-ties: once all that is left is worse by the margin, the best plan is optimal.
    """

    def __init__(self, task: MipTask, send: Callable[[str, Any], None]) -> None:
        self.task, self.send = task, send
        self.clock = Clock(task.seconds)
        instance = task.instance
        too_large = scaling.too_large_for_floats(instance)
        self.proving = not too_large and task.backend in PROVING
        if too_large:
            send(
                "note",
                f"the {too_large} are too large for floating point, so the MIP claims no bound or proof",
            )
        elif not self.proving:
            send("note", f"bounds and proofs are taken from HiGHS and CBC only, not from {task.backend}")
        coarse_unit = -(-int(instance.demands.max()) // 10**4)
        unit = coarse_unit if too_large == "demands" else scaling.common_unit(instance)
        self.model = model = Model(instance, unit)
        # Every column is 0 or more, so dropping a cost keeps bounds true.
        model.costs = {column: cost for column, cost in model.costs.items() if cost >= SMALLEST_COST}
        steps = [term.weight * term.step for term in model.terms] or [Fraction(1)]
        self.step = Fraction(
            math.gcd(*(step.numerator for step in steps)), math.lcm(*(step.denominator for step in steps))
        )
        self.incumbent: tuple[Fraction, Slots] | None = None
        self.bound = Fraction(0)
        self.last_dual = 0.0
        self.exclusions = 0

    def solve(self) -> None:
        task, model = self.task, self.model
        self._add_first_secants()
        self._offer(task.start)
        nodes = 0
        while self.incumbent is None or self.bound < self.incumbent[0]:
            request = MipRequest(
                start=model.values(self.incumbent[1]) if self.incumbent and not self.exclusions else None,
                clock=self.clock,
                nodes=None if task.nodes is None else task.nodes - nodes,
                seed=task.seed,
                on_incumbent=lambda values: self._offer(model.slots(values)),
                on_bound=self._take_bound,
            )
            self.last_dual = 0.0
            self.send("searching", None)
            result, backend = solve_program(model, task.backend, request)
            if backend != task.backend:
                self.send("note", f"{task.backend} ended without an answer, so {backend} checked the model")
            nodes += result.nodes
            self.send("nodes", nodes)
            if result.finished and result.values is None:
                self._take_infeasibility(backend)
            out_of_nodes = task.nodes is not None and nodes >= task.nodes
            if not result.finished or result.values is None or out_of_nodes:
                return
            if not self._tighten(model.slots(result.values)):
                return

    def _add_first_secants(self) -> None:
        offsets = sorted({0, *(round(1.5**power) for power in range(45))})
        for group in self.model.groups:
            for (target, limit), alike in group.alike_slots().items() if group.squares else ():
                middle = math.floor(min(target, limit))
                loads = [middle + sign * offset for offset in offsets for sign in (1, -1)]
                self.model.add_secants(group, alike, [0, *(load for load in loads if 0 < load <= limit)])

    def _add_secants_at(self, slots: Slots) -> bool:
        added = False
        for group in self.model.groups:
            loads = self.model.loads(group, slots)
            for alike in group.alike_slots().values():
                added |= self.model.add_secants(group, alike, (math.floor(loads[i]) for i in alike))
        return added

    def _offer(self, slots: Slots) -> None:
        self.send("plan", slots)
        score = evaluate(self.task.instance, [slot + 1 for slot in slots])
        if score.feasible and (self.incumbent is None or score.exact < self.incumbent[0]):
            self.incumbent = score.exact, slots

    def _take_bound(self, dual: float) -> None:
        if not self.proving or not math.isfinite(dual) or dual <= self.last_dual:
            return
        self.last_dual = dual
        bound = (math.floor(dual * 1024) * (1 - RELATIVE_MARGIN) / 1024 - MARGIN) / self.model.factor
        if self.incumbent is not None:
            best = self.incumbent[0]
            # Scores differ by whole steps. After an exclusion, the bound only covers the plans that are left.
            if bound > best - self.step and (self.exclusions or bound <= best):
                bound = best
        if bound > self.bound:
            self.bound = bound
            self.send("bound", bound)

    def _take_infeasibility(self, backend: str) -> None:
        if self.proving and self.incumbent and self.exclusions:
            self.send("bound", self.incumbent[0])
        elif self.proving:
            self.send("infeasible", f"{backend} proved the MIP infeasible")

    def _tighten(self, slots: Slots) -> bool:
        """Prepare another round, and say whether it is worth solving."""
        model = self.model
        if self.incumbent and self.bound >= self.incumbent[0]:
            return False
        if self._add_secants_at(slots):
            return True
        feasible = evaluate(self.task.instance, [slot + 1 for slot in slots]).feasible
        if feasible and not self.proving:
            return False
        if self.exclusions == MAX_EXCLUSIONS:
            self.send(
                "note", "too many plans are closer than floating point can tell, so the MIP has no proof"
            )
            return False
        self.exclusions += 1
        chosen = [(x[slot], 1) for x, slot in zip(model.x, slots, strict=True)]
        model.constrain("other_plan", chosen, "<=", len(slots) - 1)
        if feasible:
            self._exclude_equals(slots)
        return True

    def _exclude_equals(self, slots: Slots) -> None:
        """A better plan is better in some term. This rules out all mirror images of a plan at once."""
        model = self.model
        assert self.incumbent is not None
        improvements = []
        for term in model.terms:
            value = term.value(slots)
            if value < term.step:
                continue
            # No term of a plan that matters is worth more than the whole of the best plan.
            most = max(min(term.most, self.incumbent[0] / term.weight), value) + term.step
            if most > LARGEST_SWITCH * term.step:
                return
            improvements.append((term.entries, most, value - term.step / 2))
        switches = [model.column(f"better_{len(model.columns)}", 1) for _ in improvements]
        for switch, (entries, most, wanted) in zip(switches, improvements, strict=True):
            model.constrain("better", [*entries, (switch, float(most - wanted))], "<=", float(most))
        if switches:
            model.constrain("some_better", ((switch, 1) for switch in switches), ">=", 1)
