"""This module words the rules that bind one order, and what speaks against each other period."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from plp_data.evaluation.score import load_table
from plp_data.model.errors import counted, shown
from plp_data.model.instance import Instance, period_name
from plp_data.model.numbers import Ints, decimal_text
from plp_data.model.problem import problem_data
from plp_data.model.source import source_of
from plp_data.planning.explaining.alternatives import TOTAL, Alternative, LoadChange, alternatives
from plp_data.planning.records.decisions import decisions_of
from plp_data.planning.records.due_dates import due_dates_of
from plp_data.planning.records.order_rules import Hold, OrderRules
from plp_data.planning.records.overload import PostponedOrder, overload_of


class PeriodVerdict(NamedTuple):
    period: str
    verdict: str  # "planned", "ruled out", "no room", "worse", "as good" or "better"
    reason: str


class Explanation(NamedTuple):
    order: str
    period: str | None  # None if the order is not planned
    sentences: list[str]
    periods: list[PeriodVerdict]


def _quantity(instance: Instance, amount: int | Fraction) -> str:
    return str(decimal_text(Fraction(amount, source_of(instance).scale)))


def _in_words(instance: Instance, period: int) -> str:
    return f"period {period_name(instance, period)}"


def of_postponed(instance: Instance, order: PostponedOrder) -> Explanation:
    what = f"{_quantity(instance, order.demand)} of {shown(order.product)}"
    sentences = [f"Order {shown(order.id)}, {what}, is not planned, because the book exceeds the capacities."]
    sentences.append(f"The import postponed it for this reason: {order.reason}.")
    if due := due_dates_of(instance).get(order.id):
        sentences.append(f"It is due on {due}.")
    sentences.append("The next import takes it up again, as long as it is still in the order book.")
    return Explanation(order.id, None, sentences, [])


class PlannedOrder:
    """This explains the order at one position of the instance. `slots` are the plan's periods from 0."""

    def __init__(self, instance: Instance, slots: Ints, rules: OrderRules, position: int) -> None:
        self._instance, self._slots, self._position = instance, slots, position
        self._order, self._period = instance.orders[position], int(slots[position]) + 1
        self._release, self._deadline = rules.releases[position], rules.deadlines[position]
        self._hold = rules.holds[position]
        self._earliest, self._latest = int(instance.earliest[position]), int(instance.latest[position])
        self._decisions = decisions_of(instance)
        self._due = due_dates_of(instance).get(self._order.id)

    def explanation(self) -> Explanation:
        instance, order = self._instance, self._order
        periods = list(map(self._other_period, alternatives(instance, self._slots, self._position)))
        periods.insert(self._period - 1, self._own_period())
        what = f"{_quantity(instance, order.demand)} of {shown(order.product)}"
        opening = f"Order {shown(order.id)}, {what}, is planned in {_in_words(instance, self._period)}."
        sentences = [opening, *self._dates(), *self._last_plan()]
        return Explanation(order.id, period_name(instance, self._period), sentences, periods)

    def _dates(self) -> Iterator[str]:
        instance, name, period = self._instance, self._order.id, self._period
        due = self._due
        if name in source_of(instance).overdue:
            yield f"It is overdue: the horizon cannot make it by {due or 'its due date'}."
        if self._deadline:
            because = (
                f"It is due on {due}, so its" if due and name not in source_of(instance).overdue else "Its"
            )
            if self._cannot_meet_due_date(self._deadline + 1):
                because = f"It is due on {due}, but that period cannot make it by then, so its"
            yield f"{because} deadline is {_in_words(instance, self._deadline)}, the last that it may take."
            if period > self._deadline:
                granted = name in overload_of(instance).windows and period <= self._latest
                why = "; the import allowed that, because the capacity was short" if granted else ""
                yield f"It is {counted(period - self._deadline, 'period')} late{why}."
        elif due:
            yield f"It is due on {due}, after the horizon, so it has no deadline."
        if self._release:
            yield f"It is released in {_in_words(instance, self._release)}, the first that it may take."
            if period < self._release:
                yield f"It is {counted(self._release - period, 'period')} too early."
        if not (due or self._deadline or self._release or self._hold):
            yield "It has no deadline and no release, so the loads and the priorities decide its period."

    def _cannot_meet_due_date(self, period: int) -> bool:
        """Return whether the period begins by the due date, and yet lies after the deadline."""
        due, labels = self._due, self._instance.labels
        is_after = bool(self._deadline and self._deadline < period <= self._instance.n)
        return is_after and bool(due and labels and labels[period - 1] <= due.isoformat())

    def _last_plan(self) -> Iterator[str]:
        instance, name, previous = (
            self._instance,
            self._order.id,
            int(self._instance.previous[self._position]),
        )
        if self._hold:
            cause = "The last plan's pin" if self._hold is Hold.PINNED else "The freeze"
            broken = ", but this plan has moved it" if self._period != self._earliest else ""
            place = _in_words(instance, self._earliest)
            yield f"It is {self._hold.value}. {cause} holds it in {place}{broken}."
        elif old := self._decisions.more_urgent.get(name):
            yield f"The last plan had it in {_in_words(instance, old)}."
            yield "It has become more urgent since, so it may move at no cost."
        elif previous == self._period:
            yield "The last plan had it in the same period, and moving it has a cost."
        elif previous:
            yield f"It has moved from {_in_words(instance, previous)}, where the last plan had it."
        if name in overload_of(instance).released:
            yield "It was frozen or pinned, but the import released it for lack of capacity."
        if note := self._decisions.notes.get(name):
            yield f"Its note says {shown(note)}."

    def _own_period(self) -> PeriodVerdict:
        instance, slot, figures = self._instance, self._period - 1, []
        loads, data = load_table(instance, self._slots), problem_data(instance)
        for row in (TOTAL, int(instance.product_indices[self._position])):
            load, capacity = int(loads[row, slot]), data.capacity(row, slot)
            figure = f"{self._load_name(row)} is {_quantity(instance, load)}"
            if capacity is not None:
                relation = "over the" if load > capacity else "within the"
                figures.append(f"{figure}, {relation} capacity of {_quantity(instance, capacity)}")
            elif row == TOTAL:
                figures.append(figure)
        return PeriodVerdict(period_name(instance, self._period), "planned", "; ".join(figures))

    def _load_name(self, row: int) -> str:
        return "the total load" if row == TOTAL else f"the load of {shown(self._order.product)}"

    def _other_period(self, other: Alternative) -> PeriodVerdict:
        name = period_name(self._instance, other.period)
        if other.loads[0].capacity == 0:
            return PeriodVerdict(name, "ruled out", "the plant is closed")
        if other.loads[1].capacity == 0:
            return PeriodVerdict(name, "ruled out", f"it has no capacity for {shown(self._order.product)}")
        if rule := self._broken_rule(other.period):
            return PeriodVerdict(name, "ruled out", rule)
        if overflows := [self._overflow(change) for change in other.loads if change.overflows]:
            return PeriodVerdict(name, "no room", "; ".join(overflows))
        effects = list(self._effects(other))
        losses, gains = ([words for words, cost in effects if cost * sign > 0] for sign in (1, -1))
        verdict = "worse" if other.cost > 0 else "better" if other.cost < 0 else "as good"
        main, minor = (gains, losses) if other.cost < 0 else (losses, gains)
        reason = "; ".join(main) + (f", though {' and '.join(minor)}" if minor else "")
        return PeriodVerdict(name, verdict, reason or "the plan would be just as level, and as well in order")

    def _broken_rule(self, period: int) -> str | None:
        """Return the rule that forbids the period, other than a pin or a freeze, which can be lifted."""
        allowed = self._earliest <= period <= self._latest
        if self._deadline and period > self._deadline and not allowed:
            idle = f"it has no capacity for {shown(self._order.product)} by the due date"
            return idle if self._cannot_meet_due_date(period) else "it would be late"
        if self._release and period < self._release and not allowed:
            return "it is not released yet"
        if allowed or self._hold:
            return None
        if self._order.id in self._decisions.shut_out and period <= self._decisions.freeze:
            return "the period is firm, and takes no further order that is not due in it"
        return "the import narrowed its window, to make the overloaded book fit"

    def _overflow(self, change: LoadChange) -> str:
        capacity = change.capacity or 0
        load, limit, excess = (
            _quantity(self._instance, x) for x in (change.load, capacity, change.load - capacity)
        )
        return (
            f"{self._load_name(change.row)} would be {load}, which is {excess} over the capacity of {limit}"
        )

    def _effects(self, other: Alternative) -> Iterator[tuple[str, Fraction]]:
        """Yield each effect of the move in words, with what it adds to the objective."""
        instance, data = self._instance, problem_data(self._instance)
        total, product = other.loads
        # With one product, its load is the total.
        for change in other.loads if instance.m > 1 else [total._replace(cost=total.cost + product.cost)]:
            target = _quantity(instance, round(change.target, 1))
            figures = f"{_quantity(instance, change.load)} there, for a target of {target}"
            level = "less" if change.cost > 0 else "more"
            yield f"{self._load_name(change.row)} would be {level} level ({figures})", change.cost
        pairs = f"{abs(other.inversions):,} {'more' if other.inversions > 0 else 'fewer'} pair"
        plural = "" if abs(other.inversions) == 1 else "s"
        yield (
            f"{pairs}{plural} of orders would be out of order by urgency",
            other.inversions * data.inversion_cost,
        )
        stability = "leave" if other.moves > 0 else "return to"
        yield f"it would {stability} its period of the last plan", other.moves * data.move_cost
