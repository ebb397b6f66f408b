import importlib.util
import json
import shlex
import sys

import pytest

import plp_data
from plp_data import ParameterError
from plp_data.execution.command import split_command
from plp_data.tuning.instances import split, stages
from plp_data.tuning.scores import run_score
from plp_data.tuning.search import Trial, drop_poor, propose
from plp_data.tuning.space import Range, Target, domain_of

# The more orders it deals out, the more level its plan; the rest pile up in period 1.
DEALER = """
import json, sys
instance, share = json.load(open(sys.argv[1])), float(sys.argv[2])
open(sys.argv[3], "a").write("run\\n")
assert share >= 0
k = len(instance["orders"])
print(*(row % instance["periods"] + 1 if row < share * k else 1 for row in range(k)))
"""


@pytest.fixture
def books(tmp_path):
    for k in range(20, 30):
        orders = [{"demand": 1, "priority": 1, "product": "A"} | {"id": str(row)} for row in range(k)]
        document = {"format": "plp-instance/1", "periods": 2, "capacity": 99, "orders": orders}
        document["products"] = [{"name": "A", "capacity": 99}]
        (tmp_path / "books").mkdir(exist_ok=True)
        (tmp_path / "books" / f"{k}.json").write_text(json.dumps(document))
    return tmp_path / "books"


@pytest.fixture
def dealer(tmp_path):
    (tmp_path / "dealer.py").write_text(DEALER)
    words = sys.executable, "-S", tmp_path / "dealer.py", "{instance}", "{share}", tmp_path / "calls"
    return shlex.join(map(str, words))


@pytest.mark.parametrize(
    ("text", "domain"),
    [
        ("0.5..0.99", Range(0.5, 0.99, whole=False, log=False)),
        ("-1..20", Range(-1, 20, whole=True, log=False)),
        ("1e-3..10:log", Range(0.001, 10, whole=False, log=True)),
        ("1..100:log", Range(1, 100, whole=True, log=True)),
        ("a, 2,0.5,007,nan", ("a", 2, 0.5, "007", "nan")),
    ],
)
def test_syntax(text, domain):
    assert domain_of("x", text) == domain


@pytest.mark.parametrize(
    "text",
    ["", "5", "2..1", "1..1", "0..1:log", "1...5", "1..inf", "nan..1", "a,a", "a,", "0,5..0,9", "1..2:ln"],
)
def test_bad_syntax(text):
    with pytest.raises(ParameterError, match="parameter x"):
        domain_of("x", text)


def test_a_value_stays_in_its_word():
    command = Target("./mine {instance} --a={a} {seeds}", True).with_setting({"a": "it's; x", "seeds": 2})
    assert split_command(command) == ("./mine", "{instance}", "--a=it's; x", "2")


def row(objective, violations=0, lie=None):
    return {
        "objective": objective,
        "violation_count": violations,
        "feasible": not violations,
        "false_claim": lie,
    }


def test_scores_follow_the_order_of_plans_at_any_scale():
    runs = [row(0), row(1), row(2), row(1e9), row(0, 1), row(0, 5), row(None)]
    scores = [run_score(run, row(2)) for run in runs]
    assert scores == pytest.approx([-1, -1 / 3, 0, 1, 2, 2, 3])
    assert [run_score(row(2), run) for run in runs] == [-score for score in scores]
    assert run_score(row(1e-9), row(2e-9)) == pytest.approx(-1 / 3)
    assert run_score(row(0), row(0)) == run_score(row(None), row(None)) == 0
    assert run_score(row(9, 1), row(0, 3)) == -1.5
    assert run_score(row(0, lie="not optimal"), row(2)) == 3


def test_the_search_learns_from_finished_and_dropped_trials():
    space, trials = {"x": domain_of("x", "0.0..1.0"), "kind": ("a", "b")}, []
    for seed in range(10):
        new = [Trial(0, s, [abs(s["x"] - 0.8) + (s["kind"] == "a")]) for s in propose(space, trials, 5, seed)]
        trials += new
        drop_poor(new, trials, 0)
    late = [trial.scores[0] for trial in trials[-20:]]
    assert sum(score < 0.15 for score in late) >= 9  # chance gives 3


def test_no_setting_is_proposed_twice():
    space = {"n": domain_of("n", "1..2"), "kind": ("a", "b")}
    settings = propose(space, [Trial(1, {"n": 1, "kind": "a"}, [0])], 9, 0)
    assert sorted(tuple(s.values()) for s in settings) == [(1, "b"), (2, "a"), (2, "b")]


def test_instances_are_split_by_content_and_test_splits_get_a_warning(caplog, tmp_path):
    tuning, others = split("random:train", None, None, None, 0)
    assert list(map(len, stages(tuning))) == [3, 3, 6] and not caplog.text
    assert len({member.sha256 for member in tuning + others}) == 24
    for name, copy in [("01", "a"), ("01", "b"), ("02", "c")]:
        plp_data.write_instance(plp_data.load(f"tiny/{name}"), tmp_path / f"{copy}.json")
    tuning, others = split(tmp_path, "tiny", 2, None, 0)
    assert len(others) == 22 and "2 instances of a test split" in caplog.text


def test_tuning_a_command_beats_a_poor_default(run, books, dealer):
    options = shlex.split("--parameter share=-1,0.2,0.4,1 --default share=0.1 --instances 4 -o out")
    result = run("tune", books, "--command", dealer, *options, "--json").json
    assert result["best"] == {"share": 1}
    assert {t["setting"]["share"]: (t["instances"], t["failed_runs"]) for t in result["trials"]} == {
        -1: (2, 2),
        0.2: (2, 0),
        0.4: (4, 0),
        1: (4, 0),
    }
    assert not set(result["instances"]) & set(result["held_out"])
    assert [result["comparison"][key] for key in ("wins", "p_value", "better")] == [6, 2 / 64, "best"]
    assert "the tuned setting is better" in run("tune", books, "--command", dealer, *options).out
    assert "other settings (seeds)" in run("tune", books, "--command", dealer, *options, "--seeds", 2).err


@pytest.mark.slow
def test_a_stopped_tuning_ends_as_an_unbroken_one(books, dealer, tmp_path):
    def calls():
        return len((tmp_path / "calls").read_text().split())

    def tune(folder, trials=4, **more):
        sizes = {"trials": trials, "batch": 2, "instances": 2, "held_out": 1, "default": {"share": 0.1}}
        return plp_data.tune(books, dealer, {"share": "0.0..1.0"}, tmp_path / folder, **sizes, **more)

    def stop(done, total):
        if calls() >= whole + 7:
            raise KeyboardInterrupt

    expected, whole = tune("whole", jobs=2)["trials"], calls()
    with pytest.raises(KeyboardInterrupt):
        tune("broken", progress=stop)
    assert tune("broken")["trials"] == expected
    assert calls() == 2 * whole
    longer = tune("broken", 5)["trials"]
    assert longer[:4] == expected and len(longer) == 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--solver sa", "at least one parameter"),
        ("--parameter a=1..2", "either --solver or --command"),
        ("--solver sa --parameter seed=1..2", "another name"),
        ("--solver sa --parameter colling=0.5..0.9", "no option colling"),
        ("--solver sa --parameter cooling=0.5..1.5", "cooling"),
        ("--solver 'sa r=1' --parameter r=1..2", "both fixed and tuned"),
        ("--solver sa --parameter r=1..2 --default q=1", "not tuned"),
        ("--command './x {a}' --parameter a=1..2", "--default a=VALUE"),
        ("--command './x {b}' --parameter a=1..2", "has no {a}"),
        ("--solver sa --parameter r=1..2 --instances 24", "too few"),
    ],
)
def test_slips_are_found_before_any_run(run, tmp_path, arguments, message):
    outcome = run("tune", "tiny", *shlex.split(arguments), "-o", "out")
    assert outcome.code == 2 and message in outcome.err
    assert not (tmp_path / "out").exists()


def test_the_missing_extra_is_named(run, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert 'pip install ".[tune]"' in run("tune", "tiny", "--solver", "sa", "-o", "out").err


@pytest.mark.slow
def test_a_function_gets_typed_values(run, books, tmp_path):
    (tmp_path / "mine.py").write_text(
        "def solve(instance, iterations, step=99):\n"
        "    assert iterations == 7\n"
        "    return [1 + (row % step == 1) for row in range(instance.k)]\n"
    )
    options = "--parameter step=2..3 --iterations 7 --instances 1 --held-out 1"
    result = run("tune", books, "--solver", "mine:solve", *options.split(), "-o", "out", "--json").json
    assert result["solver"] == "mine:solve step=2" and result["comparison"]["wins"] == 1


def test_a_solver_that_lacks_a_calendar_rule_is_refused(tmp_path):
    with pytest.raises(ParameterError, match=r"^dated/\d+: the paper's sa cannot handle"):
        plp_data.tune("dated", "sa", {"cooling": "0.5..0.9"}, tmp_path / "runs", trials=2)
    assert not (tmp_path / "runs").exists()
