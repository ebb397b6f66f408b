import subprocess

import openpyxl
from support import PLP_DATA

import plp_data


def test_solve_shows_no_bound_where_no_plan_is_feasible(tmp_path):
    for capacity, shown in (3, False), (4, True):
        path = tmp_path / f"{capacity}.json"
        plp_data.write_instance(plp_data.Instance(periods=2, demands=[4, 3], capacity=capacity), path)
        printed = subprocess.run(
            [*PLP_DATA, "solve", path], capture_output=True, text=True, cwd=tmp_path
        ).stdout
        assert "objective" in printed
        assert ("lower bound" in printed) == shown


def test_a_heading_stands_on_the_side_of_its_cells(tmp_path):
    instance = plp_data.Instance(periods=2, demands=[4, 3], labels=["2027-01-04", "2027-01-11"])
    plp_data.export(instance, [1, 2], path=tmp_path / "plan.xlsx")
    header = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Plan"][1]
    assert [cell.value for cell in header if cell.alignment.horizontal == "right"] == [
        "quantity",
        "priority",
        "period",
    ]
