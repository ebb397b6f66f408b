"""This module compares a check's results with a stored scorecard, instance by instance."""

import math
from statistics import fmean
from typing import Any, NamedTuple

from plp_data.evaluation.wilcoxon import signed_rank_test
from plp_data.execution.answers import Fault
from plp_data.formats.files import FilePath, display_name
from plp_data.formats.scorecards import PROBES, REAL_SIZES, read_scorecard
from plp_data.model.errors import ParameterError, counted, shown
from plp_data.model.option_names import option
from plp_data.testing.quality.scorecard import Entry, Scorecard
from plp_data.testing.solver_check import FLOAT_NOISE, Counterexample

WORSE_THAN_BASELINE = "worse than baseline"
# Hypothesis draws the tiny instances, and draws others after an upgrade, so they cannot be paired.
_PAIRED_GROUPS = (PROBES, REAL_SIZES)
_TIE, _LEAST_MEAN_CHANGE, _SIGNIFICANCE, _LEAST_SHARE_PAIRED = 0.05, 0.03, 0.001, 0.8


class _Pair(NamedTuple):
    entry: Entry
    old: float | None

    @property
    def change(self) -> float:
        """Return how much worse the new plan is, from -1 to 1, as a share of the worse objective."""
        old, new = self.old, self.entry.value
        if old is None or new is None:
            return (new is None) - (old is None)
        if abs(float(new) - old) <= max(_TIE * max(float(new), old), float(FLOAT_NOISE)):
            return 0
        return (float(new) - old) / max(float(new), old)

    @property
    def loss(self) -> float:
        """Return how much the objective has risen. A feasible plan that is lost outweighs any rise."""
        if self.old is None:
            return -math.inf
        return math.inf if self.entry.value is None else float(self.entry.value) - self.old


class Baseline:
    """A baseline is a stored scorecard. It is refused unless it was made under the given settings."""

    def __init__(self, path: FilePath, settings: dict[str, Any]) -> None:
        self._name, self._stored = display_name(path), read_scorecard(path)
        old = self._stored.settings
        if differing := [name for name in settings | old if settings.get(name) != old.get(name)]:
            differences = "; ".join(
                f"{option(name)} was {_shown(old.get(name))} and is {_shown(settings.get(name))}"
                for name in differing
            )
            raise ParameterError(
                f"{self._name}: the baseline was made with other settings ({differences}); "
                "use the same settings, or save a new baseline"
            )

    def _pairs(self, scorecard: Scorecard, group: str) -> list[_Pair]:
        stored = {o.instance: o.objective for o in self._stored.outcomes if o.group == group}
        pairs = [
            _Pair(entry, stored[key]) for key, entry in scorecard.entries[group].items() if key in stored
        ]
        if len(pairs) < _LEAST_SHARE_PAIRED * len(stored) or (scorecard.entries[group] and not pairs):
            raise ParameterError(
                f"{self._name}: only {len(pairs)} of the baseline's {counted(len(stored), 'instance')} in "
                f"the group {shown(group)} were run now, because the solver refuses other sizes or an "
                "upgrade has changed the instances; save a new baseline"
            )
        return pairs

    def regression(self, scorecard: Scorecard) -> Counterexample | None:
        """Return the instance that lost most, if the solver has become clearly worse on a group."""
        for group in _PAIRED_GROUPS:
            pairs = self._pairs(scorecard, group)
            changes = [pair.change for pair in pairs]
            test = signed_rank_test(changes)
            is_worse = test.positive > test.negative and test.p_value / 2 < _SIGNIFICANCE
            if is_worse and fmean(changes) >= _LEAST_MEAN_CHANGE:
                worst = max(pairs, key=lambda pair: pair.loss)
                got = f"{_tally(pairs)} in the group {shown(group)} (one-sided p = {test.p_value / 2:.1g})"
                fault = Fault(WORSE_THAN_BASELINE, f"plans about as good as those of {self._name}", got)
                lost = f"it had {_value_text(worst.old)} here, and now has {_value_text(worst.entry.value)}"
                return Counterexample(worst.entry.instance, fault, (f"worst:    {lost}",))
        return None

    def summary(self, scorecard: Scorecard) -> str:
        pairs = [pair for group in _PAIRED_GROUPS for pair in self._pairs(scorecard, group)]
        return f"it is not clearly worse than the baseline {self._name}: {_tally(pairs)}"


def _tally(pairs: list[_Pair]) -> str:
    worse, better = sum(pair.change > 0 for pair in pairs), sum(pair.change < 0 for pair in pairs)
    return f"worse on {worse} and better on {better} of {counted(len(pairs), 'instance')}"


def _value_text(value: Any) -> str:
    return "no feasible plan" if value is None else f"an objective of {float(value):.4g}"


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return "not given" if value is None else shown(value)
