"""Orders keep their identity from one plan to the next."""

from pathlib import Path

import pytest

from plp_data import InputError, Instance, export, import_orders, read_instance, read_solution

openpyxl = pytest.importorskip("openpyxl")

CASES = Path(__file__).parents[2] / "fixtures" / "weeks"
FORMS = pytest.mark.parametrize("ending", ["csv", "xlsx"])
LINES = "Order,Line,Product,Quantity"
PLAIN = "Order,Product,Quantity"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, *lines):
    Path(name).write_text("\n".join(lines))
    return name


def weeks(book, start="2027-04-05", **options):
    return import_orders(book, 4, from_date=start, period="week", **options)


def a_week_later(header, before, plan, after, ending="csv", first=(), **options):
    old = weeks(write("a.csv", header, *before), **dict(first)).instance
    export(old, plan, path=f"old.{ending}")
    return weeks(write("b.csv", header, *after), "2027-04-12", previous=f"old.{ending}", freeze=1, **options)


def previous(imported):
    return imported.instance.previous.tolist()


def workbook(name, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save(name)
    return name


@FORMS
def test_a_new_line_is_not_taken_for_a_finished_one(ending):
    export(weeks(CASES / "order-lines/old.csv", deadlines=True).instance, [1, 2], path=f"old.{ending}")
    new = weeks(CASES / "order-lines/book.csv", "2027-04-12", deadlines=True, previous=f"old.{ending}")
    assert (new.instance.ids, previous(new), new.warnings) == (("4711", "4711#2"), [1, 0], [])
    assert "1 new, 1 gone" in new.choices["previous"]


@pytest.mark.parametrize("heading", ["Line", "Pos.", "SO line no", "OrderLineNumber", "Ligne", "Item"])
def test_the_line_number_decides(heading):
    before, after = ["7,010,Bolt,5", "7,020,Bolt,9", "8,010,Nut,1"], ["7,020,Bolt,5", "8,020,Nut,1"]
    assert previous(a_week_later(f"Order,{heading},Product,Quantity", before, [2, 3, 2], after)) == [2, 0]


def test_the_plans_headings_may_be_in_capitals():
    write("old.csv", "ORDER,PRODUCT,QUANTITY,PERIOD,LINE", "7,Bolt,5,1,10", "7#2,Bolt,5,2,20")
    book = write("b.csv", LINES, "7,20,Bolt,5", "7,30,Bolt,5")
    assert previous(import_orders(book, 2, previous="old.csv")) == [2, 0]


def test_a_column_that_counts_rows_or_money_is_no_line_number():
    before, after = ["A,1,Bolt,5", "B,2,Bolt,9", "C,3,Nut,1"], ["B,1,Bolt,9", "C,2,Nut,1"]
    assert previous(a_week_later("Order,Pos,Product,Quantity", before, [1, 2, 3], after)) == [1, 2]
    header = "Order,Line total,Product,Quantity"
    assert previous(a_week_later(header, ["A,50,Bolt,5"], [2], ["A,55,Bolt,5"], "xlsx")) == [1]


def test_a_changed_production_line_is_not_silent():
    new = a_week_later(LINES, ["A,1,Bolt,5", "B,1,Nut,5"], [2, 2], ["A,2,Bolt,5", "B,1,Nut,5"])
    assert 'only the column "Line" has changed for 1 order ("A")' in new.warnings[0]


@pytest.mark.parametrize("ids", [("PO#1", "PO#2", "PO#3"), ("7/L1", "7/L2", "7/L3")])
def test_the_books_own_endings_mark_no_lines_or_lots(ids):
    rows = [f"{name},Bolt,5" for name in ids]
    assert previous(a_week_later(PLAIN, rows[:2], [2, 3], rows[1:])) == [2, 0]


@FORMS
@pytest.mark.parametrize(("then", "now"), [("Order", "Order,Line"), ("Order,Line", "Order")])
def test_the_id_gains_or_loses_the_line_number(ending, then, now):
    before, after = ["7,10,Bolt,5", "7,20,Bolt,5", "8,,Nut,1"], ["7,20,Bolt,5", "7,30,Bolt,5", "8,,Nut,1"]
    new = a_week_later(LINES, before, [1, 2, 3], after, ending, first={"id": then}, id=now)
    assert (previous(new), new.warnings) == ([1, 0, 2], [])


@FORMS
def test_similar_ids(ending):
    case = CASES / "similar-ids"
    export(weeks(case / "week1.csv", "2027-01-04").instance, [2, 3], path=f"old.{ending}")
    new = weeks(case / "week2.csv", "2027-01-11", previous=f"old.{ending}", freeze=1)
    assert previous(new) == [2, 0] and "1 new, 1 gone" in new.choices["previous"]
    assert ['"4711.10" may be "4711.1"' in text for text in new.warnings] == [True] * (ending == "csv")
    with pytest.raises(InputError, match='no id "4711.1"'):
        read_solution(f"old.{ending}", weeks(case / "week2.csv", "2027-01-04").instance)


@pytest.mark.parametrize(
    ("name", "row", "other", "matches"),
    [
        ("007", "7,A,5", "x", True),
        ("7", "7.0,A,5", "x", True),
        ("007", "7,A,4", "x", True),
        ("007", "7,A,5", "008", False),
        ("007", "7,B,5", "x", False),
        ("1.10", "1.1,A,5", "x", True),
        ("1.10", "1.1,A,4", "x", False),
        ("1.10", "1.1,A,5", "1.20", False),
    ],
)
def test_a_csv_id_matches_loosely_unless_other_cells_speak_against_it(name, row, other, matches):
    write("old.csv", "order,product,quantity,period", f"{row},2", f"{other},A,5,1")
    book = write("b.csv", PLAIN, f"{name},A,5", f"{other},A,5")
    assert previous(import_orders(book, 2, previous="old.csv")) == [2 if matches else 0, 1]
    instance = import_orders(book, 2).instance
    if matches:
        assert read_solution("old.csv", instance).periods.tolist() == [2, 1]
    else:
        with pytest.raises(InputError, match="unknown order"):
            read_solution("old.csv", instance)


@pytest.mark.parametrize(("cell", "period"), [(7, 2), ("7", 0)])
def test_only_a_workbooks_number_matches_loosely(cell, period):
    old = workbook("old.xlsx", Plan=[("order", "period"), (cell, 2), ("008", 1)])
    book = write("b.csv", PLAIN, "007,A,5", "008,A,5")
    assert previous(import_orders(book, 2, previous=old)) == [period, 1]


@pytest.mark.parametrize("id", ["Order", "Order,Line"])
def test_a_respelled_order_with_several_lines(id):
    header = "order,product,quantity,priority,period,Order (book),Line"
    write("old.csv", header, "7,Bolt,5,0,1,7,10", "007#2,Nut,9,0,2,7,20")
    book = write("b.csv", LINES, "007,10,Bolt,5", "007,20,Nut,9")
    assert previous(import_orders(book, 2, previous="old.csv", id=id)) == [1, 2]


def test_a_renumbered_order_is_named_by_both_numbers():
    case = CASES / "renumbered"
    (warning,) = weeks(case / "book.csv", "2027-01-11", previous=case / "old.csv", freeze=1).warnings
    assert '"WH/MO/00012-002" may be "WH/MO/00012"' in warning


@pytest.mark.parametrize(
    ("then", "now", "warns"),
    [
        ("4711", "4711A,Nut", True),
        ("4711", "R-4711,Nut", True),
        ("4711-B", "4711,Nut", True),
        ("MO012-002", "MO012-003,Nut", True),
        ("4711", "4711A,Bolt", False),
        ("4711", "47110,Nut", False),
        ("4711", "4712,Nut", False),
    ],
)
def test_what_looks_renumbered(then, now, warns):
    new = a_week_later(PLAIN, [f"{then},Nut,5", "x,Nut,5"], [2, 3], [f"{now},4", "x,Nut,5"])
    assert ["renumbered" in text for text in new.warnings] == [True] * warns


@FORMS
@pytest.mark.parametrize(
    ("then", "old_lot", "plan", "now", "max_lot", "periods"),
    [
        (100, 100, [2], 250, 100, [1, 1, 1]),
        (100, None, [2], 100, 50, [1, 1]),
        (200, 100, [2, 2], 200, None, [1]),
        (200, 100, [2, 2], 300, 100, [1, 1, 1]),
        (200, 100, [3, 2], 300, 100, [2, 1, 2]),
        (200, 100, [2, 3], 200, 50, [1, 1, 2, 2]),
        (200, 50, [2, 3, 3, 2], 200, 100, [1, 2]),
        (200, 100, [1, 2], 100, 50, [1, 1]),
        (200, 100, [1, 2], 100, None, [1]),
        (2.5, 1.5, [2, 3], 2.5, 0.7, [1, 1, 2, 2]),
    ],
)
def test_a_freeze_survives_another_split(ending, then, old_lot, plan, now, max_lot, periods):
    first = {"max_lot": old_lot}
    new = a_week_later(PLAIN, [f"7,A,{then}"], plan, [f"7,A,{now}"], ending, first, max_lot=max_lot)
    assert previous(new) == periods
    assert [latest == 1 for latest in new.instance.latest] == [period == 1 for period in periods]
    assert f"0 new, {plan.count(1)} gone" in new.choices["previous"]


def test_a_lot_whose_row_was_deleted_is_new():
    export(weeks(write("a.csv", PLAIN, "7,A,300"), max_lot=100).instance, [1, 2, 3], path="old.csv")
    write("old.csv", *Path("old.csv").read_text().splitlines()[:-1])
    assert previous(weeks("a.csv", max_lot=100, previous="old.csv")) == [1, 2, 0]


@FORMS
@pytest.mark.parametrize("book_columns", [True, False])
def test_a_postponed_line_is_not_taken_for_a_planned_one(ending, book_columns):
    header, rows = f"{PLAIN},Due date", ["7,A,100,2027-04-09", "7,A,100,2027-09-01", "8,A,300,2027-04-30"]
    options = {"deadlines": True, "max_lot": 100, "capacity": 100, "book_columns": book_columns}
    first = options | {"overload": "postpone"}
    new = a_week_later(header, rows, [1, 2, 3, 4], rows[1:], ending, first, **options)
    assert (previous(new), new.warnings) == ([0, 1, 2, 3], [])
    assert "1 new, 1 gone" in new.choices["previous"]


@FORMS
def test_a_planned_line_is_not_taken_for_a_postponed_one(ending):
    header, options = f"{PLAIN},Due date,Remark", {"deadlines": True, "capacity": 100}
    rows = ["7,A,100,2027-09-01,a", "7,A,100,2027-04-16,a", *(f"{n},A,100,2027-04-30,a" for n in "xyz")]
    first = options | {"overload": "postpone"}
    new = a_week_later(header, rows, [2, 1, 3, 4], ["7,A,100,2027-04-16,b"], ending, first, **options)
    assert previous(new) == [1]


@FORMS
def test_a_plan_of_release_1_1_0(ending):
    rows = ["007,20,Bolt,100,2027-04-30,", "007,30,Bolt,100,2027-04-30,", "4711.10,10,Nut,250.5,2027-04-30,"]
    book, plan = write("b.csv", f"{LINES},Due date,Note", *rows), CASES / f"plan-of-1.1.0/plan.{ending}"
    new = weeks(book, "2027-04-12", previous=plan, freeze=1, max_lot=150, deadlines=True)
    assert (previous(new), new.warnings) == ([1, 0, 1, 2], [])


def test_a_books_own_note_keeps_its_heading():
    export(weeks(write("a.csv", f"{PLAIN},Note,pin", "7,A,5,hello,12")).instance, [1], path="plan.csv")
    assert Path("plan.csv").read_text().splitlines()[0].endswith(",Note,pin (book),pin,note")


def test_two_plan_sheets_are_refused_by_name():
    case, both = CASES / "two-plan-sheets", r'"Plan" and "Plan \(2\)".*"A3"'
    with pytest.raises(InputError, match=both):
        read_solution(case / "plan.xlsx", read_instance(case / "w1.json"))
    with pytest.raises(InputError, match=both):
        weeks(case / "w2.csv", "2027-01-11", previous=case / "plan.xlsx")


def test_only_a_visible_copy_that_differs_is_a_rival():
    instance = weeks(write("a.csv", PLAIN, "7,A,5", "8,A,5")).instance
    export(instance, [1, 2], path="plan.xlsx")
    export(instance, [1, 2], path="fresh.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")

    def read():
        book.save("plan.xlsx")
        return read_solution("plan.xlsx", instance).periods.tolist()

    plan = book["Plan"]
    plan.title, book["By period"].title, plan["E2"] = "Week 14", "Print", "2027-04-19"
    assert read() == [3, 2]
    copy = book.copy_worksheet(plan)
    assert read() == [3, 2]
    copy.cell(2, copy.max_column, "a note")
    with pytest.raises(InputError, match="both look like the plan"):
        read()
    copy.sheet_state = "hidden"
    assert read() == [3, 2]
    book = openpyxl.load_workbook("fresh.xlsx")
    del book["Plan"]
    with pytest.raises(InputError, match='no sheet "Plan"'):
        read()


def test_a_pasted_order_book_is_no_rival():
    name = workbook("p.xlsx", Book=[("Order", "Quantity"), ("a", 5)], Mine=[("Order", "Week"), ("a", 2)])
    assert read_solution(name, Instance(periods=2, ids=["a"], demands=[5])).periods.tolist() == [2]


@pytest.mark.parametrize("day_first", [True, None])
@pytest.mark.parametrize(("start", "first"), [("2027-01-04", [1, 2]), ("2027-01-05", [0, 1])])
def test_short_years(day_first, start, first):
    book, plan = CASES / "short-years/book.csv", CASES / "short-years/plan-ddmmyy.csv"
    new = import_orders(book, 28, from_date=start, period="day", previous=plan, day_first=day_first)
    assert previous(new)[:2] == first and all(previous(new)[1:])


def test_the_stated_sequence_settles_the_last_plans_dates():
    write("old.csv", "order,period", "a,02/03/27", "b,03/02/27")
    book = write("b.csv", PLAIN, "a,A,5", "b,A,5")
    options = {"from_date": "2027-02-01", "period": "day", "workdays": "Mon-Sun", "previous": "old.csv"}
    assert previous(import_orders(book, 40, day_first=True, **options)) == [30, 3]
    assert previous(import_orders(book, 40, day_first=False, **options)) == [3, 30]
    with pytest.raises(InputError, match="day_first=True or"):
        import_orders(book, 40, **options)


def test_a_new_line_of_a_joined_id_is_not_taken_for_a_renumbered_one():
    before, after = ["SO100,10,Bolt,5", "SO200,10,Nut,5"], ["SO100,20,Bolt,5", "SO200,10,Nut,5"]
    new = a_week_later(LINES, before, [1, 2], after, first={"id": "Order,Line"}, id="Order,Line")
    assert (previous(new), new.warnings) == ([0, 1], [])
