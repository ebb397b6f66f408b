"""Lower bounds that take a search (docs/bounds.md)."""

from collections.abc import Callable

from plp_data.evaluation.bounds import Bound, closed_form_bound
from plp_data.model.instance import Instance


def bound(instance: Instance, *, time_limit: float | None = 10.0) -> Bound:
    return closed_form_bound(instance)


def strong_bound(
    instance: Instance, seconds: float, should_stop: Callable[[], bool] = lambda: False
) -> Bound:
    return closed_form_bound(instance)
