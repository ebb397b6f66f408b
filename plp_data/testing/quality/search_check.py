"""This module judges from a solver's plans on the probes whether its search works."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from plp_data.model.errors import counted
from plp_data.model.instance import Instance
from plp_data.testing.quality.moves import Move, improving_moves
from plp_data.testing.quality.probes import HARD_RULES, USUAL_SIZE, Family, Size, families
from plp_data.testing.solver_check import TINY_SIZES, CheckSettings

# Every family has a first round. Those that look worst get more probes, up to the second number.
_FIRST_ROUND, _SECOND_ROUND, _SECOND_ROUND_FAMILIES = 6, 16, 3
_SUSPICIOUS_MISSES, _FAMILY_MISSES, _OVERALL_SHARE = 2, 8, Fraction(1, 3)
_NEGLECTED_MISSES = 6
_RERUNS, _LASTING_MISSES = 10, 4
_SMALLER_SIZES = (Size(30, 4, 3), Size(20, 4, 3), Size(12, 4, 3), Size(8, 4, 3), Size(*TINY_SIZES))
_EXAMPLE_ORDERS, _EXAMPLES_A_SIZE = (4, 6, 9, 14), 4


class Refused(Exception):
    """The solver does not take an instance of this size."""


# It returns the solver's plan, or None if it gave none, and raises `Refused`.
Planner = Callable[[Instance], list[int] | None]


class Trial(NamedTuple):
    """A trial is one probe with the solver's plan, and the moves that improve that plan."""

    family: Family
    instance: Instance
    plan: list[int] | None
    moves: list[Move]

    @property
    def missed(self) -> bool:
        """Return whether the solver missed what one move, or any attempt at all, would have given it."""
        return self.family.easily_feasible if self.plan is None else bool(self.moves)


def _trial(planner: Planner, family: Family, instance: Instance) -> Trial:
    plan = planner(instance)
    moves = [] if plan is None else improving_moves(instance, plan)
    return Trial(family, instance, plan, [m for m in moves if m.repairs or family.part not in HARD_RULES])


def misses(trials: Iterable[Trial]) -> int:
    return sum(trial.missed for trial in trials)


class SearchCheck:
    """This runs a solver on the probes, within its limits on orders, periods and products.

    Attributes:
        trials: The trials so far under the solver's own limit, by family.
        reruns: The missed probes that were tried again with more time.
    """

    def __init__(self, planner: Planner, settings: CheckSettings, limits: Size) -> None:
        self._planner, self._settings = planner, settings
        self._sizes = list(dict.fromkeys(Size(*map(min, s, limits)) for s in (USUAL_SIZE, *_SMALLER_SIZES)))
        self.trials: dict[Family, list[Trial]] = {}
        self.reruns: list[Trial] = []

    @property
    def all_trials(self) -> list[Trial]:
        return [trial for trials in self.trials.values() for trial in trials]

    def first_round(self) -> list[Trial]:
        """Run a few probes of each family, at the largest size that the solver does not refuse."""
        while self._sizes:
            self.trials = {family: [] for family in families(self._settings, self._sizes[0])}
            try:
                for family in self.trials:
                    self._extend(family, _FIRST_ROUND)
                return self.all_trials
            except Refused:
                del self._sizes[0]
        self.trials = {}
        return []

    def _extend(self, family: Family, count: int) -> None:
        trials = self.trials[family]
        for number in range(len(trials), count):
            trials.append(_trial(self._planner, family, family.probe(number, self._sizes[0], self._settings)))

    def worst_families(self) -> list[Family]:
        """Return the families in falling order of the share of their probes that were missed."""
        return sorted(self.trials, key=lambda family: -misses(self.trials[family]) / len(self.trials[family]))

    def is_broken(self, patient: Planner | None) -> bool:
        """Return the verdict on the search, after the first round.

        `patient` is the same solver with more time, or None if it takes no limit that could be raised.
        """
        if not self._misses_too_often():
            return False
        if patient is None:
            return True
        missed = [trial for family in self.worst_families() for trial in self.trials[family] if trial.missed]
        for trial in missed[:_RERUNS]:
            with suppress(Refused):
                self.reruns.append(_trial(patient, trial.family, trial.instance))
            if misses(self.reruns) == _LASTING_MISSES:
                return True
        return False

    def _misses_too_often(self) -> bool:
        if not self.trials:
            return False
        if misses(self.all_trials) >= _OVERALL_SHARE * len(self.all_trials):
            return True
        telling = [family for family in self.worst_families() if family.easily_feasible]
        for family in telling[:_SECOND_ROUND_FAMILIES]:
            if misses(self.trials[family]) >= _SUSPICIOUS_MISSES:
                with suppress(Refused):
                    self._extend(family, _SECOND_ROUND)
        in_one_family = any(misses(self.trials[family]) >= _FAMILY_MISSES for family in telling)
        return in_one_family or self.neglected_order() is not None

    def neglected_order(self) -> str | None:
        """Return "first" or "last" if most misses are due to that order alone, as after an index error."""
        missed = [trial for trial in self.all_trials if trial.moves]
        for name, position in (("first", 0), ("last", -1)):
            alone = sum({move.order for move in t.moves} == {position % t.instance.k} for t in missed)
            if alone >= max(_NEGLECTED_MISSES, len(missed) / 2):
                return name
        return None

    def small_example(self) -> Trial:
        """Return a missed probe of the worst family, with as few orders as a few more runs can find."""
        lasting = [trial for trial in self.reruns if trial.missed]
        shown = (lasting or [trial for trial in self.trials[self.worst_families()[0]] if trial.missed])[0]
        for orders in (count for count in _EXAMPLE_ORDERS if count < self._sizes[0].orders):
            for number in range(_EXAMPLES_A_SIZE):
                instance = shown.family.probe(number, self._sizes[0]._replace(orders=orders), self._settings)
                with suppress(Refused):
                    if (trial := _trial(self._planner, shown.family, instance)).missed:
                        return trial
        return shown

    def summary(self) -> str:
        """Return the line with which a pass says what was learnt about the search."""
        trials = self.all_trials
        if not trials:
            return "the search was not judged, because the solver's size limits leave no order a move to make"
        found = f"one move improved {misses(trials)} of its {counted(len(trials), 'plan')}"
        found += f" for {counted(trials[0].instance.k, 'order')}"
        if self.reruns:
            return (
                f"the limit is too short to judge the search: {found}, but only {misses(self.reruns)} of "
                f"the {len(self.reruns)} that were run again with more time; give it a longer limit"
            )
        few = ", which are too few to show most faults" if trials[0].instance.k < _EXAMPLE_ORDERS[-1] else ""
        return f"the search shows no sign of being broken: {found}{few}"
