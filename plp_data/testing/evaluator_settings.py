"""This module checks the settings that `check_scoring` and `check_incremental` share."""

import inspect
from collections.abc import Callable
from typing import Any

from plp_data.model.arguments import checked_whole
from plp_data.testing.recipes import BUNDLED_SIZES, SIZE_LIMITS, first_stage_sizes, size_limits
from plp_data.testing.solver_check import TINY_SIZES, CheckSettings

Limits = tuple[int, int, int]  # on orders, periods and products

_SETTINGS = ("examples", "seed", *SIZE_LIMITS, "max_demand", "kind", "weights", "huge_priorities")


def evaluator_settings(
    check: Callable[..., Any],
    given: dict[str, Any],
    *,
    dated: bool,
    thorough: bool,
    usual: Limits = TINY_SIZES,
) -> tuple[CheckSettings, Limits]:
    """Return the settings for the instances that Hypothesis draws, and the limits for those of recipes."""
    if unknown := [name for name in given if name not in _SETTINGS]:
        parameters = inspect.signature(check).parameters.values()
        own = [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]
        valid = ", ".join([*own, *_SETTINGS])
        raise TypeError(f"{check.__name__} has no setting {unknown[0]!r}; its settings are {valid}")
    sizes = {
        name: checked_whole(name, given[name], 1, most) for name, most in SIZE_LIMITS.items() if name in given
    }
    limits = size_limits(sizes, BUNDLED_SIZES if thorough else usual)
    return CheckSettings(dated=dated, **(given | first_stage_sizes(limits) if thorough else given)), limits
