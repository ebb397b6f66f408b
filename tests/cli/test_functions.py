"""Each command's Python function gives what the command prints."""

import json

import pytest
from support import FIVE_PLAN

import plp_data
from plp_data import InputError, ParameterError, Solution, cli


def test_check_claims_gives_the_verdicts_of_score(run, five):
    instance = plp_data.read_instance(five)
    solution = Solution.for_instance(instance, FIVE_PLAN, objective=99, lower_bound=0)
    plp_data.write_solution(solution, "p.json")
    verdicts = plp_data.check_claims(instance, solution)
    assert [(v.claim, v.holds) for v in verdicts] == [("objective", False), ("lower_bound", True)]
    printed = run("score", five, "p.json", "--json").json["claims"]
    assert [v.reason for v in verdicts] == [claim["reason"] for claim in printed]
    with pytest.raises(InputError, match="Solution.for_instance"):
        plp_data.check_claims(instance, FIVE_PLAN)


def test_best_plan_has_the_best_known_value_or_is_none(five):
    instance = plp_data.load("tiny/01").replace(name="renamed")
    assert (
        plp_data.evaluate(instance, plp_data.best_plan(instance)).exact == plp_data.best_known(instance).best
    )
    assert plp_data.best_plan(instance.replace(objective=plp_data.Objective("squared"))) is None
    assert plp_data.best_plan(plp_data.read_instance(five)) is None
    assert plp_data.best_plan("random/0001") is None


def test_score_set_gives_the_rows_of_score(run):
    plp_data.write_solution(plp_data.best_plan("tiny/01"), "plans/tiny-01.json")
    assert plp_data.score_set("tiny", "plans").rows[0]["result"] == "optimal"
    scores = plp_data.score_set("tiny", "plans", weights=[1, 2, 3])
    printed = run("score", "tiny", "plans", "--weights", "1,2,3", "--json").json
    assert printed == {"set": "tiny", **scores._asdict()}


def test_import_orders_takes_python_values_and_returns_its_warnings(run, tmp_path):
    (tmp_path / "book.csv").write_text("item;qty;prio\nBolt;2,5;rush\nNut;4;stock\nNut;x;stock\n")
    options = {"demand": 2, "priority_words": ["rush", "stock"], "skip_invalid": True}
    book = plp_data.import_orders(tmp_path / "book.csv", 2, product_capacity={"Nut": 1.234}, **options)
    assert (book.instance.demands.tolist(), book.scale, list(book.skipped)) == ([25, 40], 10, [4])
    assert float(book.instance.products[1].capacity) == 12.34
    flags = "--periods 2 --demand 2 --priority-words rush,stock --skip-invalid --product-capacity Nut=1.2340"
    printed = run("import", "orders", "book.csv", *flags.split(), "--json")
    assert printed.json["choices"] == book.choices
    cause, _, cure = book.warnings[0].partition("To cure it")
    assert printed.err.startswith(f"warning: {cause}") and "--overload postpone" in printed.err
    assert 'overload="postpone"' in cure
    assert plp_data.read_instance("book.json") == book.instance


def test_import_bin_packing_makes_sizes_whole(tmp_path):
    (tmp_path / "items.txt").write_text("2\n1\n0.5\n0.25\n")
    packing = plp_data.import_bin_packing(tmp_path / "items.txt", bins=2)
    assert (packing.instance.demands.tolist(), packing.instance.capacity, packing.scale) == (
        [50, 25],
        100,
        100,
    )


def test_export_names_its_files_and_warns_of_an_overload(run, five):
    instance = plp_data.read_instance(five)
    facts = plp_data.export(instance, [1] * 5, path="plan.csv")
    assert facts["loads"] == "plan.loads.csv"
    assert "breaks 2 capacity limits" in facts["warnings"][0]
    assert plp_data.read_solution("plan.csv", instance).assignment == dict.fromkeys("12345", 1)
    assert plp_data.export(instance, path="x.lp") == run("export", five, "-o", "x.lp", "--json").json | {
        "warnings": []
    }
    with pytest.raises(ParameterError, match=r"ending in \.csv, \.xlsx, got"):
        plp_data.export(instance, FIVE_PLAN, path="x.lp")


def test_wildcards_are_expanded_where_the_shell_leaves_them(run, five, tmp_path, monkeypatch):
    (tmp_path / "plan[1].json").write_text(json.dumps(FIVE_PLAN))
    monkeypatch.setattr(cli, "_SHELL_EXPANDS_WILDCARDS", True)
    assert run("validate", "*.json").code == 3
    monkeypatch.setattr(cli, "_SHELL_EXPANDS_WILDCARDS", False)
    assert [r["file"] for r in run("validate", "--json", "*.json").json] == ["five.json", "plan[1].json"]
    assert run("score", "f?ve.json", "plan[1].*", "--json").json["violation_count"] == 1
    assert "*.csv: no such file" in run("validate", "*.csv").err
    (tmp_path / "book").write_text("item*qty\nBolt*2\n")
    assert run("import", "orders", "b*k", "--periods", 1, "--separator", "*").code == 0
