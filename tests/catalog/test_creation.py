"""Sets are created from a grid, from a list of recipes, and from a folder of files."""

import gzip
import hashlib
import json
import re
import shlex
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from support import FIVE_ORDERS

import plp_data
from plp_data import ParameterError, best_known, best_plan, create_dataset, evaluate, load_set
from plp_data.formats.files import portable_gzip

BETTER_PLAN = [1, 1, 2, 2, 3]
SMALL = {"k": 24, "n": 4, "m": 2}
CUSTOM = "--generator custom --grid n=4 --grid m=2"


@pytest.fixture
def create(run):
    return lambda words: run("dataset", "create", *shlex.split(words))


def recipes(folder):
    lines = map(json.loads, Path(folder, "recipes.jsonl").read_text("utf-8").splitlines())
    return {line["name"].partition("/")[2]: line for line in lines}


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def readme_command(folder):
    (line,) = re.findall(
        r"^    plp-data (dataset create .*)", Path(folder, "README.md").read_text("utf-8"), re.M
    )
    return shlex.split(line)


def test_a_grid_names_its_cells_and_pairs_their_seeds(create, run):
    outcome = create(f"mine {CUSTOM} --grid k=24,40 --grid utilisation=0.8,2/3 --count 2 --train 1 --seed 7")
    assert outcome.code == 0
    assert "8 test, 4 training" in outcome.out
    found = {stem: (line["split"], line["arguments"]["seed"]) for stem, line in recipes("mine").items()}
    replicates = {"001": ("test", 7000001), "002": ("test", 7000002), "train001": ("train", 7500001)}
    cells = [f"k{k}-utilisation{text}" for k in (24, 40) for text in ("0.8", "2over3")]
    assert found == {f"{cell}-{end}": value for cell in cells for end, value in replicates.items()}
    assert recipes("mine")["k40-utilisation2over3-002"]["factors"] == {"k": 40, "utilisation": 2 / 3}
    same = plp_data.generate_custom(k=40, n=4, m=2, utilisation="2/3", seed=7000002)
    instance = plp_data.load("./mine/k40-utilisation2over3-002")
    assert instance.sha256 == same.instance.sha256
    assert best_known(instance).best == evaluate(instance, same.solution.periods).exact
    assert run("dataset", "verify", "./mine", "--bounds").code == 0


def test_every_spelling_gives_the_same_bytes(create):
    words = "--grid k=24 --grid=--demand-cv=0.50,1/4 --grid planted=no,True --grid product-utilisation=none"
    assert create(f"a/mine {CUSTOM} {words}").code == 0
    grid = {"n": 4, "m": np.int64(2), "k": [24.0], "demand_cv": (Fraction(1, 2), 0.25)}
    grid |= {"planted": np.array([False, True]), "product_utilisation": None}
    assert files(create_dataset("b/mine", generator="custom", grid=grid)) == files("a/mine")
    assert best_known("a/mine/demand_cv0.5-planted_true-001").status == "optimal"
    assert best_known("a/mine/demand_cv0.5-planted_false-001").status == "best known"


def test_the_files_of_a_set_are_pinned(tmp_path):
    folder = create_dataset(tmp_path / "pinned", generator="custom", grid=SMALL | {"k": [24, 40]}, train=1)
    content = (folder / "SHA256SUMS").read_bytes()
    assert hashlib.sha256(content).hexdigest()[:16] == "05633b55edb6c2af"


@pytest.mark.parametrize("size", [0, 1, 65535, 65536, 2 * 65535])
def test_the_portable_gzip_is_gzip(size):
    data = np.random.default_rng(1).bytes(size)
    assert gzip.decompress(portable_gzip(data)) == data


def test_a_larger_design_keeps_the_members(create):
    create(f"a {CUSTOM} --grid k=24,40 --count 1 --train 1")
    create(f"b {CUSTOM} --grid k=30,40,24 --count 3 --train 2")
    before, after = ({stem: line["sha256"] for stem, line in recipes(name).items()} for name in "ab")
    assert before.items() < after.items()


@pytest.mark.parametrize(
    ("generator", "grid", "stems"),
    [
        ("perfect", {"slack": [0, 0.5]}, ["slack0-001", "slack0.5-001"]),
        ("random", {"slack": [-0.5, 0.5]}, ["slack_minus0.5-001", "slack0.5-001"]),
        ("planted", {"k": 60, "n": 6}, ["001"]),
        (
            "dated",
            {"k": 60, "n": 8, "style": ["planted", "industrial"]},
            ["style_planted-001", "style_industrial-001"],
        ),
    ],
)
def test_every_generator_makes_a_set_that_verifies(run, generator, grid, stems):
    assert list(recipes(create_dataset("mine", generator=generator, grid=SMALL | grid))) == stems
    assert run("dataset", "verify", "./mine").code == 0


def test_long_cells_get_short_names_that_differ(tmp_path):
    grid = SMALL | {"utilisation": ["0.8" + "0" * 60 + end for end in "12"]}
    stems = list(recipes(create_dataset(tmp_path / "mine", generator="custom", grid=grid)))
    assert len(stems) == 2
    assert max(map(len, stems)) <= 104


def test_twins_keep_only_the_profile_and_the_readme_makes_them_again(create, run, tmp_path, monkeypatch):
    orders = [order | {"id": f"secret{order['id']}"} for order in FIVE_ORDERS["orders"]]
    original = tmp_path / "plant, east.json"
    original.write_text(json.dumps(FIVE_ORDERS | {"orders": orders}))
    assert (
        create(f"mine --generator like --grid {shlex.quote(f'original={original}')} --grid k=9,20").code == 0
    )
    original.unlink()
    made = files("mine")
    assert sum(name.endswith(".profile.json") for name in made) == 1
    assert not any(word in content for content in made.values() for word in (b"secret", bytes(tmp_path)))
    assert run("dataset", "verify", "./mine").code == 0
    assert run(*[f"again/{word}" if word == "mine" else word for word in readme_command("mine")]).code == 0
    assert files("again/mine") == made


def test_originals_can_be_a_factor(create):
    assert create("mine --generator like --grid original=tiny/01,random/0951 --grid k=40").code == 0
    assert [line["factors"] for line in recipes("mine").values()] == [
        {"original": "01"},
        {"original": "0951"},
    ]


def test_a_description_stays_text(create, run):
    text = "<img src=x> [a](b) `$(c)` {name} it's é"
    create(f"mine {CUSTOM} --grid k=24 --description {shlex.quote(text)}")
    page = Path("mine/README.md").read_text("utf-8")
    assert r"\<img src=x\> \[a\](b) \`\$(c)\` {name} it's é" in page
    assert readme_command("mine")[-1] == text
    assert "## Licence\n\nTO BE FILLED IN" in page


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (
            f"{CUSTOM} --grid k=24 --grid utilisation=0.9,1.5",
            "the cell n=4, m=2, k=24, utilisation=1.5 (seed",
        ),
        (f"{CUSTOM} --grid utilization=0.9", 'did you mean "utilisation"'),
        (f"{CUSTOM} --grid k=2.5", "expected a whole number"),
        (f"{CUSTOM} --grid k=many", "k: expected a number"),
        (f"{CUSTOM} --grid k=24,,40", "--grid: expected an option and its values"),
        (f"{CUSTOM} --grid planted", "planted=true"),
        (f"{CUSTOM} --grid planted=maybe", "expected true or false"),
        (f"{CUSTOM} --grid demand=../a,b", "cannot be generated"),
        (f"{CUSTOM} --grid utilisation=0.9,9/10", "the value 0.9 twice"),
        (f"{CUSTOM} --grid n=5", "has n twice"),
        (f"{CUSTOM} --grid seed=1,2", "give --seed"),
        (f"{CUSTOM} --grid blind=true", "cannot be blind"),
        (f"{CUSTOM} --count 0", "--count: expected"),
        (f"{CUSTOM} --seed -1", "--seed: expected"),
        (f"{CUSTOM} --grid k=24,40 --count 60000", "120,000 instances are past the limit"),
        (f"{CUSTOM} --description 'a\nb'", "one line"),
        (f"{CUSTOM} --from .", "give either"),
        ("", "give either"),
        ("--generator costum", 'did you mean "custom"'),
        ("--generator like", "original=plant.json"),
        ("--from . --train 2", "--train applies only with --generator"),
    ],
)
def test_a_bad_request_is_named_and_leaves_nothing(create, tmp_path, words, message):
    outcome = create(f"sets/mine {words}")
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err
    assert not list(tmp_path.iterdir())


def test_an_existing_folder_is_never_damaged(create):
    create(f"mine {CUSTOM} --grid k=24")
    before = files("mine")
    assert create(f"mine {CUSTOM} --grid k=24").code == 0
    assert create(f"mine {CUSTOM} --grid k=30").code == 2
    assert create(f"mine {CUSTOM} --grid k=30,1 --force").code == 2
    assert files("mine") == before
    assert create(f"mine {CUSTOM} --grid k=30 --force").code == 0
    assert plp_data.load("./mine/001").k == 30


def test_a_missed_spread_is_reported(tmp_path):
    grid = {"k": 40, "n": 20, "m": 1, "demand_cv": 3, "utilisation": 1}
    with pytest.warns(UserWarning, match="demand_cv is missed in 1 instance, such as 001"):
        create_dataset(tmp_path / "mine", generator="custom", grid=grid)


def recipe(seed=1, **changes):
    return {"generator": "custom", "arguments": SMALL | {"seed": seed}} | changes


def test_a_list_of_recipes(run):
    tight = {"generator": "custom", "arguments": SMALL | {"seed": 2, "utilisation": 1}, "name": "tight"}
    create_dataset(
        "mine", recipes=iter([recipe(grade="easy"), tight, recipe(3, generator="random", split="train")])
    )
    found = {stem: line.get("factors") or None for stem, line in recipes("mine").items()}
    assert found == {"001": {"utilisation": 0.9}, "tight": {"utilisation": 1}, "003": None}
    assert [instance.name for instance in load_set("./mine:easy")] == ["mine/001"]
    assert next(load_set("./mine:train")).sha256 == plp_data.generate_random(seed=3, **SMALL).instance.sha256
    assert run("dataset", "verify", "./mine").code == 0


@pytest.mark.parametrize(
    ("listed", "message"),
    [
        ([], "at least one test instance"),
        (["custom"], "recipes[0]: expected a dict"),
        ([recipe(), recipe(None)], "recipes[1]: "),
        ([recipe(spilt="test")], 'did you mean "split"'),
        ([recipe(split="dev")], "expected test or train"),
        ([recipe(name="../a")], "recipes[0]: "),
        ([recipe(name=5)], "recipes[0]: "),
        ([recipe(name="a"), recipe(2, name="A")], "are both named A"),
        ([recipe(), recipe(split="train")], "have the same seed"),
        ([recipe(), recipe(-1)], "recipes[1] cannot be generated"),
    ],
)
def test_a_bad_recipe_is_named(tmp_path, listed, message):
    with pytest.raises(ParameterError, match=re.escape(message)):
        create_dataset(tmp_path / "mine", recipes=listed)
    assert not list(tmp_path.iterdir())


def test_plans_beside_files_are_scored_and_never_trusted(create, run, five):
    Path("old").mkdir()
    shutil.move(five, "old")
    claims = {"format": "plp-solution/1", "status": "optimal", "objective": 0, "lower_bound": 0}
    Path("old/five.solution.json").write_text(json.dumps(claims | {"assignment": [1, 3, 3, 2, 2]}))
    Path("old/five.plan.txt").write_text(" ".join(map(str, BETTER_PLAN)))
    Path("old/five.plan-2.json").write_text(json.dumps(claims | {"assignment": [3, 3, 2, 2, 1]}))
    outcome = create("mine --from old")
    assert "five.solution.json is left out, because it breaks 1 capacity limit" in outcome.err
    instance = plp_data.load("./mine/five")
    assert best_plan(instance).periods.tolist() == BETTER_PLAN
    assert (best_known(instance).status, best_known(instance).best) == (
        "best known",
        evaluate(instance, BETTER_PLAN).exact,
    )
    assert run("dataset", "verify", "./mine").code == 0
    Path("old/five.plan.txt").write_text("1 2")
    outcome = create("other --from old")
    assert (outcome.code, "five.plan.txt" in outcome.err, Path("other").exists()) == (3, True, False)


def test_generated_files_keep_their_recipes_if_they_regenerate(create, run, tmp_path):
    sizes = ["--k", 60, "--n", 8, "--m", 2, "--seed", 5]
    for generator in ("custom", "dated", "perfect", "planted", "random"):
        run("generate", generator, *sizes, "-o", f"random/{generator}.json")
    run(
        "generate",
        "like",
        "tiny/01",
        *sizes,
        "-o",
        "random/like.json",
        "--save-profile",
        "random/p.profile.json",
    )
    run("generate", "like", "tiny/02", *sizes, "-o", "random/orphan.json")
    run("generate", "random", *sizes, "--blind", "-o", "random/blind.json")
    Path("random/perfect.solution.json").unlink()
    plp_data.write_instance(
        plp_data.read_instance("random/random.json").replace(capacity=10**6), "random/edited.json"
    )
    outcome = create(f"mine --from {tmp_path / 'random'}")
    kept = {stem for stem, line in recipes("mine").items() if line.get("generator")}
    assert kept == {"custom", "dated", "like", "perfect", "planted", "random"}
    assert "edited gets no recipe" in outcome.err
    assert "orphan gets no recipe, because its profile is not in the folder" in outcome.err
    assert best_known("./mine/perfect").status == "optimal"
    assert readme_command("mine")[-2:] == ["--from", "random"]
    assert run("dataset", "verify", "./mine").code == 0


def test_the_names_of_files_become_safe_on_windows(create, run, five):
    Path("old").mkdir()
    for name in ("a b", "A?b", "con", "週"):
        shutil.copy(five, f"old/{name}.json")
    assert "a b is named " in create("'my set' --from old").err
    assert len({stem.casefold() for stem in recipes("my set")} - {"con"}) == 4
    assert run("dataset", "verify", "./my set").code == 0


def test_an_order_books_other_columns_are_not_published(create, run):
    Path("old").mkdir()
    Path("book.csv").write_text("order,product,quantity,priority,customer\n1,A,4,1,Acme\n2,A,5,2,Bolt Ltd\n")
    assert run("import", "orders", "book.csv", "--periods", 2, "-o", "old/book.json").code == 0
    assert "Acme" in Path("old/book.json").read_text()
    assert "without the order book's other columns" in create("mine --from old").err
    assert "Acme" not in json.dumps(plp_data.load("./mine/book").source)
