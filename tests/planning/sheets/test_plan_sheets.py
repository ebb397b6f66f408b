import csv
import json
import shutil
import subprocess
from fractions import Fraction

import openpyxl
import pytest
from support import ROOT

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
    assert csv_cells(tmp_path / "out.csv")[1:] == [
        ["b", "B", "3", "1", "1", "b", "B", "3", "1"],
        ["a", "A", "1.25", "2", "2", "a", "A", "1,25", "2"],
    ]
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


def sheet_values(name):
    return [list(row) for row in openpyxl.load_workbook("out.xlsx")[name].values]


def test_a_workbook_keeps_every_digit_of_a_priority(run):
    short, long = [10**15 - 1, 1 - 10**15], [10**15 + 1, 2**62, 2**62 + 1, 2**63 - 2, 2 - 2**63]
    instance = Instance(periods=2, demands=[10**12 - 1] * 7, priorities=short + long)
    write_instance(instance, "x.json")
    assert run("export", "x.json", "-o", "out.xlsx").code == 0
    assert [row[3] for row in sheet_values("Orders")[1:]] == short + list(map(str, long))
    assert run("import", "orders", "out.xlsx", "--periods", 2).code == 0
    assert read_instance("out.json").sha256 == instance.sha256


def test_a_workbook_keeps_every_digit_of_loads_targets_and_capacities(run, tmp_path):
    instance = Instance(periods=2, demands=[10**12 - 1] * 2001, capacity=10**30 + 1)
    write_instance(instance, "x.json")
    (tmp_path / "plan").write_text("1\n" * 2000 + "2\n")
    assert run("export", "x.json", "plan", "-o", "out.xlsx").code == 0
    totals = [row[1] for row in sheet_values("Loads")[1:]]
    assert totals == ["1999999999998000", 999999999999, "1000499999998999.5", str(10**30 + 1)]
    assert read_solution("out.xlsx", instance) == read_solution("plan", instance)


@pytest.mark.parametrize(
    ("capacity", "cell"),
    [("9.3", 9.3), ("9.00000000000001", 9.00000000000001), ("9.000000000000001",) * 2],
)
def test_a_fractional_capacity_is_exported_exactly(run, tmp_path, capacity, cell):
    write_instance(Instance(periods=3, demands=[1, 1, 2], capacity=Fraction(capacity)), "x.json")
    (tmp_path / "plan").write_text("1\n2\n3\n")
    for name in ("out.csv", "out.xlsx"):
        assert run("export", "x.json", "plan", "-o", name).code == 0
    assert [row[1] for row in sheet_values("Loads")[-2:]] == [1.33333333333333, cell]
    assert csv_cells(tmp_path / "out.loads.csv")[-1][1] == capacity


@pytest.mark.parametrize("weight", [2**63, f"1/{2**63}", "9" * 60, "0.1234567890123456789"])
def test_a_weight_past_minizincs_integers_is_refused(run, five, tmp_path, weight):
    outcome = run("export", five, "-o", "x.dzn", "--weights", f"1,{weight},1")
    assert outcome.code == 3
    assert "the weight of g2" in outcome.err
    assert not (tmp_path / "x.dzn").exists()


@pytest.mark.skipif(not shutil.which("minizinc"), reason="MiniZinc is not installed")
def test_minizinc_reads_the_largest_numbers_with_the_manuals_declarations(run, tmp_path):
    most = 2**63 - 1
    instance = Instance(periods=2, demands=[10**12] * 2, priorities=[most, -most], capacity=10**30)
    write_instance(instance, "x.json")
    assert run("export", "x.json", "-o", "x.dzn", "--weights", f"{most},1/{most},0").code == 0
    declarations = (ROOT / "docs" / "formats.md").read_text("utf-8").split("```minizinc")[1].split("```")[0]
    output = "output [show(priority ++ weight_numerator ++ weight_denominator ++ [capacity])];"
    (tmp_path / "x.mzn").write_text(declarations + output)
    printed = subprocess.check_output(["minizinc", "x.mzn", "x.dzn"], text=True).splitlines()[0]
    assert json.loads(printed) == [most, -most, most, 1, 0, 1, most, 1, 2 * 10**12]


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
