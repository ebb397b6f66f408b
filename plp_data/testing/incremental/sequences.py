"""This module chooses the steps. A state machine draws short sequences, and a seeded walk long ones."""

import random
from collections.abc import Callable, Iterator
from contextlib import suppress

import hypothesis
from hypothesis import strategies as st
from hypothesis.errors import Flaky
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from plp_data import strategies
from plp_data.model.instance import Instance
from plp_data.testing.incremental.session import Contract, Session, Step
from plp_data.testing.shrinking import quiet_settings
from plp_data.testing.solver_check import CheckSettings

_STEPS_AN_EXAMPLE = 20
# How a search uses a neighbour: it asks and applies, only asks, applies unasked, or applies and takes back.
_USES = (("ask", "apply"), ("ask",), ("apply",), ("apply", "undo"))
_RECENT = 4


class _Failed(Exception):
    pass


class _Driver:
    """A driver takes steps as a search would, and reads the evaluator after each if `reads` is set."""

    def __init__(self, session: Session) -> None:
        self.session, self.reads = session, True
        self._neighbours: list[Step] = []
        session.read_all()

    def take(self, step: Step) -> None:
        taken = len(self.session.steps)
        self.session.take(step)
        if self.reads and len(self.session.steps) > taken:
            self.session.read_all()

    def use(self, neighbour: Step, uses: tuple[str, ...]) -> None:
        self._neighbours.append(neighbour)
        steps = {"ask": neighbour._replace(name=f"{neighbour.name}_delta"), "apply": neighbour}
        for use in uses:
            self.take(steps.get(use, Step("undo")))

    def use_again(self, age: int, uses: tuple[str, ...]) -> None:
        """Come back to a recent neighbour, about which a cache may hold something stale."""
        if self._neighbours:
            self.use(self._neighbours[-min(age, len(self._neighbours))], uses)

    def undo(self, times: int) -> None:
        for _ in range(min(times, len(self.session.history))):
            self.take(Step("undo"))


def run_machine(contract: Contract, settings: CheckSettings, finished: Callable[[Session], None]) -> None:
    """Run short sequences on tiny instances until one fails. `finished` gets the session of each."""
    numbers, uses = st.integers(0, 2**16), st.sampled_from(_USES)
    instances = settings.instances(
        min_orders=min(2, settings.max_orders), min_periods=min(2, settings.max_periods)
    )

    class Machine(RuleBasedStateMachine):
        driver: _Driver

        @initialize(instance=instances | settings.instances(), data=st.data())
        def start(self, instance: Instance, data: st.DataObject) -> None:
            self.instance = instance
            self.driver = _Driver(Session(contract, instance, data.draw(strategies.plans(instance))))

        @rule(order=numbers, choice=numbers, uses=uses)
        def move(self, order: int, choice: int, uses: tuple[str, ...]) -> None:
            plan, order = self.driver.session.plan, order % self.instance.k
            others = [period for period in range(1, self.instance.n + 1) if period != plan[order]]
            if others:
                self.driver.use(Step("move", (order, others[choice % len(others)])), uses)

        @rule(one=numbers, choice=numbers, uses=uses)
        def swap(self, one: int, choice: int, uses: tuple[str, ...]) -> None:
            plan, one = self.driver.session.plan, one % self.instance.k
            others = [other for other, period in enumerate(plan) if period != plan[one]]
            if others:
                self.driver.use(Step("swap", (one, others[choice % len(others)])), uses)

        @rule(one=numbers, choice=numbers, uses=uses)
        def null_move(self, one: int, choice: int, uses: tuple[str, ...]) -> None:
            plan, one = self.driver.session.plan, one % self.instance.k
            nulls = [Step("swap", (one, other)) for other, period in enumerate(plan) if period == plan[one]]
            nulls.append(Step("move", (one, plan[one])))
            self.driver.use(nulls[choice % len(nulls)], uses)

        @rule(age=st.integers(1, _RECENT), uses=uses)
        def again(self, age: int, uses: tuple[str, ...]) -> None:
            self.driver.use_again(age, uses)

        if "undo" in contract.protocol.names:

            @rule(times=st.integers(1, 3))
            def undo(self, times: int) -> None:
                self.driver.undo(times)

        if "reset" in contract.protocol.names:

            @rule(data=st.data())
            def reset(self, data: st.DataObject) -> None:
                self.driver.take(Step("reset", tuple(data.draw(strategies.plans(self.instance)))))

        def teardown(self) -> None:
            if hasattr(self, "driver"):
                finished(self.driver.session)
                if self.driver.session.fault:
                    raise _Failed

    # Shrinking is left to `shrink`, which serves the long walks too.
    quiet = quiet_settings(settings.examples, hypothesis.Phase.generate)
    options = hypothesis.settings(quiet, stateful_step_count=_STEPS_AN_EXAMPLE)
    with suppress(_Failed, Flaky):
        run_state_machine_as_test(hypothesis.seed(settings.seed)(Machine), settings=options)


def walk(contract: Contract, instance: Instance, length: int, draw: random.Random) -> Session:
    """Make `length` rounds. Resets come only in the last quarter, because they would wipe out drift."""
    driver = _Driver(Session(contract, instance, random_plan(instance, draw)))
    session, neighbours, late = driver.session, random_neighbours(instance, draw), length * 3 // 4

    def use(neighbour: Step) -> None:
        # A null move ends what can be undone, so until late a walk only asks about it.
        order, target = neighbour.arguments
        is_null = session.plan[order] == (target if neighbour.name == "move" else session.plan[target])
        driver.use(neighbour, ("ask",) if is_null and count < late else draw.choice(_USES))

    def change() -> None:
        chance = draw.random()
        if count > late and chance > 0.8:
            driver.take(Step("reset", tuple(random_plan(instance, draw))))
        elif chance < 0.15:
            driver.undo(draw.randint(1, 3))
        else:
            use(next(neighbours))

    for count in range(length):
        if session.fault:
            break
        # Reading may refresh a cache, and so hide that it was stale.
        driver.reads = count % 16 < 12
        if count == late:
            driver.undo(len(session.history))
        elif draw.random() < 0.3:
            # What the evaluator remembers of this neighbour is out of date when the walk comes back to it.
            driver.use(neighbour := next(neighbours), ("ask",))
            change()
            use(neighbour)
        else:
            change()
    session.read_all()
    return session


def random_plan(instance: Instance, draw: random.Random) -> list[int]:
    """Draw a plan. One in three crowds most orders into one period, to make counts and loads large."""
    crowded, share = draw.randint(1, instance.n), draw.choice((0, 0, 0.9))
    return [crowded if draw.random() < share else draw.randint(1, instance.n) for _ in range(instance.k)]


def random_neighbours(instance: Instance, draw: random.Random) -> Iterator[Step]:
    """Yield moves and swaps. They favour the last order and period, which a fixed array misses first."""

    def below(count: int) -> int:
        return count - 1 if draw.random() < 0.1 else draw.randrange(count)

    while True:
        if draw.random() < 0.5:
            yield Step("move", (below(instance.k), below(instance.n) + 1))
        else:
            yield Step("swap", (below(instance.k), below(instance.k)))
