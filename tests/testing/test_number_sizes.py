"""By default, nothing is drawn that a double cannot hold."""

import shlex
import sys
from contextlib import nullcontext
from types import SimpleNamespace

import pytest
from hypothesis import given, settings

from plp_data import evaluate, strategies
from plp_data.cli import check_command
from plp_data.testing import check_scoring, check_solver


class HugeNumberSeen(BaseException):
    """Ends a search at once: neither a check nor Hypothesis catches it."""


def stop_at_a_huge_number(instance):
    if largest_number(instance) > 2**53:
        raise HugeNumberSeen


def expecting(huge):
    return pytest.raises(HugeNumberSeen) if huge else nullcontext()


def largest_number(instance):
    capacities = [instance.capacity, *(product.capacity for product in instance.products)]
    return max(instance.total_demand, sum(map(abs, instance.priorities.tolist())), *filter(None, capacities))


@pytest.mark.parametrize("huge", [pytest.param(False, marks=pytest.mark.slow), True])
@pytest.mark.parametrize("check", [check_solver, check_scoring])
def test_checks_pass_2_to_the_53_only_on_request(check, huge):
    def spy(instance, plan=None):
        stop_at_a_huge_number(instance)
        return [1] * instance.k if plan is None else evaluate(instance, plan).objective

    with expecting(huge):
        check(spy, examples=2000 if huge else 300, **({"huge_priorities": True} if huge else {}))


@pytest.mark.parametrize("huge", [pytest.param(False, marks=pytest.mark.slow), True])
@pytest.mark.parametrize("strategy", [strategies.instances, strategies.infeasible_instances])
def test_strategies_pass_2_to_the_53_only_on_request(strategy, huge):
    @settings(max_examples=2000 if huge else 200, derandomize=True)
    @given(strategy(**({"huge_priorities": True} if huge else {})))
    def visit(instance):
        stop_at_a_huge_number(instance)

    with expecting(huge):
        visit()


@pytest.mark.parametrize("options", [[], ["--huge-priorities"]])
def test_the_command_asks_for_huge_priorities_only_on_request(run, monkeypatch, options):
    asked, passed = [], SimpleNamespace(summary=list, runs=1, largest={})
    monkeypatch.setattr(check_command, "_check", lambda _, **given: asked.append(given) or (None, passed))
    assert run("check", "--command", shlex.quote(sys.executable), *options).code == 0
    assert asked[0]["huge_priorities"] == bool(options)
