"""The cells tell the order number from a row's key, and from codes that are no order's."""

import re
import shlex

import pytest

from plp_data import InputError, import_orders


@pytest.fixture
def book(tmp_path):
    def write(header, cells):
        (tmp_path / "book.csv").write_text("\n".join([header, *cells.split()]), encoding="utf-8")
        return tmp_path / "book.csv"

    return write


def column(imported, role):
    named = re.search('"(.*?)"', imported.choices[role])
    return named and named[1]


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("id,order_id", "1,71 2,72 3,75 4,76", "order_id"),
        ("id,Auftragsnummer", "K5,A1 K6,A1 K7,A2 K8,A2", "Auftragsnummer"),
        ("ID,Sales order", "1,S4 2,S4 3,S5 4,S7", "Sales order"),
        ("ID,Sales order", "W5,S4 W6,S4 W7,S5 W8,S7", "ID"),
        ("ID,PO number", "W5,S4 W6,S4 W7,S5 W8,S7", "ID"),
        ("id,order_id", "K5,A1 K6,A2 K7,A3 K8,A4", "id"),
        ("id,order_id", "1,A1 2, 3, 4,A4", "id"),
        ("id,order", "1,1 2,2 3,3 4,4", "id"),
        ("Lfd. Nr.,x", "1,a 2,a 3,a 4,a", None),
        ("No,x", "1,a 2,a 3,a 4,a", None),
        ("No,x", "71,a 74,a 75,a 79,a", "No"),
        *[
            (f"{name},x", "K7,a K9,a K5,a K3,a", None)
            for name in ("Sales office", "Ordered by", "Order reason", "Zip code", "Drawing no")
        ],
    ],
)
def test_which_column_is_the_order_number(book, header, cells, expected):
    rows = " ".join(f"{row},Bolt,{10 + 7 * place}" for place, row in enumerate(cells.split()))
    assert column(import_orders(book(f"{header},Product,Qty", rows), 2), "id") == expected


@pytest.mark.parametrize(
    "name", ["Style Number", "model_id", "Código modelo", "Número de parte", "Beschreibung"]
)
def test_a_last_resort_for_the_product_may_be_numbered(book, name):
    assert column(import_orders(book(f"Order,{name},Qty", "A,K1,4 B,K2,5"), 2), "product") == name


def test_the_first_suggestion_is_the_planned_quantity_and_works(book):
    path = book("Order,Product,Anzahl B,QtyProduced,Qty planned finished", "A,Bolt,0,2,40 B,Nut,0,3,50")
    with pytest.raises(InputError) as refusal:
        import_orders(path, 2)
    first = re.findall("demand=(.*)", str(refusal.value))[0]
    assert import_orders(path, 2, demand=shlex.split(first)[0]).instance.demands.tolist() == [40, 50]
    assert '"Anzahl B", with' not in str(refusal.value)


@pytest.mark.parametrize(("encoding", "expected"), [("utf-8", "Größe"), ("ascii", "3")])
def test_a_name_that_the_locale_lacks_is_suggested_by_its_number(book, monkeypatch, encoding, expected):
    monkeypatch.setattr("sys.getfilesystemencoding", lambda: encoding)
    with pytest.raises(InputError, match=f"demand=.?{expected}"):
        import_orders(book("Order,Product,Größe", "A,Bolt,40 B,Nut,50"), 2)
