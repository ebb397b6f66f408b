"""Plans in the form that 1.1.0 exported serve as the last plan, and a workbook's doubts are passed on."""

import pytest

from plp_data import import_orders, write_instance

PLAN = "order,product,quantity,priority,period"


@pytest.fixture
def replan(tmp_path):
    def run(header, book, plan):
        (tmp_path / "book.csv").write_text("\n".join([header, *book]))
        if isinstance(plan, list):
            (tmp_path / "plan.csv").write_text("\n".join([f"{PLAN},{header}", *plan]))
            plan = tmp_path / "plan.csv"
        return import_orders(tmp_path / "book.csv", 4, from_date="2027-04-05", period="week", previous=plan)

    return run


def test_row_numbers_match_through_the_order_column_and_its_blank_cells(replan):
    plan = [
        "row 5,Nut,8,0,2027-04-05,,Nut,8",
        "row 2,Bolt,5,0,2027-04-05,M1,Bolt,5",
        "row 3,Nut,8,0,2027-04-12,,Nut,8",
        "row 4,Bolt,7,0,2027-04-19,M2,Bolt,7",
        "row 6,Bolt,9,0,2027-04-26,M3,Bolt,9",
    ]
    plan = [f"{row},2027-05-14" if ",M" in row else f"{row}," for row in plan]
    new = replan("MO,SKU,Qty,Due", ["M2,Bolt,7,2027-05-14", ",Nut,8,", "M3,Bolt,9,2027-05-14"], plan)
    assert (new.instance.ids, new.instance.previous.tolist()) == (("M2", "M2#2", "M3"), [3, 1, 4])
    assert new.warnings == []


def test_a_count_of_the_rows_is_not_matched_where_there_are_order_numbers(replan):
    plan = [f"{n},Bolt,5,0,2027-04-{5 + 7 * (n - 1):02},{n},A{n},Bolt,5" for n in (1, 2, 3)]
    new = replan("id,order_id,SKU,Qty", ["1,A2,Bolt,5", "2,A3,Bolt,5", "3,A4,Bolt,5"], plan)
    assert new.instance.previous.tolist() == [2, 3, 0]


@pytest.mark.parametrize("heading", ["note", "pin"])
def test_a_column_of_the_book_tells_lines_apart_whatever_its_name(replan, heading):
    plan = ["A,Bolt,5,0,2027-04-05,A,Bolt,5,x", "A#2,Bolt,5,0,2027-04-19,A,Bolt,5,y"]
    new = replan(f"Job,SKU,Qty,{heading}", ["A,Bolt,5,y"], plan)
    assert (new.instance.previous.tolist(), new.warnings) == ([3], [])
    assert {"pinned", "notes"}.isdisjoint(new.choices)


@pytest.mark.parametrize(("fault", "says"), [("sheet", "is hidden"), ("formula", "Formulas"), ("row", None)])
def test_doubts_about_the_last_plans_workbook(replan, run, tmp_path, fault, says):
    workbook = pytest.importorskip("openpyxl").Workbook()
    workbook.active.append(["Ask the foreman"])
    sheet = workbook.create_sheet("Plan")
    sheet.append([*PLAN.split(","), "pin"])
    sheet.append(["A", "Bolt", 5, 0, "2027-04-12", "=1=1" if fault == "formula" else None])
    sheet.sheet_state = "hidden" if fault == "sheet" else "visible"
    sheet.row_dimensions[2].hidden = fault == "row"
    workbook.save(tmp_path / "plan.xlsx")
    new = replan("Job,SKU,Qty", ["A,Bolt,5"], tmp_path / "plan.xlsx")
    assert [says in warning for warning in new.warnings] == ([True] if says else [])
    write_instance(new.instance, tmp_path / "new.json")
    assert (says or "") in (said := run("score", "new.json", "plan.xlsx").err) and bool(said) == bool(says)
