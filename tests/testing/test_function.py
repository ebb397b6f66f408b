"""One function serves both `bench` and `check_solver`."""

from functools import partial, wraps

import pytest

from plp_data import Instance, ParameterError
from plp_data.campaigns.runner import _answer
from plp_data.testing import CheckFailed, check_solver


def deal(instance, seed):
    return [(row + seed) % instance.periods + 1 for row in range(instance.k)]


def plain(instance):
    return deal(instance, 0)


def needs_all(instance, *, time_limit, seed, iterations):
    return deal(instance, int(time_limit) + seed + iterations)


def reads_options(instance, **options):
    return deal(instance, options["seed"])


def none_by_default(instance, time_limit=None):
    return deal(instance, int(2 * time_limit))


@wraps(deal)
def decorated(*arguments, **options):
    return deal(*arguments, **options)


@wraps(deal)
def supplies_the_seed(instance):
    return deal(instance, 1)


def instance_called_seed(seed):
    return deal(seed, 0)


@pytest.mark.parametrize(
    "solver",
    [
        "deal",
        "plain",
        "needs_all",
        "reads_options",
        "none_by_default",
        "decorated",
        "supplies_the_seed",
        "instance_called_seed",
    ],
)
def test_one_function_serves_both(solver):
    check_solver(globals()[solver], examples=10)
    instance, limits = Instance(periods=2, demands=[1, 1]), {"seed": 1, "iterations": 5}
    assert sorted(_answer(f"{__name__}:{solver}", {}, instance, 0, limits)) == [1, 2]


def test_a_check_keeps_the_defaults_of_a_solver_unless_limits_are_given():
    calls = set()

    def solver(instance, seed, time_limit=30, iterations=None):
        calls.add((seed, time_limit, iterations))
        return plain(instance)

    check_solver(solver, examples=5, seed=3)
    check_solver(partial(solver, seed=8, iterations=9), examples=5)
    check_solver(solver, examples=5, time_limit=2, iterations=7)
    assert calls == {(3, 30, None), (8, 30, 9), (0, 2, 7)}


def test_a_crash_is_not_hidden_by_a_second_try_with_other_limits():
    def solver(instance, iterations=1):
        return {1000: plain(instance)}[iterations]

    with pytest.raises(CheckFailed, match="KeyError: 1"):
        check_solver(solver, examples=5)


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"time_limit": "1"}, {"iterations": -1}])
def test_impossible_limits_are_refused(limit):
    with pytest.raises(ParameterError, match=next(iter(limit))):
        check_solver(deal, **limit)
