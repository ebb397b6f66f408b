"""Columns are found by the words in their names, and by their cells where the name leaves doubt."""

import re
import shlex

import pytest

from plp_data import InputError, import_orders, read_instance


@pytest.fixture
def book(tmp_path):
    def write(*lines):
        (tmp_path / "book.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
        return tmp_path / "book.csv"

    return write


def column(imported, role):
    """Returns the name of the column that has a role, or None."""
    named = re.search('"(.*?)"', imported.choices.get(role, ""))
    return named and named[1]


@pytest.mark.parametrize(
    "header",
    [
        "production_order_id;SKUID;QTYORDERED;DUEDATE",
        "ORDERNO;ItemNbr;orderQty;Req_Dt",
        "MO;FG ITEM#;Planned qty;scheduled_end",
        "SalesOrderNumber;part-name;Quantity to produce;PromisedDeliveryDate",
        "Fertigungsauftragsnummer;Produkt_ID;Bestell-Menge;LieferDatum",
        "N° OF;RéfArticle;QtéCommandée;DATEDELIVRAISON",
        "Código de Pedido;id_producto;CantidadAProducir;FechaEntrega",
        "Nº da Encomenda;Cód. do Artigo;Qtde.;Prazo de entrega",
        "id_ordine;CODICEARTICOLO;QuantitàDaProdurre;DataConsegna",
        "订单编号;产品名称;计划数量;交期",
    ],
)
def test_words_count_however_they_are_joined(book, header):
    found = import_orders(book(f"x;{header}", "a;M7;Bolt;4;2027-01-20", "b;M9;Nut;5;2027-01-13"), 2)
    assert [column(found, role) for role in ("id", "product", "demand", "due")] == header.split(";")
    assert found.warnings == []


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Ticket no,x", "T1,a T2,a T2,a T3,a", "Ticket no"),
        ("Route no,x", "T1,a T2,a T1,a T2,a", None),
        ("customer_id,order_line_id", "C1,71 C2,72 C3,73 C4,74", None),
        ("Prod_id,Shop ID", "P1,71 P2,72 P3,73 P4,74", None),
        ("Sr No,Order weight", "1,71 2,52 3,13 4,94", None),
        ("Name,Document Number", "Ash,S1 Elm,S2 Fir,S3 Oak,S4", "Document Number"),
        ("Order,Job no", "Y,J1 N,J2 Y,J3 N,J4", "Job no"),
        ("x,Sale", "a,1.25 a,2.75 a,3.15 a,4.95", None),
        ("x,transaction_id", "a,1 a,2 a,3 a,4", "transaction_id"),
    ],
)
def test_the_cells_settle_which_column_is_the_order_number(book, header, cells, expected):
    rows = [f"{row},Bolt,{10 + 7 * place}" for place, row in enumerate(cells.split())]
    assert column(import_orders(book(f"{header},Product,Qty", *rows), 2), "id") == expected


@pytest.mark.parametrize("other", ["Material Name", "material_id", "Product Material", "Number of products"])
def test_a_name_with_further_words_does_not_displace_a_plain_one(book, other):
    assert column(import_orders(book(f"{other},Item,Qty", "S1,Bolt,4", "S2,Nut,5"), 2), "product") == "Item"


@pytest.mark.parametrize("name", ["QTYSHIPPED", "reorder_qty", "QUANTITYUNIT PRICE", "Qtd. entregue"])
def test_another_kind_of_quantity_is_not_taken_unasked(book, name):
    with pytest.raises(InputError, match=f'"4", "5": demand="{name}"'):
        import_orders(book(f"Product,{name}", "Bolt,4", "Nut,5"), 2)


def test_a_portuguese_report(book):
    path = book(
        "Pedido;Produto;Qtd.;Unid.;Prioridade;Situação",
        "51;Chapa;14;pç;Baixa;Aberto",
        "52;Bobina;9;peças;Muito alta;Aberto",
        "53;Chapa;11;und;Média;Faturado",
        "Soma;;34;;;",
        "Emitido em 04/01/2027;;;;;",
    )
    found = import_orders(path, 2)
    low, highest, medium = (order.priority for order in found.instance.orders)
    assert low < medium < highest
    assert list(found.skipped) == [5, 6]
    assert len(found.warnings) == 1
    assert "Faturado" in found.warnings[0]


@pytest.mark.parametrize("name", ["Geschmack", "The $KIND `x`!", "-kind", "none"])
def test_the_suggested_options_can_be_pasted(run, book, tmp_path, name):
    path = book(f"Order,{name},Price,Boxes", "A1,Mint,4.25,180", "A2,Mint,4.35,94", "A3,Dark,4.15,91")
    lines = run("import", "orders", path, "--periods", 2).err.splitlines()
    options = [next(line for line in lines[1:] if flag in line) for flag in ("--demand", "--product")]
    pasted = " ".join(line.rpartition(": ")[2] for line in options)
    assert '"180", "94", "91"' in options[0]
    assert set(pasted).isdisjoint("$`!")
    assert run("import", "orders", path, "--periods", 2, *shlex.split(pasted)).code == 0
    orders = read_instance(tmp_path / "book.json").orders
    assert [(order.product, order.demand) for order in orders] == [("Mint", 180), ("Mint", 94), ("Dark", 91)]


def test_a_missing_due_column_names_what_needs_it(book):
    path = book("Product,Qty,Priority,When", "Bolt,4,1,2027-01-05", "Nut,5,2,2027-01-12")
    with pytest.raises(InputError, match=r'(?s)due_until.*"2027-01-12": due="When"'):
        import_orders(path, 2, due_until="2027-01-08")


def test_naming_the_due_column_says_that_the_priorities_go_unused(book):
    lines = ["Product,Qty,Priority,Due", "Bolt,4,Normal,2027-01-05", "Nut,5,Urgent,2027-01-12"]
    (warning,) = import_orders(book(*lines), 2, due="Due").warnings
    assert 'priority="Priority"' in warning
    assert import_orders(book(*lines), 2, due="Due", priority="none").warnings == []
    assert import_orders(book(*lines[:2], lines[2].replace("Urgent", "Normal")), 2, due="Due").warnings == []


@pytest.mark.parametrize(("cells", "role"), [(("High", "Low"), "priority"), (("A", "B"), "due")])
def test_a_longer_name_for_the_priority_needs_cells_that_can_be_read(book, cells, role):
    rows = f"Bolt,4,{cells[0]},2027-01-05", f"Nut,5,{cells[1]},2027-01-12"
    assert column(import_orders(book("Product,Qty,Priority class,Due", *rows), 2), role)
