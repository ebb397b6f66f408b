"""A set is a folder, which works wherever a bundled set does and is trusted in nothing."""

import csv
import hashlib
import io
import json
import pickle
import shutil
from fractions import Fraction
from pathlib import Path

import attrs
import pytest
from jsonschema import Draft202012Validator
from support import ROOT, schema

import plp_data
from plp_data import InputError, best_known, best_plan, evaluate, load, load_set, verify_dataset
from plp_data.catalog import folder as folder_module
from plp_data.catalog.folder import Dataset
from plp_data.catalog.journal import exclusive_access
from plp_data.catalog.manifest import Manifest
from plp_data.catalog.names import check_name, safe_stem
from plp_data.catalog.selection import SETS
from plp_data.catalog.writing import NewMember, write_dataset
from plp_data.testing import solve_exactly

FIXTURES = ROOT / "tests" / "fixtures"
NAME, INSTANCE, PLAN = "mine/k12-1", "k12-1.json.gz", "k12-1.solution.json.gz"


@pytest.fixture
def mine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shutil.copytree(FIXTURES / "plp-dataset-1", tmp_path / "mine")


def faults(selector="./mine"):
    return "\n".join(fault["fault"] for fault in verify_dataset(selector).faults)


def rewrite(folder, name=NAME, **changes):
    dataset = Dataset(folder)
    records = dataset.read_records()
    dataset.commit(records | {name: attrs.evolve(records[name], **changes)}, {})


def edit_recipe(folder, **changes):
    first, *others = (folder / "recipes.jsonl").read_text().splitlines()
    (folder / "recipes.jsonl").write_text("\n".join([json.dumps(json.loads(first) | changes), *others]))


def sums_hold(folder):
    lines = [line.split("  ") for line in (folder / "SHA256SUMS").read_text().splitlines()]
    return all(hashlib.sha256((folder / name).read_bytes()).hexdigest() == value for value, name in lines)


@pytest.mark.parametrize("folder", [FIXTURES / "plp-dataset-1", *(ROOT / "datasets" / name for name in SETS)])
def test_stored_sets_follow_the_schemas_and_their_checksums(folder):
    Draft202012Validator(schema("dataset")).validate(json.loads((folder / "dataset.json").read_text()))
    recipe = Draft202012Validator(schema("dataset")["$defs"]["recipe"])
    for line in (folder / "recipes.jsonl").read_text().splitlines()[-50:]:
        recipe.validate(json.loads(line))
    assert Dataset(folder).read_records() and sums_hold(folder)


@pytest.mark.parametrize(
    ("selector", "count"),
    [("./mine", 4), ("mine", 4), ("mine/", 4), ("./mine:test", 3), ("mine:train", 1), ("mine/k12-1", 1)],
)
def test_a_folder_is_a_selector(run, mine, selector, count):
    assert len(list(load_set(selector))) == verify_dataset(selector).instances == count
    for command in (("dataset", "show"), ("info",)):
        assert len(run(*command, selector, "--csv").out.splitlines()) == count + 1
    assert run("dataset", "export", selector, "--plans", "-o", "plans").code == 0
    assert run("score", selector, "plans", "--json").json["counts"].keys() <= {"feasible", "optimal"}


def test_a_set_works_from_inside_and_exports_nothing_into_itself(run, mine, monkeypatch):
    assert run("dataset", "export", "./mine").out.endswith("mine-files\n")
    monkeypatch.chdir(mine)
    for selectors, count in (([], 4), (["."], 4), ([".:test"], 3), (["./plant"], 1), (["planted/1"], 1)):
        assert run("dataset", "verify", *selectors).out.startswith(f"verified: {count} instance")
    assert "a set's own folder" in run("dataset", "export", "./plant").err


def test_a_bundled_name_means_the_bundled_set_and_a_path_the_folder(mine):
    mine.rename("tiny")
    assert [len(list(load_set(selector))) for selector in ("tiny", "./tiny", Path("tiny"))] == [24, 4, 4]


def test_a_copy_of_a_bundled_set_verifies_alone(run, tmp_path):
    shutil.copytree(ROOT / "datasets" / "planted", tmp_path / "planted")
    outcome = run("dataset", "verify", "./planted:easy")
    assert outcome.out == "verified: 10 instances, 0 faults\n" and str(tmp_path.resolve()) in outcome.err


def test_a_set_survives_its_author_a_zip_and_windows(mine):
    (mine / "README.md").write_text("My own words")
    (mine / "LICENSE.txt").write_text("Free for all")
    (mine / ".git").mkdir()
    with exclusive_access(mine):
        rewrite(mine, best_by="someone else")
    assert sums_hold(mine)
    shutil.unpack_archive(shutil.make_archive("packed", "zip", mine), "other name")
    for name in ("dataset.json", "recipes.jsonl", "registry.json", "SHA256SUMS"):
        Path("other name", name).write_bytes((mine / name).read_bytes().replace(b"\n", b"\r\n"))
    shutil.rmtree(mine)
    assert verify_dataset("other name").passed
    assert load("other name/k12-1").name == NAME


def test_an_instance_knows_its_set_and_that_sets_objective(mine):
    rewrite(shutil.copytree(mine, "copy"), best_by="a rival")
    instance = load("./mine/k12-1")
    assert [best_known(i).best_by for i in (instance, load("./copy/k12-1"))] == ["witness", "a rival"]
    assert best_known(pickle.loads(pickle.dumps(instance))) is None
    squared = load("./mine/plant")
    assert squared.objective.kind == "squared"
    assert evaluate(squared, best_plan(squared)).exact == best_known(squared).best


def test_score_knows_a_members_file_and_says_whose_record_it_is(run, mine):
    outcome = run("score", mine / INSTANCE, mine / PLAN, "--json")
    Draft202012Validator(schema("score")).validate(outcome.json)
    assert outcome.json["known"]["name"] == NAME and f"the set in {mine} claims" in outcome.err
    assert run("score", shutil.copy(mine / INSTANCE, "."), mine / PLAN, "--json").json["known"] is None
    assert run("score", NAME, mine / PLAN, "--weights", "1,1,1", "--json").json["known"] is None


@pytest.mark.slow
def test_solve_and_bench_use_the_sets_records(run, mine):
    run("solve", "./mine/k12-1", "--solver", "greedy", "--time-limit", "1")
    assert Path("mine-k12-1.plan.json").is_file()
    assert run("bench", "./mine:test", "--solver", "greedy", "--time-limit", "1", "-o", "results").code == 0
    rows = list(csv.DictReader(io.StringIO(Path("results/results.csv").read_text("utf-8-sig"))))
    assert {row["instance"]: float(row["best_known"]) for row in rows} == {
        instance.name: float(best_known(instance).best) for instance in load_set("./mine:test")
    }


def test_loading_one_member_reads_no_other(mine, monkeypatch):
    read, real = [], folder_module.read_instance
    monkeypatch.setattr(folder_module, "read_instance", lambda path: read.append(path.name) or real(path))
    best_known(load(NAME))
    assert read == [INSTANCE]


@pytest.mark.parametrize(
    ("doctor", "fault"),
    [
        (lambda at: (at / INSTANCE).unlink(), f"{INSTANCE} is missing"),
        (lambda at: (at / PLAN).unlink(), f"{PLAN} is missing"),
        (lambda at: (at / "README.md").unlink(), "README.md is missing"),
        (lambda at: (at / "SHA256SUMS").unlink(), "SHA256SUMS: no such file"),
        (lambda at: (at / "SHA256SUMS").write_text(""), "registry.json is not listed"),
        (lambda at: (at / "SHA256SUMS").write_text("0" * 64 + "  ../x\n"), "lists ../x, which is no file"),
        (lambda at: (at / PLAN).write_text("1 2"), f"{PLAN} is altered"),
        (lambda at: shutil.copy(at / INSTANCE, at / "plant.json.gz"), "does not have its recorded hash"),
        (lambda at: (at / "extra.json").touch(), "extra.json is surplus"),
        (lambda at: (at / "notes").mkdir(), "notes is surplus"),
        (lambda at: edit_recipe(at, factors={"k": 99}), "factor k is recorded as 99"),
        (lambda at: edit_recipe(at, factors={"k": 99.5}), "factor k is recorded as 99.5"),
        (lambda at: edit_recipe(at, factors={"k": "many"}), 'factor k is recorded as "many"'),
        (lambda at: (at / "LICENSE").symlink_to(at / "README.md"), "LICENSE is a link"),
        (lambda at: edit_recipe(at, sizes={"k": 1, "n": 1, "m": 1}), "recorded sizes"),
        (lambda at: edit_recipe(at, objective={"kind": "squared"}), "recorded objective"),
        (lambda at: edit_recipe(at, arguments={"colour": 1}), "not a generator call"),
        (lambda at: edit_recipe(at, name="mine/other"), "the set stores no such instance"),
    ],
)
def test_verify_names_what_is_wrong(mine, doctor, fault):
    doctor(mine)
    assert fault in faults()


def test_a_strangers_bound_is_proven_without_being_asked(mine):
    optimum = solve_exactly(load(NAME)).optimum
    assert optimum < best_known(NAME).best
    rewrite(mine, lower_bound=optimum + Fraction(1, 10**6), bound_by="trust me")
    assert "not proven again" in faults()


def test_a_value_that_no_float_holds_is_refused(run, mine):
    rewrite(mine, best=Fraction(10**350))
    assert "larger than any score" in run("dataset", "show", "./mine").err


def test_a_folder_of_own_sets_does_not_hide_the_bundled_ones(run, mine):
    shutil.copytree(mine, "datasets/mine")
    assert run("dataset", "verify").out.startswith("verified: 4 instances")
    assert run("dataset", "verify", "planted/01").code == 0


def test_a_record_does_not_hide_damage_to_another_file(mine):
    (mine / "dataset.json").write_text((mine / "dataset.json").read_text().replace("stored", "forged"))
    rewrite(mine, best_by="me")
    assert "dataset.json is altered" in faults()


@pytest.mark.parametrize(
    "changes",
    [
        *(
            {"name": name}
            for name in ("mine/../x", "/x", "other/x", "mine/NUL", "mine/PLANT", "mine/\x1b", 1)
        ),
        {"generator": "like", "arguments": {"original": "../plant.profile.json"}},
        {"generator": ["custom"]},
        {"factors": {"undeclared": 1}},
        {"factors": {"k": float("nan")}},
        {"split": "validation"},
    ],
)
def test_a_bad_recipe_is_refused_with_its_line(run, mine, changes):
    edit_recipe(mine, **changes)
    outcome = run("dataset", "show", "./mine")
    assert outcome.code == 3 and "recipes.jsonl: line" in outcome.err and "\x1b" not in outcome.err


@pytest.mark.parametrize("name", [INSTANCE, PLAN, "registry.json", "SHA256SUMS", ".lock", ".journal"])
def test_no_link_is_followed(run, mine, tmp_path, name):
    plp_data.write_solution(solve_exactly(load(NAME)).solution, "plans/k12-1.json")
    outside = tmp_path / "outside"
    (mine / name).rename(outside) if (mine / name).exists() else outside.write_text("kept")
    before = outside.read_bytes()
    (mine / name).symlink_to(outside)
    outcome = run("dataset", "update", "plans", "--datasets", mine, "--by", "me")
    assert outcome.code != 0 and "is a link" in outcome.out + outcome.err
    assert outside.read_bytes() == before


@pytest.mark.parametrize(
    ("changes", "passes"),
    [
        ({"status": "optimal"}, False),
        ({"status": "infeasible", "best": None}, False),
        ({"lower_bound": Fraction(1, 4)}, False),
        ({"best": Fraction(1, 4)}, False),
        ({"best": Fraction(1), "lower_bound": Fraction(0)}, True),
        ({"status": "open", "best": None}, True),
    ],
)
def test_a_journal_hides_no_false_claim_but_may_hold_newer_records(mine, tmp_path, changes, passes):
    (journal := tmp_path / "journal").mkdir()
    for name in ("registry.json", "SHA256SUMS"):
        shutil.copy(mine / name, journal)
    rewrite(mine, **changes)
    journal.rename(mine / ".journal")
    assert faults() == "" if passes else "claims more" in faults()


@pytest.mark.parametrize("name", ["README.md", "a/b.solution.json.gz", "b.solution.json.gz"])
def test_a_stray_file_in_a_journal_is_named(mine, name):
    (stray := mine / ".journal" / name).parent.mkdir(parents=True)
    stray.touch()
    assert stray.name in faults()


def test_a_journal_brings_in_records_only(mine):
    (mine / ".journal/.git").mkdir(parents=True)
    (mine / ".git").mkdir()
    (mine / ".journal/.git/config").touch()
    with pytest.raises(InputError, match="no update has left"), exclusive_access(mine):
        pass
    assert not (mine / ".git/config").exists()


@pytest.mark.parametrize(
    "text", ["con", "Aux.x", "a b/ü", "..", "x.solution", "=1+1", "-x.", "日本", "y" * 300]
)
def test_any_text_gives_a_safe_name(text):
    with pytest.raises(InputError):
        check_name(text, "name")
    check_name(safe_stem(text), "name")


def test_the_writer_replaces_only_a_sets_own_files_and_only_when_told(tmp_path):
    def write(stem, **options):
        members = [NewMember(stem, plp_data.generate_perfect(k=20, n=2, m=2, seed=1))]
        write_dataset(tmp_path / "new", Manifest("new"), members, readme=lambda *_: "A set", **options)

    write("a")
    write("a")
    (tmp_path / "new/LICENSE").touch()
    with pytest.raises(plp_data.ParameterError, match="--force"):
        write("b")
    write("b", overwrite=True)
    assert verify_dataset(tmp_path / "new").passed and (tmp_path / "new/LICENSE").exists()


def test_sets_that_share_a_registry_are_verified_and_updated(run, tmp_path):
    root = shutil.copytree(FIXTURES / "shared-registry", tmp_path / "old")
    assert run("dataset", "verify", "--datasets", root).out == "verified: 3 instances, 0 faults\n"
    rewritten = Dataset(root / "small", shared=True)
    records = rewritten.read_records()
    rewritten.commit(records | {"small/01": attrs.evolve(records["small/01"], best=Fraction(9))}, {})
    assert run("dataset", "verify", "small", "--datasets", root).code == 1
    plp_data.write_solution(best_plan("small/01"), tmp_path / "plans/small-01.json")
    assert run("dataset", "update", "plans", "--datasets", root, "--by", "me").code == 0
    assert run("dataset", "verify", "--datasets", root).code == 0
    assert '"plan": "small/01.solution.json.gz", "by": "me"' in (root / "registry.json").read_text()
