import csv

import openpyxl
import pytest

from plp_data import Instance, Product, read_instance, read_solution, write_instance

RISKY = ["=1+1", "+1", "-a", "@b", "'=1+1", "007", 'say "é", twice', "bell\a", "_x0007_", "two\nlines"]


@pytest.fixture
def risky(run, tmp_path):
    count = len(RISKY)
    products = map(Product, RISKY)
    instance = Instance(
        periods=count, ids=RISKY, demands=[1] * count, product_indices=range(count), products=products
    )
    write_instance(instance, tmp_path / "x.json")
    (tmp_path / "plan").write_text(str(list(range(count, 0, -1))))
    return instance


def csv_cells(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_a_plan_is_read_back_whatever_its_ids(run, risky, name):
    assert run("export", "x.json", "plan", "-o", name).code == 0
    assert read_solution(name, risky) == read_solution("plan", risky)


def test_no_cell_is_a_formula(run, risky, tmp_path):
    for name in ("out.csv", "out.xlsx"):
        run("export", "x.json", "plan", "-o", name)
    cells = [
        cell for name in ("out.csv", "out.loads.csv") for row in csv_cells(tmp_path / name) for cell in row
    ]
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]
    kinds = {
        cell.value: cell.data_type
        for sheet in openpyxl.load_workbook("out.xlsx")
        for row in sheet
        for cell in row
    }
    assert kinds["=1+1"] == "s"
    assert "f" not in kinds.values()


def test_a_plan_is_in_the_users_units(run, tmp_path):
    (tmp_path / "book.csv").write_text("id;item;qty;prio\na;A;1,25;2\nb;B;3;1\n")
    (tmp_path / "plan").write_text("2\n1\n")
    run("import", "orders", "book.csv", "--periods", 2, "--low-is-urgent", "--capacity", "3.5")
    run("export", "book.json", "plan", "-o", "out.csv")
    assert csv_cells(tmp_path / "out.csv")[1:] == [["b", "B", "3", "1", "1"], ["a", "A", "1.25", "2", "2"]]
    assert csv_cells(tmp_path / "out.loads.csv") == [
        ["period", "total", "A", "B"],
        ["1", "3", "0", "3"],
        ["2", "1.25", "1.25", "0"],
        ["target", "2.125", "0.625", "1.5"],
        ["capacity", "3.5", "", ""],
    ]


def test_an_instance_survives_a_trip_through_csv(run, risky):
    run("export", "x.json", "-o", "orders.csv")
    assert run("import", "orders", "orders.csv", "--periods", risky.n).code == 0
    assert read_instance("orders.json").sha256 == risky.sha256


def test_minizinc_data(run, five, tmp_path):
    run("export", five, "-o", "x.dzn")
    lines = (tmp_path / "x.dzn").read_text().splitlines()
    assert {
        "product_capacity = [5, 20];",
        "product = [1, 2, 1, 2, 1];",
        "weight_denominator = [1, 1, 3];",
    } < set(lines)


def test_a_missing_extra_names_the_install_command(run, five, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    outcome = run("export", five, "-o", "x.xlsx")
    assert outcome.code == 2
    assert 'pip install ".[excel]"' in outcome.err
