"""This module shrinks a failing sequence to fewer steps, a smaller instance and plainer numbers."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from plp_data.model.calendar import PERIOD_COLUMNS
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance, Product, calendar_arguments
from plp_data.model.objective import Objective
from plp_data.strategies.parts import capacities_of, product_name, with_capacities
from plp_data.testing.incremental.session import Session, Step, Trial, replay
from plp_data.testing.simplifying import with_fewer_rules, with_rows

# Work is counted and not timed, so that a failure shrinks alike on every machine. A unit is about one step.
_WORK = 60_000
_MOST_STUCK = 32


class _Spent(Exception):
    pass


def shrink(failed: Session, usual: Objective) -> Session | None:
    """Return the simplest session found that still fails, or None if the failure does not repeat."""
    again = replay(failed.contract, failed.trial)
    if again.fault is None:
        return None
    shrinker = _Shrinker(again)
    with suppress(_Spent):
        shrinker.run(usual)
    return shrinker.best


class _Shrinker:
    def __init__(self, failed: Session) -> None:
        self.best, self._work = failed, 0

    def run(self, usual: Objective) -> None:
        before = None
        while before != self.best.trial:
            before = self.best.trial
            self._shorten()
            self._change(lambda instance: instance.replace(objective=usual))
            self._change(lambda instance: instance.replace(ids=None, name=""))
            self._change(lambda instance: with_capacities(instance, [None] * (len(instance.products) + 1)))
            self._by_chunks(lambda trial: trial.instance.k, _without_orders)
            self._by_chunks(lambda trial: trial.instance.n, _without_periods)
            self._by_chunks(lambda trial: len(trial.instance.products), _without_products)
            self._by_chunks(lambda trial: len(trial.steps), _without_steps)
            self._by_chunks(lambda trial: len(trial.instance.products) + 1, _without_capacities)
            while any(self._fails(self.best.trial._replace(instance=each)) for each in self._fewer_rules()):
                pass
            while self._change(_scaled_down):
                pass
            for column, least in (("priorities", 0), ("product_indices", 0), ("demands", 1)):
                self._lower(column, least)
            self._by_chunks(lambda trial: trial.instance.k, _in_first_period)

    def _fails(self, trial: Trial | None) -> bool:
        """Return whether this other trial fails too. It is then kept, up to the step that fails."""
        if trial is None or trial == self.best.trial:
            return False
        self._work += (10 + len(trial.steps)) * (1 + trial.instance.k // 500)
        if self._work > _WORK:
            raise _Spent
        session = replay(self.best.contract, trial)
        if session.fault is not None:
            self.best = session
        return session.fault is not None

    def _change(self, change: Callable[[Instance], Instance]) -> bool:
        return self._fails(self.best.trial._replace(instance=change(self.best.instance)))

    def _fewer_rules(self) -> Iterator[Instance]:
        return islice(with_fewer_rules(self.best.instance), 4 * _MOST_STUCK)

    def _shorten(self) -> None:
        trial = self.best.trial
        operations = self.best.protocol.operations
        steps = tuple(step for step in trial.steps[:-1] if step.name in operations)
        self._fails(trial._replace(steps=steps + trial.steps[-1:]))
        self._skip_ahead()
        if len(self.best.steps) > 12:
            self._repeat_one_change()

    def _skip_ahead(self) -> None:
        """Start from the plan of a later step, which most faults do not mind."""
        kept = 1
        while kept < len(self.best.steps):
            trial = self.best.trial
            plan = replay(self.best.contract, trial._replace(steps=trial.steps[:-kept])).plan
            if self._fails(Trial(trial.instance, plan, trial.steps[-kept:])):
                return
            kept += max(1, kept // 2)

    def _repeat_one_change(self) -> None:
        """Try repeating a few steps in place of many, because a loop is short to write."""
        instance, plan, steps = self.best.trial
        changes = [step for step in dict.fromkeys(steps) if step.name in ("move", "swap")]
        for step in changes[:8]:
            order = step.arguments[0]
            back = Step("move", (order, plan[order])) if step.name == "move" else step
            undos = tuple(each for each in steps[:-1] if each.name == "undo")
            loop = (step, back) * ((len(steps) - len(undos)) // 2)
            if steps[:2] == loop[:2] and steps[2:4] == loop[:2]:
                return
            for tail in (steps[-1:], undos + steps[-1:]):
                if self._fails(Trial(instance, plan, loop + tail)):
                    return

    def _by_chunks(
        self, count: Callable[[Trial], int], simpler: Callable[[Trial, range], Trial | None]
    ) -> None:
        """Simplify runs of items from the end, in runs that halve down to single items."""
        width = 1 << (count(self.best.trial).bit_length())
        while width:
            end, stuck = count(self.best.trial), 0
            while end > 0 and stuck < _MOST_STUCK:
                chunk = range(max(0, end - width), end)
                with suppress(InputError):  # what is left is no instance
                    stuck += not self._fails(simpler(self.best.trial, chunk))
                end = min(chunk.start, count(self.best.trial))
            width //= 2

    def _lower(self, column: str, least: int) -> None:
        def lowered(trial: Trial, chunk: range, lower: Callable[[int], int]) -> Trial:
            values = getattr(trial.instance, column).tolist()
            values[chunk.start : chunk.stop] = map(lower, values[chunk.start : chunk.stop])
            return trial._replace(instance=trial.instance.replace(**{column: values}))

        def halved(value: int) -> int:
            return max(least, value // 2)

        self._by_chunks(lambda trial: trial.instance.k, partial(lowered, lower=lambda _: least))
        while self._fails(lowered(self.best.trial, range(self.best.instance.k), halved)):
            pass


def _scaled_down(instance: Instance) -> Instance:
    """Divide demands and capacities alike, by the demands' common factor or else by two."""
    divisor = max(2, math.gcd(*instance.demands.tolist()))

    def divided(capacity: Any) -> Any:
        if isinstance(capacity, tuple):
            return tuple(map(divided, capacity))
        return None if capacity is None else capacity // divisor

    if instance.demands.max() == 1:
        return instance
    smaller = instance.replace(demands=(instance.demands // divisor).clip(min=1))
    return with_capacities(smaller, list(map(divided, capacities_of(instance))))


def _without(items: Sequence[Any], chunk: range) -> tuple[Any, ...]:
    return (*items[: chunk.start], *items[chunk.stop :])


def _without_steps(trial: Trial, chunk: range) -> Trial:
    return trial._replace(steps=_without(trial.steps, chunk))


def _in_first_period(trial: Trial, chunk: range) -> Trial:
    return trial._replace(plan=tuple(1 if order in chunk else at for order, at in enumerate(trial.plan)))


def _without_orders(trial: Trial, chunk: range) -> Trial | None:
    if len(chunk) == trial.instance.k:
        return None
    steps = []
    for name, arguments in trial.steps:
        if name == "reset":
            steps.append(Step(name, _without(arguments, chunk)))
            continue
        count = 1 if name.startswith("move") else 2
        if not any(order in chunk for order in arguments[:count]):
            orders = (order - len(chunk) if order >= chunk.stop else order for order in arguments[:count])
            steps.append(Step(name, (*orders, *arguments[count:])))
    instance = with_rows(trial.instance, _without(range(trial.instance.k), chunk)).replace(ids=None)
    return Trial(instance, _without(trial.plan, chunk), tuple(steps))


def _without_periods(trial: Trial, chunk: range) -> Trial | None:
    """Remove these periods. Their orders go to the period before them, or else to the one after."""
    instance = trial.instance
    if len(chunk) == instance.n:
        return None

    def merged(period: Any) -> Any:
        if period is None or period <= chunk.start:
            return period
        return max(period - len(chunk), chunk.start, 1)

    def shortened(capacity: Any) -> Any:
        return _without(capacity, chunk) if isinstance(capacity, tuple) else capacity

    changes: dict[str, Any] = {
        key: list(map(merged, values)) if key in PERIOD_COLUMNS else _without(values, chunk)
        for key, values in calendar_arguments(instance).items()
    }
    changes["products"] = [Product(name, shortened(capacity)) for name, capacity in instance.products]
    instance = instance.replace(
        periods=instance.n - len(chunk), capacity=shortened(instance.capacity), **changes
    )
    steps = []
    for name, arguments in trial.steps:
        first = 0 if name == "reset" else 1 if name.startswith("move") else 2
        steps.append(Step(name, (*arguments[:first], *map(merged, arguments[first:]))))
    return Trial(instance, tuple(map(merged, trial.plan)), tuple(steps))


def _without_products(trial: Trial, chunk: range) -> Trial | None:
    """Remove these products. Their orders go to the product before them, or else to the one after."""
    if not (kept := _without(trial.instance.products, chunk)):
        return None
    indices = [
        index if index < chunk.start else max(index - len(chunk), chunk.start - 1, 0)
        for index in trial.instance.product_indices.tolist()
    ]
    products = [Product(product_name(index), product.capacity) for index, product in enumerate(kept)]
    return trial._replace(instance=trial.instance.replace(products=products, product_indices=indices))


def _without_capacities(trial: Trial, chunk: range) -> Trial:
    capacities = [None if row in chunk else each for row, each in enumerate(capacities_of(trial.instance))]
    return trial._replace(instance=with_capacities(trial.instance, capacities))
