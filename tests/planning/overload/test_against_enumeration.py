import itertools
import random

import numpy as np
import pytest

from plp_data import InputError, Instance, Product, evaluate
from plp_data.evaluation.packing import packed_plan
from plp_data.evaluation.workload import workload_of
from plp_data.model.problem import problem_data
from plp_data.planning.findings import Findings
from plp_data.planning.overload.remedies import remedied
from plp_data.planning.records.order_rules import order_rules
from plp_data.planning.records.overload import overload_of

SEEDS = range(150)


def drawn_book(seed, orders=6, periods=3):
    draw = random.Random(seed)
    k, n = draw.randint(2, orders), draw.randint(1, periods)
    most = 6 * k // n + 4
    windows = [sorted(draw.choices(range(1, n + 1), k=2)) for _ in range(k)]
    return Instance(
        periods=n,
        demands=[draw.randint(1, 9) for _ in range(k)],
        priorities=draw.sample(range(k), k) if orders < 9 else draw.choices(range(3), k=k),
        product_indices=draw.choices(range(2), k=k),
        products=[Product("A"), Product("B", tuple(draw.choice([0, most // 2, None]) for _ in range(n)))],
        capacity=[draw.choice([0, most // 2, most, most]) for _ in range(n)],
        earliest=[draw.choice([None, first]) for first, _ in windows],
        latest=[draw.choice([None, last, last]) for _, last in windows],
    )


def can_plan(book, last_periods):
    """Return whether some plan has the given orders by the given periods."""
    limits = problem_data(book).limits
    for plan in itertools.product(*(range(book.earliest[o] - 1, last) for o, last in last_periods.items())):
        loads = np.zeros_like(limits)
        for order, slot in zip(last_periods, plan, strict=True):
            loads[[book.product_indices[order], -1], slot] += book.demands[order]
        if (loads <= limits).all():
            return True
    return False


def postponed(book):
    try:
        return remedied(book, "postpone", Findings())
    except InputError:
        assert not any(can_plan(book, {order: book.n}) for order in range(book.k))
        return None, None


def test_each_order_gives_way_only_to_more_important_ones():
    for seed in SEEDS:
        book = drawn_book(seed)
        instance, _ = postponed(book)
        if instance is None:
            continue
        assert (instance == book) == can_plan(book, dict(enumerate(book.latest))), seed
        deadlines, granted = order_rules(book).deadlines, {}
        for order in sorted(range(book.k), key=lambda o: (not deadlines[o], -book.priorities[o])):
            if not deadlines[order]:  # the late orders have moved forward by now
                granted = {
                    o: max(book.latest[o], instance.latest[instance.ids.index(book.ids[o])]) for o in granted
                }
            ends = [end for end in (book.latest[order], book.n) if can_plan(book, granted | {order: end})]
            assert bool(ends) == (book.ids[order] in instance.ids), seed
            if ends:
                granted[order] = ends[0]
                assert instance.latest[instance.ids.index(book.ids[order])] <= ends[0], seed


@pytest.mark.parametrize(("orders", "periods", "seeds"), [(6, 3, SEEDS), (80, 9, range(8))])
@pytest.mark.parametrize("remedy", ["postpone", "overtime"])
def test_every_order_is_accounted_for_and_a_plan_can_be_found(remedy, orders, periods, seeds):
    for seed in seeds:
        book = drawn_book(seed, orders, periods)
        instance, plan = postponed(book) if remedy == "postpone" else remedied(book, remedy, Findings())
        if instance is None:
            continue
        record = overload_of(instance)
        assert evaluate(instance, plan).feasible
        assert evaluate(instance, packed_plan(workload_of(instance)) + 1).feasible
        gone = [(order.id, order.demand, order.priority, order.product) for order in record.postponed]
        assert sorted([*instance.orders, *gone]) == sorted(book.orders)
        own, kept = order_rules(book), [book.ids.index(order) for order in instance.ids]
        assert order_rules(instance).deadlines == [own.deadlines[order] for order in kept]
        assert (plan >= book.earliest[kept]).all()
        raised = problem_data(instance).limits > problem_data(book).limits
        assert raised.sum() == len(record.overtime)
        if remedy == "overtime":
            assert (plan <= book.latest).all()
            is_open = problem_data(book).limits[[-1]] * (problem_data(book).limits[:-1] > 0) > 0
            for order, own_slots in enumerate(is_open[book.product_indices]):
                window = own_slots[book.earliest[order] - 1 : book.latest[order]]
                assert own_slots[plan[order] - 1] or not window.any(), seed
        else:
            assert not raised.any()


def test_urgent_orders_spread_out_to_let_a_limited_product_run_in_every_period():
    half = 1500
    book = Instance(
        periods=10,
        demands=[10] * 2 * half,
        priorities=[2] * half + [1] * half,
        product_indices=[0] * half + [1] * half,
        products=[Product("A"), Product("B", 1000)],
        capacity=2500,
    )
    assert postponed(book)[0].total_demand == 25_000


@pytest.mark.parametrize(("orders", "periods"), [(20, 4), (100, 5)])
def test_a_book_that_fills_its_periods_exactly_is_left_alone(orders, periods):
    draw = random.Random(orders)
    demands = [draw.randint(10, 200) for _ in range(orders)]
    capacities = [sum(demands[slot::periods]) for slot in range(periods)]
    book = Instance(periods=periods, demands=demands, capacity=capacities)
    assert postponed(book)[0] == book
    assert evaluate(book, packed_plan(workload_of(book)) + 1).feasible
