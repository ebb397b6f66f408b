from itertools import islice, product

import pytest

from plp_data import evaluate, generate_perfect
from plp_data.execution import streams
from plp_data.execution.streams import PlanStream

CASE = generate_perfect(k=12, n=3, m=1, seed=1)
BEST, POOR = CASE.solution.periods.tolist(), [1] * 12


def line(plan):
    return f"plan {' '.join(map(str, plan))}\n".encode()


def test_a_plan_is_stamped_when_its_line_ends_and_only_improvements_are_traced():
    stream = PlanStream(CASE.instance, 10)
    stream.receive(b"planning\n" + line(POOR).replace(b"\n", b"\r\n") + line(BEST)[:9], 1)
    stream.receive(line(BEST)[9:] + line([2] * 12), 2)
    poor = evaluate(CASE.instance, POOR)
    assert stream.scored().trace == ((1, poor.violation_count, poor.objective), (2, 0, 0))
    assert stream.scored().best.tolist() == BEST


def test_late_and_unfinished_lines_do_not_count():
    stream = PlanStream(CASE.instance, 10)
    stream.receive(line(POOR) + line(BEST)[:-1], 1)
    assert stream.scored().best.tolist() == POOR
    stream.receive(b"\n", 10.1)
    assert stream.scored().best.tolist() == POOR
    assert stream.scored().notes == ("plan lines after the limit: 1",)


@pytest.mark.parametrize("last", ["", "0", "4", "-1", "1.0", "1 1", "9" * 30, "x", "²", "1" * 5000])
def test_a_malformed_line_is_counted_and_left_out(last):
    stream = PlanStream(CASE.instance, 10)
    stream.receive(line([*POOR[1:], last]), 1)
    assert stream.scored() == ((), None, ("plan lines malformed: 1",))


def test_periods_may_count_from_zero():
    stream = PlanStream(CASE.instance, 10, zero_based=True)
    stream.receive(line(period - 1 for period in BEST), 1)
    assert stream.scored().best.tolist() == BEST


@pytest.mark.parametrize("place", [0, 1000])
def test_a_flood_is_thinned_but_keeps_its_first_and_its_last_plans(monkeypatch, place):
    monkeypatch.setattr(streams, "MOST_PLANS", 10)
    plans = list(islice(product([1, 2, 3], repeat=12), 1000))
    plans.insert(place, BEST)
    stream = PlanStream(CASE.instance, 10)
    stream.receive(b"".join(map(line, plans)), 1)
    assert stream.scored().best.tolist() == BEST
    assert int(stream.scored().notes[0].removeprefix("plan lines dropped in a flood: ")) >= 981
