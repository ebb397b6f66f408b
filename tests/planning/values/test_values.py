import time
from datetime import date, datetime
from types import SimpleNamespace

import pytest

from plp_data import read_instance
from plp_data.model.errors import InputError
from plp_data.model.option_names import naming_flags
from plp_data.planning.findings import Findings
from plp_data.planning.layout.columns import ROLES
from plp_data.planning.layout.roles import find_columns
from plp_data.planning.plant.capacity_table import read_capacity_table
from plp_data.planning.values.due_dates import read_days
from plp_data.planning.values.name_checks import doubt_codes, doubt_spellings
from plp_data.planning.values.quantities import quantity_keys, read_quantities
from plp_data.planning.values.units import doubt_units
from plp_data.planning.values.urgency import read_urgency
from plp_data.tables.cells.dates import is_empty_date, read_date
from plp_data.tables.delimited import NumberCell, Row


@pytest.fixture(autouse=True)
def messages_name_flags():
    with naming_flags():
        yield


def ranked(cells, **options):
    findings = Findings()
    ranking = read_urgency({"due": cells}, range(2, len(cells) + 2), findings, **options)
    assert not ranking.unusable
    return ranking.priorities, " ".join(findings.warnings)


@pytest.mark.parametrize(
    ("dates", "doubt"),
    [
        ("28.12.|04.01.|21.01.", ""),
        ("28.12|04.01|21.01", ""),
        ("14.01|28.01|11.02", ""),
        ("12/28|1/4|1/21", ""),
        ("28/12|04/01|21/01", ""),
        ("Dec-28|Dec-30|Jan-04|Feb 29", ""),
        ("26 Dec|3 Jan|1er févr.", ""),
        ("Nov|Dec|Jan", ""),
        ("10 Jan|10 Apr|10 Jul|10 Sep", "no year"),
        ("Jan-27|Feb-27|Jan-28", "month and year"),
        ("Dec-26|Jan-27|Mar 2027", ""),
        ("11/26|12/26|01/27", ""),
        ("51/26|02/27|14/27", ""),
        ("KW 51|KW 52|KW 1|KW10", ""),
        ("KW 52/26|W01-27|2027-W02|S03 2027|27W04|2027/05", ""),
        ("202652|202701|202712", ""),
        ("301226|140127|40227", ""),
        ("123026|011427|020427", ""),
        ("261230|270114|270204", "year first"),
        ("26-12-28|27-01-14|27-02-01", "year first"),
        ("26-12-26|27-12-26|28-01-27", ""),
        ("28.12.26|14.01.27|04.02.27", ""),
        ("20.12.99|31.12.99|01.01.00|10.01.00", ""),
        ("28 déc. 2026|14 de enero de 2027|3 febbraio 2027|mar. 2 mars 2027|04MAR27|March 5th, 2027", ""),
        ("Mo 04.01.2027|Di, 05.01.2027 8 Uhr|05.01.2027 09.30|5.1.2027 14h30", ""),
        ("2027-01-14|46402|2027-01-16", ""),
        ("20270114080000|20270114090000", ""),
        (
            "2027-01-14 09:00 GMT+2|2027-01-14 09:00 CET|2027-01-14 09:00 UTC|14 Jan 2027 9:00 AM UTC-05:00",
            "",
        ),
        ("Thu Jan 14 2027 09:00:00 GMT+0530 (India)|Thu Jan 14 09:00:00 EST 2027", ""),
        ("2027-01-14 09:00 IST|2027-01-15 09:00 CET", "time zone"),
        ("1950-01-01|2027-01-14|2027-01-15", "many years"),
        ("0|8|16.5|100", ""),
        ("1.25|8.50|16.75", ""),
        ("1|2|51|52", "new year"),
        ("4.2|14.1|21.1", "day and month"),
        ("0306|1905|2506", "day and month"),
        ("492027|502027|12028|042028", ""),
        ("27-Apr-27|27-May-24|27-Jun-14", "year first"),
        ("27-Dec-26|14-Jan-27|27-Jan-27", ""),
        ("126364|127014|127035", ""),
    ],
)
def test_a_column_settles_its_dates(dates, doubt):
    priorities, said = ranked(dates.split("|")[::-1])
    assert priorities == sorted(set(priorities))
    assert doubt in said if doubt else not said


def test_the_header_tells_weeks_and_days_from_numbers():
    assert ranked(["21.12", "8.2", "14.1"], due_name="Termin")[0] == [3, 1, 2]
    assert ranked(["2", "51", "1"], due_name="KW") == ([1, 3, 2], "")


@pytest.mark.parametrize(
    "empty",
    [
        "00.00.0000",
        "00000000",
        "0",
        "0000-00-00 00:00:00",
        "0001-01-01T00:00:00Z",
        "1753-01-01 00:00:00.000",
        "1899-12-30",
        "1/1/1900 12:00:00 AM",
        "1/0/1900",
        "01-JAN-1900",
        "1970-01-01",
        "9999-12-31",
        "31.12.9999",
        "99991231",
        ".  .",
        "00:00:00",
        "31.12.99",
        "01.01.01",
        "NULL",
    ],
)
def test_an_empty_date_is_blank(empty):
    assert ranked(["2027-01-14", empty, "", "2027-01-07"]) == ([1, 0, 0, 2], "")


@pytest.mark.parametrize("date", ["1999-12-31", "2000-01-01", "1970-06-01", "2027-01-14 09:00 +0100", "1900"])
def test_a_real_date_is_not_empty(date):
    assert not is_empty_date(date)


@pytest.mark.parametrize("dates", [["01/02", "02/01"], ["010227", "020127"]])
def test_what_a_column_leaves_open_is_refused(dates):
    with pytest.raises(InputError, match="--day-first"):
        ranked(dates)
    assert ranked(dates, day_first=True)[0] == [1, 2]
    assert ranked(dates, day_first=False)[0] == [2, 1]


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="needs tzset")
def test_the_machines_zone_has_no_say(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "IST-5:30")
        time.tzset()
        read = read_date("14 Jan 2027 09:00 IST", day_first=True)
    time.tzset()
    assert read == datetime(2027, 1, 14, 9)


def test_the_due_date_breaks_ties_of_priority():
    columns = {"priority": ["Low", "High", "High", "Low"], "due": ["1.1.2027", "9.1.2027", "5.1.2027", ""]}
    assert read_urgency(columns, range(4), Findings()).priorities == [2, 3, 4, 1]


@pytest.mark.parametrize(
    ("cells", "values", "doubt"),
    [
        (["240 pcs", "1.200,5 PC", "3Stk.", "7"], [240, 1200.5, 3, 7], ""),
        (["750 kg", "2 t", "KG 4"], [750, 2, 4], "row 3: mixed units"),
        (["5k", "12 Jan", "2 x 3 kg", "1e3"], [None, None, None, 1000], ""),
        ([NumberCell("1.250"), "1.250", "0,5 m³"], [1.25, 1250, 0.5], ""),
    ],
)
def test_quantities_may_have_their_unit(cells, values, doubt):
    findings = Findings()
    keys = quantity_keys(cells)
    assert list(map(read_quantities(keys, range(2, len(cells) + 2), None, findings).get, keys)) == values
    assert doubt in findings.warnings[0] if doubt else not findings.warnings


def test_doubts_name_their_rows(tmp_path):
    findings, rows = Findings(), [2, 3, 4]
    doubt_units(["EA", "pcs", ""], rows, findings, "Unit")
    doubt_codes("product", ["1E5", "2E10", "A+"], rows, findings)
    doubt_spellings(["a", "b", "a"], rows, findings)
    assert not findings.warnings
    doubt_units(["kg", "t", "KG"], rows, findings, "Unit")
    doubt_codes("product", ["A", "4,00638E+12", "B"], rows, findings)
    doubt_spellings(["BR-1", "br-1", "BR-1"], rows, findings)
    (tmp_path / "limits").write_text("product,capacity\nA,1\nB,\n")
    table = read_capacity_table(str(tmp_path / "limits"), ["A", "B"], findings)
    assert [(row.product, row.amount, row.when) for row in table.rows] == [("A", "1", "")]
    assert ["row 3:" in doubt for doubt in findings.warnings] == [True] * 4


def roles(text):
    rows, findings = [Row(n, line.split(";")) for n, line in enumerate(text.split("|"), 1)], Findings()
    columns = find_columns(rows, dict.fromkeys(ROLES), None, findings)
    positions = columns.positions | ({} if columns.unit is None else {"unit": columns.unit})
    names = {role: rows[0].cells[position] for role, position in positions.items()}
    return names, " ".join(findings.warnings)


@pytest.mark.parametrize(
    "header",
    [
        "AUFNR;MATNR;GAMNG;GLTRP",
        "Order Reference;Order Lines/Product;Order Lines/Quantity;Delivery Date",
        "name;product_id;product_qty;date_deadline",
        "ID;Item Code (Items);Qty To Manufacture;Expected Delivery Date",
        "Document No.;No.;Outstanding Quantity;Shipment Date",
        "No.;Source No.;Quantity;Due Date",
        "Document Number;Item;Quantity;Supply Required By Date",
        "N° de commande;Référence;Qté;Date de livraison souhaitée",
        "Nº de pedido;Código de artículo;Cant.;Fecha entrega",
        "N. ordine;Cod. articolo;Q.tà;Data consegna",
        "Order;Part;Sales Qty;Cust. Req. Date",
    ],
)
def test_usual_headers_are_known(header):
    expected = dict(zip(["id", "product", "demand", "due"], header.split(";"), strict=True))
    assert roles(f"{header}|7;A;5;2027-01-14") == (expected, "")


@pytest.mark.parametrize(
    ("text", "role", "name", "doubt"),
    [
        ("Item No.;Material;Qty|10;P-1;5|20;P-2;5", "product", "Material", "line numbers"),
        ("Item No.;Material;Qty|1000;Steel;5|1100;Steel;5", "product", "Item No.", ""),
        ("Part;Material;Qty|P-1;Steel;5|P-2;Steel;5", "product", "Material", '--product "Part"'),
        ("Item;Volume;Sales Qty|A;0.5;5", "demand", "Sales Qty", ""),
        ("Item;Qty;Open Qty|A;5;5|B;5;2", "demand", "Qty", 'row 3; choose with --demand "Open Qty"'),
        ("Item;Qty;Open Qty;Qty Shipped|A;5;5.0;0", "demand", "Qty", ""),
        ("Item;Qty;;Size|A;5;kg;L|B;2;t;M", "unit", "", ""),
        ("Item;Qty;Size|A;5;L|B;2;M", "unit", None, ""),
        ("Item;Units;Pieces|A;kg;5", "unit", "Units", ""),
        ("Item;Qty;Prio;Due|A;5;1;1.1.2027|A;5;1;2.1.2027", "due", "Due", ""),
        ("Item;Qty;Prio;Due|A;5;1;1.1.2027|A;5;2;2.1.2027", "due", None, ""),
        ("Item;Qty;Due;Ship date|A;5;1.1.2027;2.1.2027|A;5;3.1.2027;4.1.2027", "due", "Due", ""),
        ("Item;Qty;Due;Ship date|A;5;1.1.2027;5.1.2027|A;5;3.1.2027;4.1.2027", "due", "Due", "Ship date"),
        ("Item;Qty;Date;CRD|A;5;1.1.2027;5.1.2027|A;5;3.1.2027;4.1.2027", "due", "Date", '--due "CRD"'),
        ("Item;Qty;CRD|A;5;5.1.2027|A;5;4.1.2027", "due", None, '--due "CRD"'),
        ("Item;Qty;Ship to;Delivery cost|A;5;Ulm;12.10", "due", None, ""),
    ],
)
def test_contents_choose_the_column_and_rivals_are_named(text, role, name, doubt):
    found, said = roles(text)
    assert found.get(role) == name
    assert doubt in said if doubt else not said


def test_the_command_takes_a_priority_and_then_a_due_date(run, tmp_path):
    book = "item,qty,prio,due\nA,1 kg,1,2027-01-01\nA,2 kg,2,2027-03-01\nA,3 kg,2,2027-02-01\n"
    (tmp_path / "book.csv").write_text(book)
    outcome = run("import", "orders", "book.csv", "--periods", 2, "--priority", "prio", "--due", "due")
    assert not outcome.err
    assert read_instance(tmp_path / "book.json").priorities.tolist() == [1, 2, 3]


def test_a_time_does_not_shift_the_days_of_a_week():
    horizon = SimpleNamespace(first_day=date(2027, 1, 4), last_day=date(2027, 3, 28))
    days = read_days({"2027-W03 00:30 CET": "row 2"}, None, horizon, Findings(), "due")
    assert list(days.spans.values()) == [(date(2027, 1, 18), date(2027, 1, 24))]
