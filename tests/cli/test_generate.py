import json

import plp_data


def test_the_main_job(run):
    written = run("generate", "perfect", "--k", 2000, "--seed", 7, "--json").json
    outcome = run("score", written["instance"], written["solution"], "--json")
    assert (outcome.code, outcome.json["feasible"], outcome.json["objective_exact"]) == (0, True, "0")
    assert plp_data.read_instance(written["instance"]) == plp_data.generate_perfect(k=2000, seed=7).instance


def test_neither_file_is_written_if_one_is_in_the_way(run, tmp_path):
    (tmp_path / "x.solution.json").write_text("mine")
    command = ["generate", "perfect", "--seed", 1, "-o", "x.json"]
    assert run(*command).code == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("x.solution.json", "mine")]
    assert run(*command, "--force").code == run(*command).code == 0


def test_count_writes_a_series_whose_members_stand_alone(run, tmp_path):
    assert run("generate", "random", "--k", 50, "--seed", 4, "--count", 3, "-o", "set").code == 0
    assert sorted(path.name for path in (tmp_path / "set").iterdir()) == [
        f"random-000{i}.json" for i in "123"
    ]
    alone = run("generate", "random", "--k", 50, "--seed", 6, "-o", "-").out
    assert (tmp_path / "set" / "random-0003.json").read_text() == alone


def test_a_blind_seed_is_kept_only_with_the_solution(run, tmp_path):
    written = run("generate", "perfect", "--k", 50, "--blind", "--json").json
    assert "seed" not in written["instance"] + (tmp_path / written["instance"]).read_text()
    assert (
        json.loads((tmp_path / written["solution"]).read_text())["solver"]["seed"] == written["seed"] > 2**64
    )


def test_impossible_parameters_are_wrong_usage(run, tmp_path):
    assert run("generate", "perfect", "--k", 5, "--n", 9).code == 2
    assert not list(tmp_path.iterdir())


def test_one_seed_of_a_blind_series_gives_away_no_other(run):
    first, second = run("generate", "perfect", "--k", 9, "--blind", "--seed", 1, "--count", 2, "--json").json
    assert abs(first["seed"] - second["seed"]) > 2**64
