"""Each kind of search step keeps orders in their windows, and the running score right."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import as_instance, cases, optimum_by_enumeration, with_dated_rules

from plp_data import Objective, evaluate
from plp_data.model.problem import problem_data
from plp_data.strategies import instances
from reference_solver import solve
from reference_solver.hybrid import driver
from reference_solver.hybrid.parameters import Parameters
from reference_solver.kernels.chain_exchange import exchange_chains, make_chain
from reference_solver.kernels.hybrid import improve
from reference_solver.kernels.search import make_search
from reference_solver.kernels.state import cost_unit, make_problem, make_random, make_state
from reference_solver.openings import openings
from reference_solver.run import Run


def dated(**sizes):
    drawn = instances(**{"min_periods": 2} | sizes).flatmap(with_dated_rules)
    return drawn.filter(lambda instance: problem_data(instance).rules)


def searching(instance, temperature, **rates):
    assume(len(openings(instance).movable))
    problem, slots = make_problem(instance), openings(instance).nearest(np.arange(instance.k) % instance.n)
    rates = {"pair_rate": 0, "mixed_rate": 0, "block_rate": 0} | rates
    search = make_search(problem, slots, make_random(1), 0.3, **rates)
    search.control.temperature = temperature
    return problem, make_state(instance, problem, slots), search


def assert_books_kept(instance, before, state):
    after = evaluate(instance, state.slots + 1)
    assert (openings(instance).nearest(state.slots) == state.slots).all()
    assert after.outside_window == 0
    assert state.tally.violations == after.violation_count - before.violation_count
    change = float((after.exact - before.exact) / cost_unit(instance))
    assert state.tally.cost == pytest.approx(change, abs=1e-9)


def searched(instance, steps):
    """Without the exact solver, the starting plans and the bounds."""
    run = Run(instance, iteration_limit=steps)
    run.offer(openings(instance).first)
    if len(openings(instance).movable):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(driver, "_bound_and_pack", lambda *_: None)
            driver.anneal(run, Parameters())
    return run.best_score.exact if run.best_score.feasible else None


@settings(max_examples=40)
@given(dated(max_periods=9, max_orders=40), st.sampled_from([1e-6, 0.01, 10]))
def test_every_kind_of_step_keeps_the_books_and_the_windows(instance, temperature):
    problem, state, search = searching(instance, temperature, pair_rate=0.3, mixed_rate=0.5, block_rate=0.3)
    before = evaluate(instance, state.slots + 1)
    improve(problem, state, search, 200)
    assert_books_kept(instance, before, state)


@settings(max_examples=30)
@given(dated(max_periods=9, min_orders=2, max_orders=40))
def test_chain_exchanges_keep_the_books_and_the_windows(instance):
    instance = instance.replace(objective=Objective(instance.objective.kind))
    problem, state, search = searching(instance, 1e-3)
    before = evaluate(instance, state.slots + 1)
    exchange_chains(problem, state, search, make_chain(problem), 300)
    assert_books_kept(instance, before, state)


@settings(max_examples=30)
@given(
    dated(max_periods=5, max_orders=20, max_demand=100),
    st.sampled_from([{}, {"block_rate": 1}, {"pair_rate": 1, "mixed_rate": 0.5}]),
)
def test_no_cold_step_makes_the_plan_worse(instance, rates):
    problem, state, search = searching(instance, 1e-12, **rates)
    for _ in range(30):
        before = state.tally.cost
        improve(problem, state, search, 1)
        assert state.tally.cost <= before + 1e-5


def test_the_known_optima_are_reached_and_by_the_search_alone():
    for case in cases("dated"):
        instance, optimum = as_instance(case["instance"]), case["optimum"] and Fraction(case["optimum"])
        assert searched(instance, 10_000) == optimum
        result = solve(instance, iterations=2000)
        assert result.status == ("infeasible" if optimum is None else "optimal")
        assert result.score.outside_window == 0
        assert optimum is None or result.score.exact == optimum


@settings(max_examples=25)
@given(dated(max_periods=3, max_orders=5, max_demand=100))
def test_the_search_reaches_the_optimum_by_enumeration(instance):
    assert searched(instance, 5000) == optimum_by_enumeration(instance)
