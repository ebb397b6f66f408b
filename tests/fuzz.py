"""Coverage-guided fuzzing of our parsers: any error but our own is a fault. Needs `pip install atheris`.

Usage: python tests/fuzz.py instance|plain|solution|cells|orders|binpacking -max_total_time=120
"""

import json
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["plp_data"]):
    from planning.test_odd_books import DOUBTED, READ
    from support import FIVE_ORDERS, ROOT, as_instance

    from plp_data import PLPError
    from plp_data.catalog.assessment import assess
    from plp_data.formats.bin_packing import read_packings
    from plp_data.formats.instances import instance_chunks, parse_instance
    from plp_data.formats.plain_instances import (
        holds_plain_instance,
        parse_plain_instance,
        plain_instance_chunks,
    )
    from plp_data.formats.solutions import solution_chunks, solution_from_bytes
    from plp_data.planning.importer import import_orders
    from plp_data.tables.reading import Layout, read_table
    from plp_data.tables.text import decode

BOOKS = ROOT / "tests" / "fixtures" / "order-books"
FIVE = as_instance(FIVE_ORDERS)
CLAIMS = {"objective": 0.5, "lower_bound": "1/3", "status": "optimal", "scored_with": {"weights": [1, 2, 3]}}


def instance(data):
    read = parse_instance(decode(data))
    assert parse_instance(b"".join(instance_chunks(read)).decode()) == read


def plain(data):
    holds_plain_instance(data)
    read = parse_plain_instance(decode(data))
    again = parse_plain_instance(b"".join(plain_instance_chunks(read)).decode())
    assert (again.sha256, again.objective) == (read.sha256, read.objective)


def solution(data):
    read = solution_from_bytes(data, FIVE if len(data) % 4 else None, zero_based=len(data) % 5 == 0)
    b"".join(solution_chunks(read))
    assess(FIVE, read, FIVE.objective)


def cells(data):
    table = read_table(data, len, Layout())
    numbers = [row.number for row in table.rows]
    assert numbers == sorted(set(numbers) - set(table.left_out))
    assert all(any(row.cells) for row in table.rows)


def orders(data):
    columns = {"product": "1", "demand": "2", "due": "3"} if len(data) % 4 == 0 else {}
    with tempfile.NamedTemporaryFile(buffering=0) as book:
        book.write(data)
        import_orders(book.name, 3, **columns, skip_invalid=len(data) % 3 > 0)


def binpacking(data):
    for packing in read_packings(decode(data), "").values():
        packing.instance("", 3)


SEEDS = {
    instance: [
        json.dumps(
            FIVE_ORDERS | {"capacity": 8.5, "objective": {"weights": [0.1, "1/3", 1]}, "source": {"a": [1e3]}}
        )
    ],
    plain: ["2 3 2\n1 1 1 1 1 1 3\n8.5\n5 -1\n4 5 1\n3 -4 2\n"],
    solution: [
        json.dumps(
            {"format": "plp-solution/1", "assignment": dict.fromkeys("12345", 1), "solver": [0.1], **CLAIMS}
        ),
        json.dumps([{"order": order, "period": 1} for order in range(1, 6)]),
        'Plan\norder;period\n"1";1,0\n2;1\n3;3\n4;2\n5;3\n',
        "1 1 3\n2 3",
    ],
    cells: [
        "List\n-----\n|a |b|\n|---|\n|x |1|\n|y |2|\n",
        "# note\nitem     qty\nHex bolt   1,5\nNut        2\n",
        "a   b\n--- --\nx y  1\n",
        "sep=;\n// note\nä;1\n",
        "<table><tr><td rowspan=2 colspan=2>a<td>1<tr hidden><td>2</table>",
        '<?xml?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet Name="a"><Table>'
        '<Row Index="2"><Cell MergeDown="1"><Data Type="Number">1</Data></Cell></Row></Table>',
        "MIME-Version: 1.0\nContent-Type: text/html\n\n<table><td>1</table>",
    ],
    orders: [
        "Title\nitem;qty;due;id\nä;1.234,5;13/01/2026 9:00 PM;7\nB;2e3;5-Jan-26;7\n"
        "C;1;2026-01-05T08:00+01:00;\n",
        'sku,quantity,priority\nA,"1,200.5",High\n="B",3,1-URGENT\n',
        "item\tqty\tprio\nA\t1\t0.5\nA\t2\t3\n",
        *(case[0] for case in (READ | DOUBTED).values()),
        *(path.read_bytes() for path in sorted(BOOKS.glob("*-*.*")) if path.suffix != ".xlsx"),
    ],
    binpacking: ["2\n one\n 0.3 2 1\n0.1\n0.2\n two\n 10 1 1\n7\n", "2\n10\n5 2\n2 1\n", "1\n1e1\n5\n"],
}

if __name__ == "__main__":
    target = {parser.__name__: parser for parser in SEEDS}[sys.argv[1]]

    def attempt(data):
        with suppress(PLPError):
            target(data)

    corpus = Path(tempfile.mkdtemp())
    for number, seed in enumerate(SEEDS[target]):
        (corpus / str(number)).write_bytes(
            seed if isinstance(seed, bytes) else seed.encode("cp1252", "replace")
        )
    atheris.Setup([sys.argv[0], str(corpus), "-max_len=1500", "-timeout=25", *sys.argv[2:]], attempt)
    atheris.Fuzz()
