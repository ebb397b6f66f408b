import pytest

from plp_data import Instance, ParameterError, export

PLAIN = Instance(periods=2, demands=[2, 1, 1], capacity=3)
RULES = {
    "shares": {"shares": [1, 2]},
    "capacity by period": {"capacity": [3, 4]},
    "windows": {"latest": [1, 2, 2]},
    "previous periods": {"previous": [1, None, None]},
}


@pytest.mark.parametrize("name", ["x.txt", "x.dzn"])
@pytest.mark.parametrize("rule", RULES)
def test_a_rule_that_the_format_cannot_hold_is_refused_by_name(tmp_path, rule, name):
    with pytest.raises(ParameterError, match=rf"{rule}.*export it as \.json"):
        export(PLAIN.replace(**RULES[rule]), path=tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ending", ["txt", "dzn"])
def test_labels_and_equal_periods_are_no_rules(tmp_path, ending):
    export(PLAIN, path=tmp_path / f"a.{ending}")
    export(
        PLAIN.replace(labels=["May", "June"], shares=[5, 5], capacity=[3, 3]), path=tmp_path / f"b.{ending}"
    )
    assert (tmp_path / f"a.{ending}").read_bytes() == (tmp_path / f"b.{ending}").read_bytes()
