from fractions import Fraction
from itertools import combinations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import instances_with_plans

from plp_data import Instance, Objective, ParameterError, evaluate, generate_perfect, generate_random
from reference_solver import IncrementalEvaluator, equivalent_moves_per_level, solve

INSTANCE = generate_perfect(k=400, n=12, m=4, seed=3).instance


def papers_greedy(instance):
    """Step by step as the paper describes it, for r = 1."""
    power = 2 if instance.objective.kind == "squared" else 1
    waiting = sorted(range(instance.k), key=lambda j: -instance.orders[j].priority)
    plan, totals = {}, [0] * instance.n
    for period in range(instance.n):
        loads = [0] * len(instance.products)
        while True:
            suitable = []
            for j in waiting:
                demand, t = instance.orders[j].demand, instance.product_indices[j]
                rows = [
                    (sum(loads), instance.total_demand, instance.capacity, 1),
                    (loads[t], int(instance.product_demands[t]), instance.products[t].capacity, instance.m),
                ]
                delta = sum(
                    (abs(Fraction(instance.n * (load + demand), total) - 1) ** power) / share
                    - (abs(Fraction(instance.n * load, total) - 1) ** power) / share
                    for load, total, _, share in rows
                )
                if delta < 0 and all(load + demand <= capacity for load, _, capacity, _ in rows):
                    suitable.append((delta, j))
            if not suitable:
                break
            _, j = min(suitable[: max(instance.k // instance.n, 1)], key=lambda entry: entry[0])
            waiting.remove(j)
            plan[j] = period + 1
            loads[instance.product_indices[j]] += instance.orders[j].demand
        totals[period] = sum(loads)
    for j in waiting:
        plan[j] = totals.index(min(totals)) + 1
        totals[plan[j] - 1] += instance.orders[j].demand
    return [plan[j] for j in range(instance.k)]


@pytest.mark.parametrize("kind", ["absolute", "squared"])
@pytest.mark.parametrize("seed", range(4))
def test_greedy_follows_the_paper(kind, seed):
    instance = generate_random(k=60, n=6, m=3, seed=seed, slack=0).instance.replace(objective=Objective(kind))
    assert solve(instance, "greedy").solution.periods.tolist() == papers_greedy(instance)


def test_only_a_selection_size_above_one_makes_greedy_random():
    for r, plans in ((1, 1), (3, 4)):
        assert len({solve(INSTANCE, "greedy", r=r, seed=seed).score.exact for seed in range(4)}) == plans


@settings(max_examples=80)
@given(instances_with_plans(), st.sampled_from(["first", "best"]))
def test_vnd_ends_in_a_local_optimum(pair, improvement):
    instance, start = pair
    result = solve(instance, "vnd", start=start, improvement=improvement)
    plan = IncrementalEvaluator(instance, result.solution, exact=True)
    orders = range(instance.k)
    assert all(plan.move_delta(j, i) >= (0, 0) for j, i in product(orders, range(1, instance.n + 1)))
    assert all(plan.swap_delta(one, other) >= (0, 0) for one, other in combinations(orders, 2))


def test_best_improvement_takes_the_best_move_and_first_the_first():
    instance = Instance(periods=2, demands=[1, 5, 4])
    step = {"start": [1, 1, 1], "iterations": 1}
    assert solve(instance, "vnd", improvement="best", **step).solution.periods.tolist() == [1, 2, 1]
    assert solve(instance, "vnd", improvement="first", **step).solution.periods.tolist() == [2, 1, 1]


def test_first_improvement_resumes_where_it_left_off():
    # Two steps move the first two orders. Then moving the first or the third back would improve.
    instance = Instance(periods=2, demands=[1, 9, 1, 3, 3])
    assert solve(instance, "vnd", start=[1, 1, 2, 1, 1], iterations=3).solution.periods.tolist() == [
        2,
        2,
        1,
        1,
        1,
    ]


@pytest.mark.parametrize(
    ("cooling", "moves"), [(0.5, 3412581), (0.75, 1416349), (0.9, 518723), (0.99, 49481)]
)
def test_equivalent_schedules_are_those_of_the_papers_table(cooling, moves):
    assert equivalent_moves_per_level(cooling) == pytest.approx(moves, abs=1)


@pytest.mark.parametrize("limit", [{"iterations": 50_000}, {"time_limit": 0.5}])
def test_a_short_limit_fits_the_schedule_and_says_so(limit):
    solve(INSTANCE, "sa", iterations=1)
    result = solve(INSTANCE, "sa", **limit)
    assert result.score < solve(INSTANCE, "greedy").score
    assert "fitted" in result.notes[-1]


def test_without_limits_annealing_ends_with_its_schedule():
    result = solve(INSTANCE, "sa", temperature=1, cooling=0.5, final_temperature=0.13, moves_per_level=100)
    assert (result.iterations, result.notes) == (400, ())
    assert result.score == evaluate(INSTANCE, result.solution)


@pytest.mark.parametrize("solver", ["greedy", "vnd", "sa"])
def test_the_papers_heuristics_name_the_rule_that_they_lack(solver):
    with pytest.raises(ParameterError, match="windows"):
        solve(Instance(periods=2, demands=[1, 1], latest=[1, None]), solver)
