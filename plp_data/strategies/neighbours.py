"""These strategies draw the steps of a local search, which are moves and swaps that change a plan."""

import numpy as np
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from plp_data.model.errors import InputError
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.solution import Plan, plan_periods


def moves(instance: Instance, plan: Plan) -> st.SearchStrategy[tuple[int, int]]:
    """Draw a move of one order to a period other than its own.

    A move may break a capacity or a window, because an evaluator has to count those too. Moves shrink
    towards the first order and the first period.

    An instance with one period has no move. Hypothesis then discards the example, as `assume(False)` does,
    and tries another. It fails a test only if nearly all examples are discarded. Draw instances with
    `min_periods=2` to waste none.

    Args:
        instance: The instance that the plan is for.
        plan: A `Solution`, a list or array of periods, or `{order id: period}`. It is read once, so call
            `moves` again after you change it.

    Returns:
        A strategy that draws `(order, period)`. The order is a position from 0, and the period counts from 1.

    Raises:
        hypothesis.errors.InvalidArgument: `instance` is no `Instance`, or the plan does not fit it.

    Example:
        ```python
        @given(feasible_cases(min_periods=2), st.data())
        def test_my_move_delta(case, data):
            instance, plan = case.instance, case.solution.periods.tolist()
            order, period = data.draw(moves(instance, plan))
            expected = evaluate(instance, plan).exact + my_move_delta(instance, plan, order, period)
            plan[order] = period
            assert evaluate(instance, plan).exact == expected
        ```
    """
    periods = _checked_periods(instance, plan)
    return _moves(periods, instance.periods) if instance.periods > 1 else st.nothing()


def swaps(instance: Instance, plan: Plan) -> st.SearchStrategy[tuple[int, int]]:
    """Draw two orders in different periods, which are to exchange their periods.

    The two differ in demand, product or priority, unless all the instance's orders are alike in these. A swap
    may break a capacity or a window. Swaps shrink towards the first orders.

    A plan with all orders in one period has no swap. Hypothesis then discards the example, as `assume(False)`
    does, and tries another. It fails a test only if nearly all examples are discarded.

    Args:
        instance: The instance that the plan is for.
        plan: A `Solution`, a list or array of periods, or `{order id: period}`. It is read once, so call
            `swaps` again after you change it.

    Returns:
        A strategy that draws `(one, other)`. Both are positions of orders from 0, and either may be the
        smaller.

    Raises:
        hypothesis.errors.InvalidArgument: `instance` is no `Instance`, or the plan does not fit it.

    Example:
        ```python
        @given(feasible_cases(min_orders=2, min_periods=2), st.data())
        def test_my_swap_delta(case, data):
            instance, plan = case.instance, case.solution.periods.tolist()
            one, other = data.draw(swaps(instance, plan))
            expected = evaluate(instance, plan).exact + my_swap_delta(instance, plan, one, other)
            plan[one], plan[other] = plan[other], plan[one]
            assert evaluate(instance, plan).exact == expected
        ```
    """
    periods = _checked_periods(instance, plan)
    if (periods == periods[0]).all():
        return st.nothing()
    kinds = _group_numbers(instance.demands, instance.priorities, instance.product_indices)
    return _swaps(periods, kinds if kinds.any() else np.arange(instance.k))


def _checked_periods(instance: Instance, plan: Plan) -> Ints:
    if not isinstance(instance, Instance):
        raise InvalidArgument(f"expected an Instance, got {type(instance).__name__}")
    try:
        return plan_periods(instance, plan).copy()
    except InputError as error:
        raise InvalidArgument(f"plan: {error}") from None


def _group_numbers(*columns: Ints) -> Ints:
    """Number the orders from 0, so that those that agree in all columns share a number."""
    numbers = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        values, ranks = np.unique(column, return_inverse=True)
        numbers = np.unique(numbers * len(values) + ranks, return_inverse=True)[1]
    return numbers


def _group_sizes(groups: Ints) -> Ints:
    return np.bincount(groups)[groups]


@st.composite
def _moves(draw: st.DrawFn, periods: Ints, period_count: int) -> tuple[int, int]:
    order, period = draw(st.integers(0, len(periods) - 1)), draw(st.integers(1, period_count - 1))
    return order, period if period < periods[order] else period + 1


@st.composite
def _swaps(draw: st.DrawFn, periods: Ints, kinds: Ints) -> tuple[int, int]:
    """Draw orders that differ in both period and kind. With two periods and two kinds in use, some do."""

    def draw_among(allowed: Ints) -> int:
        return int(allowed[draw(st.integers(0, len(allowed) - 1))])

    alike = _group_sizes(periods) + _group_sizes(kinds) - _group_sizes(_group_numbers(periods, kinds))
    one = draw_among(np.flatnonzero(alike < len(periods)))
    return one, draw_among(np.flatnonzero((periods != periods[one]) & (kinds != kinds[one])))
