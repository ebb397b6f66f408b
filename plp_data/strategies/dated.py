"""Drawing the rules of plp-instance/2 around a witness plan. Smaller draws make fewer rules."""

from collections.abc import Collection, Sequence
from datetime import date, timedelta
from fractions import Fraction

import attrs
import numpy as np
from hypothesis import strategies as st

from plp_data.model.instance import Instance
from plp_data.model.limits import MAX_SHARE
from plp_data.model.numbers import Ints
from plp_data.model.objective import DEFAULT_STABILITY
from plp_data.model.problem import PREVIOUS, RULES, WINDOWS

LABELS = "labels"
# All that makes a file one of version 2.
FEATURES = (*RULES, LABELS)
LARGEST_FACTOR = 3
STABILITIES = st.sampled_from([DEFAULT_STABILITY, DEFAULT_STABILITY, *map(Fraction, ("0", "3", "1/20"))])


def draw_features(draw: st.DrawFn) -> list[str]:
    """One alone, any of them, or all."""
    alone = draw(st.sampled_from(RULES))
    flagged = [feature for feature in FEATURES if draw(st.booleans())]
    return draw(st.sampled_from([[alone], flagged, list(FEATURES)]))


def draw_shares(draw: st.DrawFn, periods: int) -> list[int]:
    shares = [draw(st.sampled_from([1, 2, 0, 3, 5, 4])) for _ in range(periods)]
    if not any(shares):
        shares[-1] = 1
    factor = draw(st.sampled_from([1, 1, 1, 1, 8, MAX_SHARE // 5]))
    return [factor * share for share in shares]


def with_uneven_periods(
    demands: Ints, slots: Ints, factors: Sequence[int] | Ints, idle: Sequence[bool] | Ints
) -> tuple[Ints, Ints, Ints]:
    """Demands, slots and shares under which a plan is as level as it was under equal shares.

    Each slot's demands grow by its factor. An idle slot hands its orders and its share to the next busy one,
    or else the last, which adds no inversion.
    """
    busy = np.flatnonzero(np.logical_not(idle)) if not all(idle) else np.array([0])
    heir = busy[np.minimum(np.searchsorted(busy, np.arange(len(idle))), len(busy) - 1)]
    shares = np.zeros(len(idle), dtype=np.int64)
    np.add.at(shares, heir, factors)
    return demands * np.array(factors)[slots], heir[slots], shares


def draw_promises(
    draw: st.DrawFn, instance: Instance, features: Collection[str], plan: Sequence[int], *, stays: bool
) -> Instance:
    """Windows that hold `plan`, previous periods and labels. With `stays`, that plan moves no order."""
    n = instance.periods
    if WINDOWS in features:
        reach = st.sampled_from([None, 0, None, 0, 1, 2])
        reaches = [(period, draw(reach), draw(reach)) for period in plan]
        instance = instance.replace(
            earliest=[None if back is None else max(period - back, 1) for period, back, _ in reaches],
            latest=[None if ahead is None else min(period + ahead, n) for period, _, ahead in reaches],
        )
    if PREVIOUS in features:
        drawn = [draw(st.sampled_from([0, period]) if stays else st.integers(0, n)) for period in plan]
        instance = instance.replace(previous=[period or None for period in drawn])
    return instance.replace(labels=week_labels(n)) if LABELS in features else instance


def with_stability(instance: Instance, stability: Fraction) -> Instance:
    return instance.replace(objective=attrs.evolve(instance.objective, stability=stability))


def week_labels(periods: int) -> list[str]:
    return [str(date(2027, 1, 4) + timedelta(weeks=slot)) for slot in range(periods)]
