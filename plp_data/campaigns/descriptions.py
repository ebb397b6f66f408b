"""What a campaign keeps about its instances, so that it can be reported without them."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import attrs

from plp_data.campaigns.records import InstanceSpec, RunRecord
from plp_data.catalog.members import Member
from plp_data.catalog.selection import SETS, bundled
from plp_data.evaluation.features import FEATURES, features
from plp_data.model.errors import shown
from plp_data.model.numbers import float_below

Level = str | int | float | bool | None  # the value of a factor or a feature

_LARGEST = 1e100  # beyond any feature, and small enough to be squared
_SCORE = attrs.validators.optional([attrs.validators.ge(0.0), attrs.validators.lt(math.inf)])


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < _LARGEST


def _levels(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values with floats in place of the decimals that our JSON reader gives."""
    for name, value in values.items():
        is_finite = not isinstance(value, float | Decimal) or math.isfinite(value)
        if not (isinstance(value, Level | Decimal) and is_finite):
            raise ValueError(f"{shown(name)} is neither a finite number nor a text")
    return {name: float(value) if isinstance(value, Decimal) else value for name, value in values.items()}


def _features(values: Mapping[str, Any]) -> dict[str, Any]:
    levels = _levels(values)
    for name, value in levels.items():
        if value is not None and not is_number(value):
            raise ValueError(f"the feature {shown(name)} is not a number")
    return levels


@attrs.frozen
class Description:
    """An instance's factors and features, and what a user's set had on record when `bench` last ran.

    `lower_bound` is None if the instance has no such record.
    """

    instance: InstanceSpec
    factors: dict[str, Any] = attrs.field(converter=_levels)
    features: dict[str, Any] = attrs.field(converter=_features)
    best_known: float | None = attrs.field(default=None, validator=_SCORE)
    lower_bound: float | None = attrs.field(default=None, validator=_SCORE)

    @property
    def levels(self) -> dict[str, Level]:
        """Return the factors and the features together. A factor wins over a feature of the same name."""
        return self.features | self.factors

    @property
    def is_complete(self) -> bool:
        return self.features.keys() >= FEATURES.keys()

    def applied_to(self, run: RunRecord) -> RunRecord:
        """Return the run with the set's best value and bound, which may have improved since it ran."""
        if self.lower_bound is None:
            return run
        return attrs.evolve(run, best_known=self.best_known, lower_bound=self.lower_bound)


Descriptions = dict[InstanceSpec, Description]


def factor_names(descriptions: Iterable[Description]) -> list[str]:
    return list(dict.fromkeys(name for description in descriptions for name in description.factors))


def refreshed(description: Description, member: Member) -> Description:
    """Return the description with what the member's set says today.

    The records of a bundled set belong to a release, so a run keeps those of the release that made it.
    """
    if member.dataset is None or member.recipe is None:
        return description
    description = attrs.evolve(description, factors=member.factors)
    if member.dataset.bundled or str(member.recipe.objective) != description.instance.objective:
        return description
    if (record := member.dataset.record(member.recipe)) is None:
        return description
    best = None if record.best is None else float(record.best)
    bound = max(float_below(record.lower_bound), description.features.get("closed_form_bound") or 0.0)
    return attrs.evolve(description, best_known=best, lower_bound=bound)


def bundled_descriptions(specs: Iterable[InstanceSpec]) -> Descriptions:
    """Describe those of the instances that come with plp-data, for a folder that stores no descriptions."""
    found = {}
    for spec in specs:
        if (set_name := spec.name.partition("/")[0]) in SETS:
            dataset = bundled(set_name)
            for recipe in dataset.recipes:
                same_data = (recipe.name, recipe.sha256) == (spec.name, spec.sha256)
                if same_data and str(recipe.objective) == spec.objective:
                    found[spec] = Description(spec, recipe.factors, features(dataset.load(recipe)))
    return found
