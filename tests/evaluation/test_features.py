"""Each feature against its definition, written out in plain Python."""

import itertools
import json
import math
import re
import statistics
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, instances_with_plans, naive_score, with_dated_rules

from plp_data import Instance, Product, features, generate_perfect, generate_planted
from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.evaluation.features import FEATURES
from plp_data.model.limits import MAX_DEMAND, MAX_ORDERS

plain_instances = instances_with_plans().map(lambda pair: pair[0])
any_instances = plain_instances | plain_instances.flatmap(with_dated_rules)


def ranks(values):
    return [Fraction(2 * sum(other < x for other in values) + values.count(x) + 1, 2) for x in values]


def utilisation(demand, capacity, n):
    capacities = capacity if isinstance(capacity, tuple) else [capacity] * n
    return None if None in capacities or sum(capacities) < 1 else demand / Fraction(sum(capacities))


def skew(counts):
    """Each order is a point of an ordinary regression."""
    if len(counts) == 1:
        return None
    counts = sorted(counts, reverse=True)
    if counts[0] == 1:
        return 0
    counts = counts[: counts.index(1) + 1] if 1 in counts else counts
    points = [(math.log(t), math.log(count)) for t, count in enumerate(counts, 1) for _ in range(count)]
    return -statistics.linear_regression(*zip(*points, strict=True)).slope


def spread_of_mean_ranks(products, values):
    placed = list(zip(products, ranks(values), strict=True))
    return statistics.pvariance([statistics.mean(r for p, r in placed if p == own) for own in products])


def sorted_and_cut(instance):
    shares, plan, passed = instance.shares.tolist(), {}, 0
    borders = [Fraction(instance.total_demand * part, sum(shares)) for part in itertools.accumulate(shares)]
    for index, order in sorted(enumerate(instance.orders), key=lambda pair: -pair[1].priority):
        period = 1 + sum(border <= passed + Fraction(order.demand, 2) for border in borders)
        plan[index] = min(max(period, int(instance.earliest[index])), int(instance.latest[index]))
        passed += order.demand
    return [plan[index] for index in range(instance.k)]


def by_definition(instance):
    _, demands, priorities, products = map(list, zip(*instance.orders, strict=True))
    groups = {name: [o.demand for o in instance.orders if o.product == name] for name in products}
    k, n, m, total, shares = len(demands), instance.n, len(groups), sum(demands), instance.shares.tolist()
    several = [own for own in groups.values() if len(own) > 1]
    variations = [statistics.pstdev(own) / statistics.mean(own) for own in several for _ in own]
    uses = [utilisation(sum(groups[name]), c, n) for name, c in instance.products if name in groups]
    ties = [a == b for a, b in itertools.combinations(priorities, 2)]
    varied = len(set(priorities)) > 1
    violations, *_, objective = naive_score(instance, sorted_and_cut(instance))
    return {
        "k": k,
        "n": n,
        "m": m,
        "orders_per_period": k / n,
        "orders_per_product_period": k / n / m,
        "sparse_products": statistics.mean(
            len(own) < n - shares.count(0) or max(own) > Fraction(sum(own) * max(shares), sum(shares))
            for own in groups.values()
        ),
        "utilisation": utilisation(total, instance.capacity, n),
        "product_utilisation": max((use for use in uses if use is not None), default=None),
        "window_width": statistics.mean(
            len(range(first, last + 1)) / n
            for first, last in zip(instance.earliest, instance.latest, strict=True)
        ),
        "avg_demand": statistics.mean(demands),
        "demand_cv": statistics.mean(variations) if variations else None,
        "demand_tail": sum(sorted(demands)[-math.ceil(k / 10) :]) / total,
        "largest_order": max(demands) / instance.target,
        "distinct_demands": len(set(zip(products, demands, strict=True))) / k,
        "product_skew": skew(Counter(products).values()),
        "largest_product": max(map(sum, groups.values())) / total,
        "priority_levels": len(set(priorities)),
        "priority_ties": statistics.mean(ties) if ties else None,
        "priority_by_product": math.sqrt(
            spread_of_mean_ranks(products, priorities) / spread_of_mean_ranks(products, products)
        )
        if varied and m > 1
        else None,
        "priority_by_demand": statistics.correlation(ranks(priorities), ranks(demands))
        if varied and len(set(demands)) > 1
        else None,
        "closed_form_bound": closed_form_bound(instance).value,
        "sort_and_cut_objective": objective,
        "sort_and_cut_violations": len(violations),
    }


@settings(max_examples=200)
@given(any_instances)
def test_each_feature_is_a_plain_number_that_meets_its_definition(instance):
    found = features(instance)
    assert list(found) == list(FEATURES)
    assert {type(value) for value in found.values()} <= {int, float, type(None)}
    assert json.loads(json.dumps(found, allow_nan=False)) == found
    for name, value in by_definition(instance).items():
        expected = None if value is None else pytest.approx(float(value), rel=1e-9, abs=1e-12)
        assert found[name] == expected, name


@settings(max_examples=50)
@given(any_instances, st.data())
def test_the_sequence_of_orders_and_products_matters_only_to_sorting_tied_priorities(instance, data):
    rows = data.draw(st.permutations(range(instance.k)))
    places = data.draw(st.permutations(range(len(instance.products))))
    shuffled = instance.replace(
        **{key: getattr(instance, key)[rows] for key in ("demands", "priorities", "earliest", "latest")},
        previous=[period or None for period in instance.previous[rows].tolist()],
        products=[instance.products[place] for place in places],
        product_indices=np.argsort(places)[instance.product_indices[rows]],
    )
    before, after = features(instance), features(shuffled)
    free = {"sort_and_cut_objective", "sort_and_cut_violations"} if before["priority_ties"] else set()
    assert {name for name in FEATURES if before[name] != after[name]} <= free


def with_counts(counts, **columns):
    return Instance(
        periods=4,
        demands=[1] * sum(counts),
        products=[Product(f"P{t}") for t in range(len(counts))],
        product_indices=np.repeat(np.arange(len(counts)), counts),
        **columns,
    )


@pytest.mark.parametrize("exponent", [0, 0.5, 1, 2, 3])
def test_the_skew_is_the_exponent_even_where_many_products_have_one_order(exponent):
    counts = [max(round(500 / t**exponent), 1) for t in range(1, 41)]
    assert features(with_counts(counts))["product_skew"] == pytest.approx(exponent, abs=0.05)


@pytest.mark.parametrize(
    ("priorities", "link"), [([9, 9, 1, 2, 2, 3], 1), ([1, 2, 1, 2, 1, 2], 0), ([5] * 6, None)]
)
def test_the_link_to_products_runs_from_the_same_priorities_to_ranges_of_their_own(priorities, link):
    assert features(with_counts([2, 4], priorities=priorities))["priority_by_product"] == link


def test_generated_instances_show_what_they_were_made_for():
    perfect = features(generate_perfect(k=300, n=10, m=4, seed=1, slack=0).instance)
    assert perfect["sort_and_cut_objective"] == perfect["sparse_products"] == 0
    assert perfect["utilisation"] == perfect["product_utilisation"] == 1
    case = generate_planted(k=300, n=10, m=8, sparse=2, seed=1)
    planted = features(case.instance)
    assert planted["sparse_products"] == 2 / 8
    assert planted["closed_form_bound"] == pytest.approx(float(case.optimum))
    assert planted["sort_and_cut_objective"] > case.optimum


@pytest.mark.parametrize(
    ("capacity", "expected"),
    [(0, None), (Fraction(1, 10**390), None), (10**390, 0), ([0, 12], 0.5), ([None, 12], None), (7.5, 0.4)],
)
def test_utilisation_of_odd_capacities(capacity, expected):
    assert features(Instance(periods=2, demands=[2, 4], capacity=capacity))["utilisation"] == expected


@pytest.mark.slow
def test_no_sum_overflows_at_the_limits():
    rising = np.arange(MAX_ORDERS)
    instance = Instance(
        periods=2,
        demands=MAX_DEMAND - rising,
        priorities=rising,
        products=[Product("A"), Product("B")],
        product_indices=np.minimum(rising, 1),
    )
    found = features(instance)
    assert (found["priority_by_demand"], found["priority_by_product"]) == (-1, pytest.approx(1))
    assert found["demand_cv"] == pytest.approx(MAX_ORDERS / math.sqrt(12) / MAX_DEMAND, rel=1e-5)
    assert found["demand_tail"] == pytest.approx(0.1, rel=1e-5)


def test_anything_but_an_instance_is_refused():
    with pytest.raises(TypeError, match=r"case\.instance"):
        features(generate_perfect(k=9, seed=1))


def test_no_solver_is_loaded():
    script = "import sys, plp_data; plp_data.features(plp_data.load('dated/01')); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert {"numpy", "numba", "reference_solver", "pulp", "highspy"} & set(loaded.split()) == {"numpy"}


def test_the_manual_gives_each_feature_the_same_meaning():
    page = (ROOT / "docs" / "reference" / "features.md").read_text("utf-8")
    assert re.findall(r"^\| `(\w+)` \| (.*?) \|", page, re.MULTILINE) == list(FEATURES.items())
