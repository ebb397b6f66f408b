"""Shipped quantities, weeks that do not exist, and odd totals and pivots. A bar ends a line."""

import shlex

import pytest

from plp_data import InputError


def book_with(name, cells, quantity="Qty"):
    rows = zip("ABCD", (500, 120, 80, 60), cells.split("/"), strict=True)
    return f"Order;Item;{quantity};{name}|" + "|".join(f"{o};Bolt;{q};{cell}" for o, q, cell in rows)


def of_shipments(book):
    return [warning for warning in book.warnings if "already shipped" in warning]


@pytest.mark.parametrize(
    "name",
    [
        "quantity_shipped",
        "QTYSHIPPED",
        "DeliveredQty",
        "Delivered",
        "Produced (pcs)",
        "Shipped to date",
        "Gelieferte Menge",
        "Qté livrée",
        "Cantidad entregada",
    ],
)
@pytest.mark.parametrize("cells", ["500/120/0/20", "510,0/120,0//20,5", "500 pcs/120 pcs/-/20 pcs"])
def test_shipped_lines_are_counted(read, name, cells):
    (warning,) = of_shipments(read(book_with(name, cells)))
    assert warning.startswith("rows 2, 3, 5: ")
    assert "of 4 lines, 2 are already shipped or made in full and 1 in part" in warning


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Qty shipped", "0/0.00//0"),
        ("Shipped", "1/0/1/0"),
        ("Shipped", "yes/no/yes/no"),
        ("Shipped", "2027-01-04///2027-01-05"),
        ("Shipped", "04.01.2027///05.01.2027"),
        ("Date shipped", "46391/46392//"),
        ("Shipped", "20270104/20270105//"),
        ("Week shipped", "3/4//5"),
        ("% delivered", "100/100/0/60"),
        ("Invoiced amount", "1250/300/0/50"),
        ("Qty not shipped", "500/120/0/20"),
        ("Qty to be delivered", "500/120/0/20"),
    ],
)
def test_other_columns_are_no_shipments(read, name, cells):
    assert not of_shipments(read(book_with(name, cells)))


@pytest.mark.parametrize(
    "quantity", ["Open qty", "Restmenge", "Qty (outstanding)", "Unshipped", "Qty invoiced"]
)
def test_nothing_is_said_if_the_quantity_is_not_the_ordered_one(read, quantity):
    assert not read(book_with("Qty shipped", "500/120/0/20", quantity), demand=3).warnings


def test_the_cells_may_show_that_the_quantity_is_the_open_one(read):
    assert not read("Item,Ordered,Shipped,Make|Bolt,50,20,30|Nut,9,0,9", demand="Make").warnings


def test_rows_that_are_left_out_do_not_count(read):
    text = "Order,Item,Qty,Shipped|1,Bolt,50,50|2,Nut,9,0|3,Nut,8,0|Total,,67,50"
    assert "of 3 lines, 1 is" in of_shipments(read(text))[0]
    assert not read(text, where="Shipped=0").warnings


@pytest.mark.parametrize("nothing", ["0", "0.00", ""])
def test_the_cure_can_be_pasted(run, tmp_path, nothing):
    text = f"Order,Item,Qty,Shipped,Still owed\n1,Bolt,50,50,{nothing}\n2,Nut,9,2,7\n3,Nut,8,0,8\n"
    (tmp_path / "book.csv").write_text(text)
    command = ("import", "orders", "book.csv", "--periods", 2, "--force")
    cure = run(*command).err.partition("plan what is open with ")[2]
    outcome = run(*command, "--strict", *shlex.split(cure))
    assert "2 orders, 1 product, total quantity 15" in outcome.out, outcome.err


@pytest.mark.parametrize("calendar", [{}, {"from_date": "2026-12-21", "period": "week", "deadlines": True}])
@pytest.mark.parametrize(
    "form", ["W{week} 20{year}", "20{year}-W{week}", "KW {week}/{year}", "{week}/20{year}", "{week}/{year}"]
)
def test_week_53_of_a_year_without_it(read, form, calendar):
    weeks = [form.format(week=w, year=y) for w, y in (("52", 26), ("53", 27), ("53", 26), ("01", 27))]
    with pytest.raises(InputError, match=r"(?s)1 row .*row 3: .*2027 has 52 weeks and no week 53.*2026-W53"):
        read("Item,Qty,Due week|" + "|".join(f"Bolt,5,{week}" for week in weeks), **calendar)


@pytest.mark.parametrize(
    "text",
    [
        "Artikel;Menge|Bolt;40|Bolt;30|Nut;15|Ges.;85",
        "Artikel;Menge|Bolt;40|Bolt;30|Bolt Ges.;70|Nut;15|Nut Ges.;15|GES.:;85",
        "Auftrag;Artikel;Menge|1;Bolt;40|2;Bolt;30|;Ges. Bolt;70|3;Nut;15|;Ges. Nut;15",
        "Row Labels,Sum of Qty|Bolt,40|Cap,30|Nut,15|(blank),|Grand Total,85",
    ],
)
def test_rows_that_are_no_orders(read, text):
    assert read(text, strict=True).instance.demands.tolist() == [40, 30, 15]


def test_a_product_after_an_equal_total_is_kept(read):
    book = read("Product,Quantity|Bolt,40|Bolt,30|Bolt Total,70|Total Care,70|Nut,15")
    assert book.instance.demands.tolist() == [40, 30, 70, 15]
    assert [warning[:23] for warning in book.warnings] == ["row 5: read as an order"]


@pytest.mark.parametrize("ending", ["", "|Grand Total,,85"])
def test_a_pivot_with_one_blank_product(read, ending):
    book = read(f"Product,Due date,Quantity|Bolt,2027-01-07,40|,2027-01-14,30|Nut,2027-01-07,15{ending}")
    assert [order.product for order in book.instance.orders] == ["Bolt", "Bolt", "Nut"]
    assert [warning[:27] for warning in book.warnings] == ["row 3: the product is blank"]


@pytest.mark.parametrize("rows", [",2027-01-07,30|Nut,2027-01-07,15", ",2027-01-14,3|Nut,,15|Bolt,,1"])
def test_one_blank_product_in_a_plain_list_is_a_slip(read, rows):
    with pytest.raises(InputError, match="row 3: no product"):
        read(f"Product,Due date,Quantity|Bolt,2027-01-07,40|{rows}")
