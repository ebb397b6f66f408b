import inspect
from datetime import date
from fractions import Fraction
from pathlib import Path

import pytest

from plp_data import import_orders, read_instance
from plp_data.model.errors import InputError, ParameterError
from plp_data.planning.plant_file.keys import KINDS
from plp_data.planning.records.decisions import decisions_of

BOOK = "Order,Line,Product,Quantity,Due,Team\nA,1,Bolt,40,2027-04-16,N\nB,1,Nut,40,2027-04-30,S\n"
PLANT = """
from = 2027-04-05
period = "week"
periods = 3
capacity = 20
per-day = true
deadlines = true
closed = [2027-04-06, "2027-04-19..2027-04-21"]
freeze = 1
stability = 0.5

[product-capacity]
Bolt = 10.5
Nut = 12
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("book.csv").write_text(BOOK)
    Path("plant.toml").write_text(PLANT)
    Path("old.csv").write_text("order,period\nA,2027-04-05\nB,2027-04-12\n")


@pytest.fixture
def command(run):
    return lambda *options: run("import", "orders", "book.csv", "--force", *options)


def load(text=PLANT, **keywords):
    Path("plant.toml").write_text(text, "utf-8")
    return import_orders("book.csv", plant="plant.toml", **keywords)


def test_every_keyword_has_a_key():
    own = {"path", "plant", "save_plant", "overwrite", "progress"}
    assert set(inspect.signature(import_orders).parameters) - own == set(KINDS)


def test_a_file_gives_what_the_options_give(command):
    options = """--from 2027-04-05 --period week --periods 3 --capacity 20 --per-day --deadlines
        --closed 2027-04-06 --closed 2027-04-19..2027-04-21
        --product-capacity Bolt=10.5 --product-capacity Nut=12"""
    assert command(*options.split(), "-o", "typed.json").code == 0
    outcome = command("--plant", "plant.toml", "--strict")
    assert "does not use freeze or stability" in outcome.out
    assert Path("book.json").read_bytes() == Path("typed.json").read_bytes()
    assert load("\ufeff" + PLANT.replace("\n", "\r\n")).instance == read_instance("typed.json")


def test_the_command_line_wins_with_a_default_too(command):
    options = "--no-per-day --no-deadlines --freeze 0 --capacity none --periods 2"
    outcome = command("--plant", "plant.toml", *options.split())
    instance = read_instance("book.json")
    assert (instance.capacity, instance.products[1].capacity, instance.n) == (None, 12, 2)
    assert "per-day = true, by --per-day" in outcome.out
    assert load(deadlines=False).instance.latest.tolist() == [3, 3]


def test_repeatable_options_add_to_the_file():
    imported = load(closed="2027-04-12", product_capacity=["Nut=15"], open="2027-04-20")
    assert imported.instance.shares.tolist() == [4, 4, 3]
    assert [product.capacity[0] for product in imported.instance.products] == [42, 60]
    assert '"Nut" = 12' in imported.choices["overruled"] and "2027-04-20" in imported.choices["overruled"]
    assert load(closed="none").instance.shares.tolist() == [5, 5, 5]
    assert load('periods = 2\nwhere = "Team=N"', where="team=S").instance.ids == ("B",)
    assert load('periods = 2\nwhere = "Team=N"', where="Line=1").instance.ids == ("A",)


def test_firm_and_freeze():
    assert decisions_of(load(previous="old.csv").instance)[:2] == (1, False)
    assert decisions_of(load(previous="old.csv", firm=2).instance)[:2] == (2, True)
    with pytest.raises(ParameterError, match="drop one"):
        load(previous="old.csv", firm=2, freeze=1)
    with pytest.raises(ParameterError, match="firm needs previous"):
        load(firm=2)


def test_a_given_table_wins_over_the_files_capacity_and_is_saved_so():
    Path("caps.csv").write_text("product,capacity\ntotal,30\n")
    instance = load(capacities="caps.csv", save_plant="saved.toml").instance
    assert instance.capacity == (120, 150, 60)
    assert import_orders("book.csv", plant="saved.toml").instance == instance


def test_the_files_products_need_no_order_but_a_misspelling_is_noticed():
    assert not load(PLANT + "Washer = 3").warnings
    assert 'did you mean "Bolt"' in load(PLANT.replace("Bolt", "Blot")).warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("per_day = true", 'key "per_day".*did you mean "per-day"'),
        ('per-day = "yes"', 'key "per-day": expected true or false'),
        ("capacity = true", 'key "capacity": expected a number'),
        ("capacity = -1", 'key "capacity": expected a number'),
        ("capacity = nan", 'key "capacity": expected a number'),
        ("periods = 0", 'key "periods".*1 or more'),
        ('period = "year"', 'key "period".*day, week or month'),
        ('overload = "hope"', 'key "overload".*postpone or overtime'),
        ('closed = ["2027-13-01"]', 'key "closed".*year-month-day'),
        ("closed = [2027-04-05, 7]", 'key "closed": expected a list.*got 7'),
        ("from = 08:00:00", 'key "from": expected a date'),
        ('capacities = "gone.csv"', 'key "capacities": there is no file'),
        ("period = “week”", "straight quotes"),
        ("force = true", "give it with the command"),
        ("[plant]\nperiods = 2", "no such section"),
        ("period = week", '"period = week" is not TOML'),
        ("closed = 2027-04-05..2027-04-06\n", "range in quotes"),
        ('capacities = "C:\\data\\caps.csv"\n', "single quotes"),
        ("[product-capacity]\nBolt = 1\nperiods = 2", "move it above"),
        ("[product-capacity]\nM8.5 = 1", "put it in quotes"),
        ("freeze = 1\nfirm = 2", "keep one"),
        ("day-first = true\nmonth-first = true", "keep one"),
    ],
)
def test_faults_name_the_file_the_key_and_the_cure(text, words):
    with pytest.raises(InputError, match=f"plant.toml: .*{words}"):
        load(text, periods=2)


def test_an_error_about_options_says_which_are_the_files():
    with pytest.raises(ParameterError, match="(?s)deadlines needs.*plant.toml gives .*deadlines"):
        load("periods = 2\ndeadlines = true")


def test_a_saved_file_gives_the_same_instance_from_another_folder(monkeypatch):
    odd = 'a "b" \\ \x7f é=#'
    Path("book.csv").write_text(BOOK.replace("Nut", '"{}"'.format(odd.replace('"', '""'))), "utf-8")
    Path("caps.csv").write_text("product,week,capacity\nBolt,15,0\n")
    keywords = {"from_date": date(2027, 4, 5), "period": "week", "capacities": Path("caps.csv")}
    keywords |= {"closed": [(date(2027, 4, 6), "2027-04-07")], "product_capacity": {odd: 41.125}}
    keywords |= {"previous": "old.csv", "stability": Fraction(1, 3), "book_columns": False, "demand": 4}
    first = import_orders("book.csv", 3, save_plant="sub/plant.toml", **keywords).instance
    monkeypatch.chdir("sub")
    again = import_orders("../book.csv", plant="plant.toml").instance
    assert (again, again.source) == (first, first.source)
    later = import_orders("../book.csv", plant="plant.toml", from_date="2027-04-12")
    assert "give this week's previous" in later.warnings[0]


def test_saving_writes_all_or_nothing(run):
    start = ("import", "orders", "book.csv", "--periods", 2, "--save-plant")
    assert run(*start, "new.toml", "--demand", "Weight").code != 0
    assert "--force" in run(*start, "plant.toml").err
    assert run(*start, "book.csv", "--force").code == run(*start, "book.json").code == 2
    assert sorted(path.name for path in Path().iterdir()) == ["book.csv", "old.csv", "plant.toml"]
    assert (Path("plant.toml").read_text(), Path("book.csv").read_text()) == (PLANT, BOOK)
    assert run(*start, "plant.toml", "--force", "--freeze", 1).code == 0
    assert Path("plant.toml").read_text().endswith("periods = 2\nfreeze = 1\n")


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"periods": None}, "periods is missing"),
        ({"overload": "postpone"}, "overload needs capacity"),
        ({"overload": "hope", "capacity": 1}, "postpone or overtime"),
        ({"due_until": "2027-04-20", "due": "none"}, "due_until needs due dates"),
        ({"id": []}, "the list is empty"),
    ],
)
def test_keywords_that_do_not_fit(keywords, words):
    with pytest.raises(ParameterError, match=words):
        import_orders("book.csv", **{"periods": 2} | keywords)


def test_keywords_that_need_no_calendar():
    assert import_orders("book.csv", 2, due_until="2027-04-20").instance.ids == ("A",)
    assert import_orders("book.csv", 1, capacity=40, overload="postpone").instance.k == 1
    listed, joined = (import_orders("book.csv", 2, id=id).instance for id in (["Order", 2], "Order,Line"))
    assert listed.ids == joined.ids != ("A", "B")
