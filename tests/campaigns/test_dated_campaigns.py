import pytest

import plp_data
from plp_data import ParameterError


@pytest.mark.parametrize(
    "solver, who", [("sa", "the paper's sa"), ("cat {instance_txt}", "plain numbers")], ids=["sa", "txt"]
)
def test_a_solver_that_lacks_a_rule_is_refused_before_the_folder_is_made(solver, who, tmp_path):
    with pytest.raises(ParameterError, match=f"^dated/01: {who} cannot handle this instance's shares"):
        plp_data.bench("tiny/01,dated/01", ["hybrid", solver], tmp_path / "runs")
    assert not (tmp_path / "runs").exists()


def test_tuning_refuses_it_too(tmp_path):
    with pytest.raises(ParameterError, match=r"^dated/\d+: the paper's sa cannot handle"):
        plp_data.tune("dated", "sa", {"cooling": "0.5..0.9"}, tmp_path / "runs", trials=2)
    assert not (tmp_path / "runs").exists()


def test_a_campaign_scores_a_dated_instance_by_its_rules(tmp_path):
    instance = plp_data.load("dated/20")
    (run,) = plp_data.bench("dated/20", [f"echo {' '.join(['1'] * instance.k)}"], tmp_path, time_limit=5)
    score = plp_data.evaluate(instance, [1] * instance.k)
    assert (run["outside_window"], run["moved"]) == (score.outside_window, score.moved)
    assert score.outside_window and score.moved
