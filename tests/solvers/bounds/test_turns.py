import _thread
import threading

import pytest

from plp_data import generate_random
from plp_data.evaluation.bounds.closed_form import closed_form_bound
from reference_solver import bounds
from reference_solver.bounds import placed, turns
from reference_solver.bounds.relaxation import BestBound
from reference_solver.bounds.turns import Method, take_turns
from reference_solver.clock import Clock, StepClock


def logging(log, name, steps=10**9):
    def run(clock):
        for _ in range(steps):
            clock.check()
            log.append(name)

    return run


def test_methods_join_on_time_and_share_it_by_weight():
    log, threads = [], threading.active_count()
    methods = [Method(logging(log, "late"), start=0.2, weight=3), Method(logging(log, "first"))]
    take_turns(methods, StepClock(50_000))
    assert len(log) == 50_000 and 10_000 <= log.index("late") <= 11_000
    assert log.count("late") == pytest.approx(30_000, abs=1000)
    assert threading.active_count() == threads


@pytest.mark.parametrize("early", [True, False])
def test_a_method_may_start_early_when_the_others_have_ended(early):
    log = []
    methods = [Method(logging(log, "a", 2)), Method(logging(log, "b", 1), start=99, may_start_early=early)]
    take_turns(methods, StepClock(100))
    assert log == ["a", "a", "b"][: 2 + early]


def test_an_error_ends_all_methods_and_is_raised():
    threads = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        take_turns([Method(logging([], "endless")), Method(lambda _: 1 / 0)], StepClock(10**9))
    assert threading.active_count() == threads


class LoggedBound(BestBound):
    def __init__(self, start):
        super().__init__(start)
        self.log = []

    def prove(self, value, method, duals=None):
        self.log.append((method, value))
        super().prove(value, method, duals)


def test_a_longer_search_extends_a_shorter_one(monkeypatch):
    monkeypatch.setattr(turns, "_STEPS_A_SECOND", 500)  # so that the methods overlap
    instance, logs = generate_random(k=24, n=5, m=2, seed=3, priority_levels=12).instance, []
    for steps in (150, 600, 1500, 6000):
        best = LoggedBound(closed_form_bound(instance))
        bounds._search(instance, best, StepClock(steps), exact_seconds=0, may_compile=True)
        assert not logs or (best.log[: len(logs[-1])] == logs[-1] and len(best.log) > len(logs[-1]))
        logs.append(best.log)
    assert placed.METHOD in dict(logs[-1]) and len(dict(logs[-1])) >= 4


def test_a_second_ctrl_c_while_methods_are_ended_leaves_none_waiting():
    started, ended = [], []

    def method(clock):
        started.append(clock)
        try:
            while True:
                clock.check()
        finally:
            ended.append(clock)
            if len(ended) == 1:
                _thread.interrupt_main()

    with pytest.raises(KeyboardInterrupt):
        take_turns([Method(method)] * 3, Clock(), lambda: len(started) == 3)
    assert len(ended) == 3
