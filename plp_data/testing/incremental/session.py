"""This module runs an evaluator beside the exact scorer, and writes each step down as Python."""

import sys
from collections import deque
from collections.abc import Iterable, Sized
from functools import lru_cache, partial
from typing import Any, NamedTuple

from plp_data.evaluation.score import Score, evaluate, ranked_violations
from plp_data.execution.answers import Fault, call_safely
from plp_data.model.errors import shown
from plp_data.model.instance import Instance
from plp_data.testing.incremental.protocol import READINGS, Protocol, as_list, is_number, score_parts
from plp_data.testing.incremental.script import factory_name, list_source
from plp_data.testing.solver_check import FLOAT_NOISE, plan_text

# The roundings that a sound evaluator may make: in scoring a whole plan, and in each later step.
_ROUNDINGS_AT_FIRST, _ROUNDINGS_A_STEP = 1000, 4


class Step(NamedTuple):
    """A step is an operation or a reading. The arguments of a reset are its plan."""

    name: str
    arguments: tuple[int, ...] = ()


class Trial(NamedTuple):
    instance: Instance
    plan: tuple[int, ...]
    steps: tuple[Step, ...]


class Contract(NamedTuple):
    """A contract says what the evaluator has, and what may be asked of it."""

    protocol: Protocol
    undo_depth: int | None
    null_moves: bool


class Session:
    """A session takes one evaluator through steps. After its first `fault`, further steps do nothing."""

    def __init__(self, contract: Contract, instance: Instance, plan: Iterable[int]) -> None:
        self.contract, self.instance, self.protocol = contract, instance, contract.protocol
        self.plan = self._first_plan = tuple(plan)
        self.steps: list[Step] = []
        self.lines: list[str] = []
        self.tested: list[str] = []  # the steps without the null moves
        self.fault: Fault | None = None
        self.history: deque[tuple[tuple[int, ...], Score]] = deque(maxlen=contract.undo_depth)
        self._evaluate = lru_cache(maxsize=64)(partial(evaluate, instance))
        self._score = self._evaluate(self.plan)
        self._largest, self._roundings = _largest_objective(instance), _ROUNDINGS_AT_FIRST
        self.lines.append(f"evaluator = {self._construction()}")
        try:
            self._evaluator = call_safely(self.protocol.factory, instance, list(self.plan))
        except Fault as fault:
            self.fault = fault

    @property
    def trial(self) -> Trial:
        return Trial(self.instance, self._first_plan, tuple(self.steps))

    def take(self, step: Step) -> None:
        """Take the step, unless the contract rules it out just now."""
        if self.fault is not None or step.name not in self.protocol.names:
            return
        try:
            if step.name in READINGS:
                self._read(step)
            elif step.name == "undo":
                self._undo(step)
            elif step.name == "reset":
                self._reset(step)
            else:
                self._move_or_swap(step)
        except Fault as fault:
            self.fault = fault

    def read_all(self) -> None:
        for name in self.protocol.readings:
            self.take(Step(name))

    def _undo(self, step: Step) -> None:
        if self.history:
            self._call(step)
            self.plan, self._score = self.history.pop()

    def _reset(self, step: Step) -> None:
        if self.protocol.reset_takes_plan:
            self.plan = step.arguments
            self._call(step, list(self.plan))
        else:
            self.plan = self._first_plan
            self._call(step)
        self._score = self._evaluate(self.plan)
        self._roundings += _ROUNDINGS_A_STEP * self.instance.k  # it may move each order
        self.history.clear()

    def _move_or_swap(self, step: Step) -> None:
        order, target = step.arguments
        changed = list(self.plan)
        if step.name.startswith("move"):
            changed[order] = target
        else:
            changed[order], changed[target] = changed[target], changed[order]
        is_null, only_asks = changed[order] == self.plan[order], step.name.endswith("_delta")
        if is_null and not self.contract.null_moves:
            return
        if is_null and not only_asks:
            self.history.clear()  # evaluators differ in whether an undo counts it
        before, after = self._score, self._score if is_null else self._evaluate(tuple(changed))
        try:
            answer = self._call(step, *step.arguments, counts=not is_null)
        except Fault as fault:
            if not is_null or not isinstance(fault.__cause__, ValueError | AssertionError):
                raise
            self.lines[-1] = f"with suppress(ValueError, AssertionError): {self.lines[-1]}"
            return
        if not only_asks and not is_null:
            self.history.append((self.plan, before))
            self.plan, self._score = tuple(changed), after
        meaning = "delta" if only_asks else self.protocol.returns.get(step.name)
        if meaning and not (is_null and answer is None):
            what = f"{step.name.removesuffix('_delta')} delta" if meaning == "delta" else "objective"
            self._compare(f"wrong {what}", answer, after, before if meaning == "delta" else None)

    def _call(self, step: Step, *arguments: Any, counts: bool = True) -> Any:
        name = self.protocol.names[step.name]
        written = (list_source(each) if isinstance(each, list) else str(each) for each in arguments)
        self._note(step, f"evaluator.{name}({', '.join(written)})", counts=counts)
        self._roundings += _ROUNDINGS_A_STEP
        return call_safely(lambda: getattr(self._evaluator, name)(*arguments))

    def _note(self, step: Step, line: str, *, counts: bool = True) -> None:
        self.steps.append(step)
        self.lines.append(line)
        if counts:
            self.tested.append(step.name)

    def _read(self, step: Step) -> None:
        name = self.protocol.names[step.name]
        self._note(step, f"evaluator.{name}")
        value = call_safely(getattr, self._evaluator, name)
        if callable(value):
            self.lines[-1] += "()"
            value = call_safely(value)
        if step.name == "objective":
            self._compare("wrong objective", value, self._score, None)
            self._compare_with_fresh(value)
        elif step.name == "periods":
            if (plan := call_safely(as_list, value)) != list(self.plan):
                self.lines[-1] = f"assert list({self.lines[-1]}) == {list_source(self.plan)}"
                raise Fault("wrong plan", plan_text(list(self.plan)), plan_text(plan))
        elif step.name == "feasible":
            if value != self._score.feasible:
                self.lines[-1] = f"assert {self.lines[-1]} == {self._score.feasible}"
                raise Fault("wrong feasibility", str(self._score.feasible), shown(value))
        else:
            if isinstance(value, Sized):
                self.lines[-1], value = f"len({self.lines[-1]})", len(value)
            kind = "wrong violations" if step.name == "violation_count" else "wrong count"
            self._compare_count(kind, step.name, "", value, self._score, None)

    def _compare(self, kind: str, answer: Any, after: Score, before: Score | None) -> None:
        """Compare with the score `after`, or with the change to it from `before`."""
        parts = score_parts(answer)
        suffix, value = parts.pop("objective")
        for part, (place, count) in parts.items():
            self._compare_count(kind, part, place, count, after, before)
        expected = float(after.exact - before.exact) if before else after.objective
        size = max(1, after.objective, before.objective if before else 0)
        tolerance = _rounded(float(FLOAT_NOISE) * size + self._rounding())
        if not (is_number(value) and abs(float(value) - expected) <= tolerance):
            self.lines[-1] = f"assert abs(float({self.lines[-1]}{suffix}) - {expected!r}) <= {tolerance}"
            raise Fault(kind, repr(expected), shown(value))

    def _compare_count(
        self, kind: str, part: str, suffix: str, count: Any, after: Score, before: Score | None
    ) -> None:
        def change(name: str) -> int:
            return int(getattr(after, name) - (getattr(before, name) if before else 0))

        allowed = [change(part)]
        if part == "violation_count" and (outside := change("outside_window")):
            sizes = self.instance.periods, len(self.instance.products)
            allowed.append(ranked_violations(allowed[0], outside, *sizes))
        if not (is_number(count) and count in allowed):
            test = f"== {allowed[0]}" if len(allowed) == 1 else f"in {allowed}"
            self.lines[-1] = f"assert {self.lines[-1]}{suffix} {test}"
            raise Fault(kind, f"{allowed[0]} as {part}", shown(count))

    def _compare_with_fresh(self, answer: Any) -> None:
        """A small error is no drift if a new evaluator of the same plan makes it too."""
        suffix, value = score_parts(answer)["objective"]
        tolerance = _rounded(self._rounding())
        if abs(float(value) - self._score.objective) <= tolerance:
            return

        def fresh_objective() -> float:
            fresh = self.protocol.factory(self.instance, list(self.plan))
            reading = getattr(fresh, self.protocol.names["objective"])
            return float(score_parts(reading() if callable(reading) else reading)["objective"][1])

        fresh = call_safely(fresh_objective)
        if abs(float(value) - fresh) > tolerance:
            ours = self.lines[-1] + suffix
            self.lines[-1] = f"fresh = {self._construction()}"
            self.lines.append(f"assert abs({ours} - {ours.replace('evaluator', 'fresh', 1)}) <= {tolerance}")
            got = f"{float(value)!r}, which is off by {abs(float(value) - fresh):.2g}"
            raise Fault("drift", f"{fresh!r}, as from a new evaluator of the same plan", got)

    def _rounding(self) -> float:
        """Return the largest error that rounding explains by now, even if large values have cancelled."""
        return self._largest * self._roundings * sys.float_info.epsilon

    def _construction(self) -> str:
        return f"{factory_name(self.protocol.factory)}(instance, {list_source(self.plan)})"


def replay(contract: Contract, trial: Trial) -> Session:
    session = Session(contract, trial.instance, trial.plan)
    for step in trial.steps:
        session.take(step)
    return session


def _largest_objective(instance: Instance) -> float:
    """Return an objective that no plan exceeds, which bounds the values that an evaluator passes through."""
    objective = instance.objective
    total, by_product, priority = objective.weights
    deviation = 2 * instance.periods if objective.kind == "squared" else 2
    return float((total + by_product) * deviation + priority + objective.stability)


def _rounded(tolerance: float) -> float:
    return float(f"{tolerance:.1e}")
