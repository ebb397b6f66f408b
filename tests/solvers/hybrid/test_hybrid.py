from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, as_instance, case_name, cases

from plp_data import (
    Instance,
    Objective,
    evaluate,
    generate_perfect,
    generate_planted,
    generate_random,
    read_instance,
    read_solution,
)
from plp_data.strategies import instances
from reference_solver import clock, solve
from reference_solver.hybrid import driver
from reference_solver.hybrid.parameters import Parameters, parameters_for
from reference_solver.kernels.chain_exchange import exchange_chains, make_chain
from reference_solver.kernels.hybrid import improve
from reference_solver.kernels.search import make_search
from reference_solver.kernels.state import cost_unit, make_problem, make_random, make_state
from reference_solver.run import Run

BASELINES = ROOT / "tests" / "data" / "baselines"


def stepped(instance, plan, steps, temperature, **rates):
    problem, slots = make_problem(instance), np.array(plan) - 1
    rates = {"pair_rate": 0, "mixed_rate": 0, "block_rate": 0} | rates
    state, search = (
        make_state(instance, problem, slots),
        make_search(problem, slots, make_random(1), 0.3, **rates),
    )
    search.control.temperature = temperature
    improve(problem, state, search, steps)
    return state, search.cells


@given(instances(min_periods=2, max_periods=9, max_orders=60), st.sampled_from([1e-6, 0.01, 10]))
def test_every_kind_of_step_keeps_the_books(instance, temperature):
    start = [1] * instance.k
    rates = {"pair_rate": 0.3, "mixed_rate": 0.5, "block_rate": 0.3}
    state, lists = stepped(instance, start, 200, temperature, **rates)
    before, after = evaluate(instance, start), evaluate(instance, state.slots + 1)
    assert state.tally.violations == after.violation_count - before.violation_count
    assert state.tally.cost == pytest.approx(
        float((after.exact - before.exact) / cost_unit(instance)), abs=1e-9
    )
    cells = instance.product_indices * instance.n + state.slots
    assert (cells[lists.following] == cells).all()
    assert (lists.preceding[lists.following] == np.arange(instance.k)).all()
    assert set(cells[lists.heads[lists.heads >= 0]]) == set(np.flatnonzero(lists.heads >= 0)) == set(cells)


@given(
    instances(
        min_periods=2, max_periods=2, max_products=1, max_orders=10, max_demand=100, tightness="unlimited"
    )
)
def test_one_cold_pair_exchange_finds_the_best_of_all_subsets(instance):
    state, _ = stepped(instance, [j % 2 + 1 for j in range(instance.k)], 1, 1e-12, pair_rate=1)
    assert evaluate(instance, state.slots + 1).objective == pytest.approx(
        float(solve(instance).lower_bound), abs=1e-5
    )


def chained(instance, plan, steps):
    problem, slots = make_problem(instance), np.array(plan) - 1
    state = make_state(instance, problem, slots)
    search = make_search(problem, slots, make_random(1), 1.0, pair_rate=0, mixed_rate=0, block_rate=0)
    search.control.temperature = problem.inversion_cost / 100
    exchange_chains(problem, state, search, make_chain(problem), steps)
    return state


@given(instances(min_periods=2, max_periods=9, min_orders=2, max_orders=60))
def test_chain_exchanges_keep_the_books_and_add_no_violation(instance):
    instance = instance.replace(objective=Objective(instance.objective.kind))
    start = [j % instance.n + 1 for j in range(instance.k)]
    state = chained(instance, start, 300)
    before, after = evaluate(instance, start), evaluate(instance, state.slots + 1)
    assert state.tally.violations == after.violation_count - before.violation_count <= 0
    assert state.tally.cost == pytest.approx(float(after.exact - before.exact), abs=1e-9)


def test_a_chain_exchange_passes_a_surplus_from_the_first_period_to_the_last():
    """Neighbours share a priority, so only handing on one order at every cut adds no inversion."""
    plan = [period for period in range(1, 13) for _ in range(200 + (period == 1) - (period == 12))]
    instance = Instance(periods=12, demands=[7] * 2400, priorities=[-((j + 100) // 200) for j in range(2400)])
    assert evaluate(instance, plan).g1 > 0
    assert evaluate(instance, chained(instance, plan, 3000).slots + 1).exact == 0


def test_large_cells_are_searched_repeatably_however_the_work_is_sliced(monkeypatch):
    instance = generate_random(k=900, n=12, m=3, seed=3).instance
    assert parameters_for(instance).chain_rate
    first = solve(instance, iterations=30_000)
    monkeypatch.setattr(clock, "_SLICE_SECONDS", 0.0002)
    assert solve(instance, iterations=30_000).solution.periods.tolist() == first.solution.periods.tolist()


@pytest.mark.parametrize("case", cases("optima"), ids=case_name)
def test_known_optima_are_proven_and_the_search_alone_reaches_them(case):
    instance, optimum = as_instance(case["instance"]), case["optimum"] and Fraction(case["optimum"])
    result = solve(instance)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    if optimum is not None:
        run = Run(instance, iteration_limit=20_000)
        run.offer(np.zeros(instance.k, dtype=np.int64))
        driver.anneal(run, Parameters())
        assert (run.best_score.feasible, run.best_score.exact, result.score.exact) == (True, optimum, optimum)


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_perfect_instances_are_solved_without_a_search(seed):
    result = solve(generate_perfect(seed=seed).instance)
    assert (result.status, result.score.exact, result.iterations) == ("optimal", 0, 0)


def test_the_search_stops_when_it_meets_the_bound():
    instance = generate_planted(k=300, n=20, m=4, band=5, avg_demand=60, sparse=2, seed=1).instance
    result = solve(instance, iterations=10**7)
    assert result.status == "optimal"
    assert 0 < result.iterations < 10**7


@pytest.mark.parametrize("seed", range(3))
def test_subset_sums_settle_priorities_that_only_neighbours_share(seed):
    result = solve(
        generate_planted(k=1500, n=30, m=8, band=2, avg_demand=5000, seed=seed).instance, iterations=0
    )
    assert result.score.objective < 1e-5


@pytest.mark.parametrize("name", ["small-1", "medium-1", "large-4"])
def test_it_beats_the_stored_plans(name):
    instance = read_instance(BASELINES / f"{name}.json.gz")
    stored = evaluate(instance, read_solution(BASELINES / f"{name}.solution.json"))
    assert solve(instance, iterations=600_000).score <= stored


@pytest.mark.parametrize(
    "objective", [Objective("squared"), Objective(weights=(0, 0, 1)), Objective(weights=(0, 0, 0))]
)
def test_tight_capacities_are_met_under_any_objective(objective):
    instance = generate_random(k=200, n=12, m=3, seed=4, slack=0).instance.replace(objective=objective)
    result = solve(instance, iterations=200_000)
    assert result.score.feasible
    assert result.score <= solve(instance, "vnd").score


def test_a_plan_found_by_packing_is_annealed(monkeypatch):
    planted = generate_planted(k=90, n=30, m=1, band=30, avg_demand=3000, slack=0, seed=1)
    packed = planted.instance.n - planted.solution.periods  # feasible, with its periods in reverse
    monkeypatch.setattr(driver, "pack", lambda *_: packed)
    result = solve(planted.instance, iterations=20_000)
    scores = [improvement.objective for improvement in result.trace if not improvement.violations]
    assert scores[0] == evaluate(planted.instance, packed + 1).objective > 2 * scores[-1]


def test_infeasibility_is_explained():
    result = solve(Instance(periods=3, demands=[9] + [1] * 30, capacity=8), iterations=1000)
    assert result.status == "infeasible"
    assert "no feasible plan exists" in result.notes[0]


def test_threads_are_repeatable_and_no_worse_than_one():
    instance = generate_random(k=150, n=20, m=4, seed=4).instance
    one, two, again = (solve(instance, iterations=50_000, threads=threads) for threads in (1, 2, 2))
    assert two.solution == again.solution
    assert two.score <= one.score
    assert two.iterations == 2 * one.iterations == 100_000
