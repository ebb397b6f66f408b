"""An id may be made of several columns."""

from itertools import product

import pytest

from plp_data import ParameterError, import_orders
from plp_data.planning.values.names import joined_ids

ROWS = "4711;10;Bolt;4;2027-01-05\n;20;Nut;7;\n4712;10;Bolt;5;2027-01-12\n4713;10;Nut;3;2027-01-19\n"


def imported(tmp_path, names, id):
    (tmp_path / "book.csv").write_text(f"{names};Product;Qty;Due\n{ROWS}")
    return import_orders(tmp_path / "book.csv", 2, id=id)


@pytest.mark.parametrize(
    ("names", "id"),
    [
        ("Order;Line", "Order,Line"),
        ("Order;Line", "order, 2"),
        ("A;B", "1,2"),
        ("Order, no.;Line", "Order, no.,Line"),
    ],
)
def test_a_further_line_takes_the_order_number_from_above(tmp_path, names, id):
    book = imported(tmp_path, names, id)
    assert list(book.instance.ids) == ["4711_10", "4711_20", "4712_10", "4713_10"]
    assert book.instance.orders[0].priority == book.instance.orders[1].priority
    assert book.warnings == []


@pytest.mark.parametrize("names", ["Order;Line", "A;B"])
def test_the_order_number_need_not_come_first(tmp_path, names):
    assert list(imported(tmp_path, names, "2,1").instance.ids) == ["10_4711", "20_4711", "10_4712", "10_4713"]


def test_a_name_with_a_comma_is_one_column(tmp_path):
    assert list(imported(tmp_path, "Order,Line;Line", "Order,Line").instance.ids)[:2] == ["4711", "4711#2"]


@pytest.mark.parametrize(
    ("id", "says"),
    [("Order,Lnie", 'no column "Lnie"'), ("Order,1", "same column twice"), ("1,9", "from 1 to 5, got 9")],
)
def test_a_wrong_part_is_named(tmp_path, id, says):
    with pytest.raises(ParameterError, match=says):
        imported(tmp_path, "Order;Line", id)


def test_different_parts_never_make_the_same_id():
    rows = list(product(["", "1", "_", "1_", "_1", "%5F", "%"], repeat=3))
    assert len(set(joined_ids([list(part) for part in zip(*rows, strict=True)]))) == len(rows)


def test_a_complete_line_without_a_number_continues_its_order_only_if_it_counts_on(tmp_path):
    (tmp_path / "book.csv").write_text(
        "Order,Line,Product,Qty\n7,9,Bolt,2\n,10,Nut,3\n,1,Nut,9\n8,1,Bolt,4\n"
    )
    book = import_orders(tmp_path / "book.csv", 2, id="Order,Line")
    assert list(book.instance.ids) == ["7_9", "7_10", "_1", "8_1"]
