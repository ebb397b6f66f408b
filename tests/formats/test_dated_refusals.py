import pytest

from plp_data import InputError, Instance, ParameterError, export, read_instance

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


@pytest.mark.parametrize(("key", "meant"), [("deadline", "latest"), ("release", "earliest")])
def test_a_planners_word_leads_to_the_right_end_of_the_window(tmp_path, key, meant):
    export(PLAIN.replace(latest=[1, None, None]), path=(path := tmp_path / "x.json"))
    path.write_text(path.read_text().replace('"latest"', f'"{key}"'))
    with pytest.raises(InputError, match=f'did you mean "{meant}"'):
        read_instance(path)
