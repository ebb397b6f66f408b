"""Odd but real order books: each is read right, or its doubt is named."""

import pytest

from plp_data import import_orders

# The text; the product, quantity and rank of each order; and whether there is a warning.
READ = {
    "further lines that happen to be sums": (
        "Order;Product;Quantity;Due\n1;Bolt;50;2027-01-07\n;Nut;50;\n2;Nut;50;2027-01-14\n"
        "3;Bolt;50;2027-01-21\n;Bolt;100;\n",
        "Bolt 50 1; Nut 50 1; Nut 50 2; Bolt 50 3; Bolt 100 3",
        False,
    ),
    "code and description": ("Code;Description;Quantity\nA1;Bolt;5\nA2;Bolt;6\n", "A1 5 1; A2 6 1", False),
    "dashes for units": ("Order,Product,Quantity\n-,,-\n1,Bolt,5\n", "Bolt 5 1", False),
    "pivot": (
        "Row Labels,Sum of Qty\nBolt,150\nNut,110\nPin,30\nGrand Total,290\n",
        "Bolt 150 1; Nut 110 1; Pin 30 1",
        False,
    ),
    "statistics": (
        "Order;Product;Quantity;Due date\n4711;Bolt;100;2027-01-21\n4712;Bolt;50;2027-01-07\n"
        "4713;Nut;70;2027-01-14\n4714;Nut;40;2027-01-28\n;Total;260;\n;Average;65;\n;Count;4;\n",
        "Bolt 100 3; Bolt 50 1; Nut 70 2; Nut 40 4",
        False,
    ),
    "Dutch totals": (
        "Artikel;Aantal\nBolt;100\nBolt;50\nSubtotaal;150\nNut;70\nNut;40\nSubtotaal;110\nEindtotaal;260\n",
        "Bolt 100 1; Bolt 50 1; Nut 70 1; Nut 40 1",
        False,
    ),
    "German footers": (
        "Order;Product;Quantity;Due date\n4711;Bolt;100;2027-01-21\n4712;Bolt;50;2027-01-07\n"
        "4713;Nut;70;2027-01-14\n4714;Nut;40;2027-01-28\nAnzahl Positionen: 4\nSeite 1 von 1\n"
        "Druckdatum 02.01.2027;;Benutzer: MUELLER;\n",
        "Bolt 100 3; Bolt 50 1; Nut 70 2; Nut 40 4",
        False,
    ),
    "address and page": (
        "Product;Order;Quantity;Due\nBolt;4711;100;2027-01-21\nBolt;4712;50;2027-01-07\n"
        "Nut;4713;70;2027-01-14\nNut;4714;40;2027-01-28\nAcme GmbH, Hauptstr. 1, Berlin;;;Page 1\n",
        "Bolt 100 3; Bolt 50 1; Nut 70 2; Nut 40 4",
        False,
    ),
    "footers among products": (
        "Product;Quantity\nBolt;100\nBolt;50\nNut;70\nNut;40\n4 registros\nFine elenco\n",
        "Bolt 100 1; Bolt 50 1; Nut 70 1; Nut 40 1",
        False,
    ),
    "summary with a header": (
        "Order;Product;Quantity;Due date\n4711;Bolt;100;2027-01-21\n4712;Bolt;50;2027-01-07\n"
        "4713;Nut;70;2027-01-14\n4714;Nut;40;2027-01-28\n\nSummary by product\n;Product;Total;\n"
        ";Bolt;150;\n;Nut;110;\n",
        "Bolt 100 3; Bolt 50 1; Nut 70 2; Nut 40 4",
        False,
    ),
    "summary": (
        "Product;Quantity;Due\nBolt;100;2027-01-21\nBolt;50;2027-01-07\nNut;70;2027-01-14\n"
        "Nut;40;2027-01-28\n\nSummary\nBolt;150\nNut;110\n",
        "Bolt 100 3; Bolt 50 1; Nut 70 2; Nut 40 4",
        True,
    ),
    "weeks as headings": (
        "Product;Quantity\nWeek 1;\nBolt;100\nBolt;50\nWeek 2;\nNut;70\nNut;40\n",
        "Bolt 100 1; Bolt 50 1; Nut 70 1; Nut 40 1",
        True,
    ),
    "Spanish": (
        "Pedido;Fecha pedido;Referencia;Unidades;F. Entrega\n4711;01/12/2026;Bolt;100;21/01/2027\n"
        "4712;02/12/2026;Bolt;50;07/01/2027\n4713;03/12/2026;Nut;70;14/01/2027\n"
        "4714;04/12/2026;Nut;40;28/01/2027\n",
        "Bolt 100 3; Bolt 50 1; Nut 70 2; Nut 40 4",
        False,
    ),
    "description alone": (
        "N° commande;Désignation;Qté;Date livr.\n4711;Bolt;100;21/01/2027\n4712;Bolt;50;07/01/2027\n"
        "4713;Nut;70;14/01/2027\n4714;Nut;40;28/01/2027\n",
        "Bolt 100 3; Bolt 50 1; Nut 70 2; Nut 40 4",
        False,
    ),
    "part of a name": (
        "Order;Our Part #;Qty Due;Date Req'd\n4711;Bolt;100;2027-01-21\n4712;Bolt;50;2027-01-07\n"
        "4713;Nut;70;2027-01-14\n4714;Nut;40;2027-01-28\n",
        "Bolt 100 3; Bolt 50 1; Nut 70 2; Nut 40 4",
        False,
    ),
    "SO number": (
        "SO #;Ship To;Ship Date;Item;Qty\nS1;A;2027-01-21;Bolt;100\nS1;;;Nut;50\nS2;B;2027-01-07;Nut;70\n",
        "Bolt 100 2; Nut 50 2; Nut 70 1",
        False,
    ),
    "pivot of two levels": (
        "Customer;Product;Due date;Sum of Qty\nA;Bolt;2027-01-21;100\n;;2027-01-07;50\n"
        ";Nut;2027-01-14;70\nB;Nut;2027-01-28;40\nGrand Total;;;260\n",
        "Bolt 100 3; Bolt 50 1; Nut 70 2; Nut 40 4",
        True,
    ),
    "(blank) date": (
        "Product;Due date;Quantity\nBolt;2027-01-21;100\nBolt;2027-01-07;50\nNut;2027-01-14;70\n"
        "Nut;(blank);40\n",
        "Bolt 100 3; Bolt 50 1; Nut 70 2; Nut 40 4",
        False,
    ),
    "# for no date": (
        "Order;Product;Quantity;Due date\n4711;Bolt;100;21.01.2027\n4712;Bolt;50;07.01.2027\n"
        "4713;Nut;70;14.01.2027\n4714;Nut;40;#\n",
        "Bolt 100 3; Bolt 50 1; Nut 70 2; Nut 40 4",
        False,
    ),
    "day number 0": (
        "Order;Product;Quantity;Due date\n4711;Bolt;100;46408\n4712;Bolt;50;46394\n4713;Nut;70;46401\n"
        "4714;Nut;40;0\n",
        "Bolt 100 3; Bolt 50 1; Nut 70 2; Nut 40 4",
        False,
    ),
    "OData dates": (
        "Order;Product;Quantity;Due date\n4711;Bolt;100;/Date(1800489600000)/\n"
        "4712;Bolt;50;/Date(1799280000000)/\n4713;Nut;70;/Date(1799884800000)/\n"
        "4714;Nut;40;/Date(1801094400000)/\n",
        "Bolt 100 3; Bolt 50 1; Nut 70 2; Nut 40 4",
        False,
    ),
    "quarters": (
        "Order;Product;Quantity;Due date\n4711;Bolt;100;Q2 2027\n4712;Bolt;50;Q4 2026\n"
        "4713;Nut;70;Q1 2027\n4714;Nut;40;Q3 2027\n",
        "Bolt 100 3; Bolt 50 1; Nut 70 2; Nut 40 4",
        False,
    ),
    "times": (
        "Order;Product;Quantity;Due date\n4711;Bolt;100x;2027-01-21\n4712;Bolt;50x;2027-01-07\n"
        "4713;Nut;70x;2027-01-14\n4714;Nut;40x;2027-01-28\n",
        "Bolt 100 3; Bolt 50 1; Nut 70 2; Nut 40 4",
        False,
    ),
    "unknown unit": (
        "Order;Product;Quantity;Due date\n4711;Bolt;100 Fass;2027-01-21\n4712;Bolt;50 Fass;2027-01-07\n"
        "4713;Nut;70 Fass;2027-01-14\n4714;Nut;40 Fass;2027-01-28\n",
        "Bolt 100 3; Bolt 50 1; Nut 70 2; Nut 40 4",
        True,
    ),
    "chance sum": (
        "Product;Quantity;Due\nBolt;50;2027-01-07\nNut;50;2027-01-07\nPin;100;\nCap;30;2027-01-07\n",
        "Bolt 50 1; Nut 50 1; Pin 100 2; Cap 30 1",
        False,
    ),
    "products that sound like totals": (
        "Product;Quantity\nBolt;100\nTotal Quartz 9000;50\nNut;70\nSummer tyre;220\nPin;5\n",
        "Bolt 100 1; Total Quartz 9000 50 1; Nut 70 1; Summer tyre 220 1; Pin 5 1",
        False,
    ),
}
DOUBTED = {
    "unknown total": (
        "Product;Quantity\nBolt;100\nBolt;50\nNut;70\nNut;40\nAll products;260\n",
        "row 6: read as an order",
    ),
    "unknown subtotals": (
        "Articolo;Qtà\nBolt;100\nBolt;50\nParziale;150\nNut;70\nNut;40\nParziale;110\n",
        "rows 4, 7: read as an order",
    ),
    "compact pivot": (
        "Row Labels,Sum of Quantity\nBolt,150\nSO-1,100\nSO-2,50\nNut,110\nSO-3,70\nSO-4,40\n"
        "Grand Total,260\n",
        "twice this total",
    ),
    "ditto": (
        "Order;Product;Quantity;Due date\n1;Bolt;100;2027-01-21\n2;〃;50;2027-01-07\n3;Nut;70;2027-01-14\n"
        '4;"""";40;2027-01-28\n',
        "rows 3, 5: the ditto mark",
    ),
    "leading zeros": ("Order;Material;Qty\n1;000123;100\n2;123;50\n3;456;20\n", "leading zeros"),
    "code as date": (
        "Order;Item;Qty\n1;10-4711;100\n2;01-Mar;5\n3;12-4490;7\n4;11-3000;9\n",
        "row 3: a spreadsheet",
    ),
    "twice": (
        "Order;Product;Quantity;Due date\n4711;Bolt;100;2027-01-21\n4712;Bolt;50;2027-01-07\n"
        "4713;Nut;70;2027-01-14\n4714;Nut;40;2027-01-28\n4711;Bolt;100;2027-01-21\n"
        "4712;Bolt;50;2027-01-07\n4713;Nut;70;2027-01-14\n4714;Nut;40;2027-01-28\n",
        "rows 6, 7, 8, 9: these repeat",
    ),
    "cross table": (
        "Product,2027-01-04,2027-01-11,2027-01-18,Total\nBolt,10,20,30,60\nNut,5,,15,20\n",
        "a column for each date",
    ),
    "one type": (
        "Order;Product Type;Item Description;Qty;Due\n4711;Finished good;Bolt;100;2027-01-21\n"
        "4712;Finished good;Bolt;50;2027-01-07\n4713;Finished good;Nut;70;2027-01-14\n"
        "4714;Finished good;Nut;40;2027-01-28\n",
        "tells more products apart",
    ),
    "line key": (
        "Order ID;Item ID;Product Name;Qty;Due\n4711;88001;Bolt;100;2027-01-21\n"
        "4712;88002;Bolt;50;2027-01-07\n4713;88003;Nut;70;2027-01-14\n4714;88004;Nut;40;2027-01-28\n",
        "repeats, as products do",
    ),
    "return and quote": (
        "Order;Document Type;Item;Qty\n1;Order;A;5\n2;Return Order;B;7\n3;Quote;B;7\n",
        "rows 3, 4: column",
    ),
}


@pytest.mark.parametrize(("text", "orders", "warned"), READ.values(), ids=READ)
def test_the_orders_are_read(tmp_path, text, orders, warned):
    (tmp_path / "book.csv").write_text(text, encoding="utf-8")
    book = import_orders(tmp_path / "book.csv", 2)
    levels = sorted({order.priority for order in book.instance.orders}, reverse=True)
    read = [f"{o.product} {o.demand} {levels.index(o.priority) + 1}" for o in book.instance.orders]
    assert ("; ".join(read), bool(book.warnings)) == (orders, warned)


@pytest.mark.parametrize(("text", "words"), DOUBTED.values(), ids=DOUBTED)
def test_the_doubt_is_named(run, tmp_path, text, words):
    (tmp_path / "book.csv").write_text(text, encoding="utf-8")
    assert words in run("import", "orders", "book.csv", "--periods", 2).err
