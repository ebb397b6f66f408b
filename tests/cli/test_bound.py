import json
import signal
from fractions import Fraction

import jsonschema
import pytest
from support import FIVE_ORDERS, as_instance, schema

from reference_solver import bound

LUMPY = {
    "format": "plp-instance/1",
    "periods": 2,
    "products": [{"name": "A"}],
    "orders": [
        {"id": "1", "demand": 5, "priority": 0, "product": "A"},
        {"id": "2", "demand": 1, "priority": 0, "product": "A"},
    ],
}


def write(tmp_path, name, document):
    (tmp_path / name).write_text(json.dumps(document))
    return name


def test_bound_prints_a_float_that_is_not_above_the_fraction(run, tmp_path):
    name = write(tmp_path, "lumpy.json", LUMPY)
    report = run("bound", name, "--json").json
    assert (report["lower_bound_exact"], report["infeasible"], report["reason"]) == ("4/3", False, None)
    assert 0 <= Fraction(4, 3) - Fraction(report["lower_bound"]) < 1e-15
    outcome = run("bound", name, "--objective", "squared", "--weights", "1,0,0", "--time-limit", 0)
    assert outcome.code == 0 and "(4/9)" in outcome.out and "closed form" in outcome.out


def test_an_infeasible_instance_is_explained(run, tmp_path):
    name = write(tmp_path, "full.json", FIVE_ORDERS | {"capacity": 5})
    outcome = run("bound", name, "--json")
    assert (outcome.code, outcome.json["infeasible"]) == (4, True)
    assert "one order has a demand of 6" in outcome.json["reason"]
    assert outcome.json["reason"] in run("bound", name).out
    assert outcome.json["reason"] in run("info", name).out
    claim = write(
        tmp_path, "claim.json", {"format": "plp-solution/1", "assignment": None, "status": "infeasible"}
    )
    assert run("score", name, claim, "--json").json["claims"][0]["holds"] is True


@pytest.mark.parametrize("signals", [[], [signal.SIGINT], [signal.SIGTERM], [signal.SIGINT, signal.SIGINT]])
def test_an_interrupted_search_says_so(run, tmp_path, monkeypatch, signals):
    monkeypatch.setattr(
        "reference_solver.bounds._search", lambda *_, **__: [*map(signal.raise_signal, signals)]
    )
    name, interrupted = write(tmp_path, "lumpy.json", LUMPY), bool(signals)
    report = run("bound", name, "--json").json
    assert (report["interrupted"], report["lower_bound_exact"]) == (interrupted, "4/3")
    outcome = run("bound", name)
    assert (outcome.code, "interrupted" in outcome.out) == (0, interrupted)
    assert bound(as_instance(FIVE_ORDERS)).interrupted is interrupted


def test_bad_options_are_refused_before_reading(run):
    assert run("bound", "missing.json", "--time-limit", -1).code == 2
    assert run("bound", "missing.json", "--weights", "1,1").code == 2
    assert run("bound", "missing.json").code == 3


def test_info_and_score_show_the_bound_and_confirm_claims(run, tmp_path):
    name = write(tmp_path, "lumpy.json", LUMPY)
    claims = {"status": "optimal", "lower_bound": "4/3"}
    plan = write(tmp_path, "plan.json", {"format": "plp-solution/1", "assignment": [1, 2], **claims})
    report = run("score", name, plan, "--json").json
    jsonschema.validate(report, schema("score"))
    assert report["lower_bound_exact"] == run("info", name, "--json").json["lower_bound_exact"] == "4/3"
    assert [claim["holds"] for claim in report["claims"]] == [True, True]
    assert "lower bound" in run("score", name, plan).out and "lower bound" in run("info", name).out
    # The claims are about the instance's own objective, and so is the bound that checks them.
    reweighted = run("score", name, plan, "--weights", "9,9,9", "--json").json
    assert reweighted["lower_bound_exact"] == "12"
    assert [claim["holds"] for claim in reweighted["claims"]] == [True, True]
