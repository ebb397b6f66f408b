"""Importing order books, beside another checkout: python benchmarks/import_speed.py PATH

Whole processes, start-up included, one run each. Takes about a minute.
"""

import os
import random
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import openpyxl
from measure import print_header, print_machine, print_ratio, process_cost

HERE = Path(__file__).resolve().parents[1]
HEADER = ("Order", "Product", "Quantity", "Due date", "Customer")
FIRST_DAY, FIRST_SERIAL = date(2027, 1, 1), 46388
ROWS = 100_000


def orders(count: int) -> Iterator[tuple[int, str, int, int, str]]:
    draw = random.Random(1).randrange
    for number in range(count):
        yield 10**6 + number, f"P-{draw(50)}", 1 + draw(999), draw(365), f"Customer {draw(500)}"


def write_csv(path: Path, count: int) -> None:
    days = [str(FIRST_DAY + timedelta(day)) for day in range(365)]
    lines = (f"{order},{item},{qty},{days[day]},{buyer}" for order, item, qty, day, buyer in orders(count))
    path.write_text("\n".join([",".join(HEADER), *lines, ""]))


def write_xlsx(path: Path, count: int) -> None:
    """openpyxl writes the header and the date style. It would take longer over the rows than all the rest."""
    book, frame = openpyxl.Workbook(), path.with_name("frame.xlsx")
    book.active.append(HEADER)
    book.active["D2"] = FIRST_DAY
    book.save(frame)
    rows = "".join(
        f'<row r="{n}"><c r="A{n}"><v>{order}</v></c><c r="B{n}" t="inlineStr"><is><t>{item}</t></is></c>'
        f'<c r="C{n}"><v>{qty}</v></c><c r="D{n}" s="1"><v>{FIRST_SERIAL + day}</v></c>'
        f'<c r="E{n}" t="inlineStr"><is><t>{buyer}</t></is></c></row>'
        for n, (order, item, qty, day, buyer) in enumerate(orders(count), start=2)
    )
    with zipfile.ZipFile(frame) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            xml = old.read(name).decode()
            if name.endswith("sheet1.xml"):
                xml = xml.replace("A1:E2", f"A1:E{count + 1}")
                xml = xml[: xml.index('<row r="2"')] + rows + xml[xml.index("</sheetData>") :]
            new.writestr(name, xml)


def seconds(checkout: Path, book: Path) -> float:
    os.environ["PYTHONPATH"] = str(checkout)
    command = [sys.executable, "-m", "plp_data", "import", "orders", book.name, "--periods=20", "--force"]
    return process_cost(command, book.parent).seconds


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1], "plp_data").is_dir():
        raise SystemExit(__doc__)
    other = Path(sys.argv[1]).resolve()
    print_machine()
    with tempfile.TemporaryDirectory() as scratch:
        tiny, text, sheet, long = (Path(scratch, name) for name in ("a.csv", "b.csv", "c.xlsx", "d.csv"))
        for path, count in ((tiny, 50), (text, ROWS), (long, 10 * ROWS)):
            write_csv(path, count)
        write_xlsx(sheet, ROWS)
        for checkout in (other, HERE):
            seconds(checkout, tiny)  # writes the bytecode
        print_header("What", "Measured", "Ratio")
        for book, target in ((text, 3), (sheet, 5)):
            what = f"{ROWS:,} rows as {book.suffix}: the other checkout / this one"
            print_ratio(what, seconds(other, book), seconds(HERE, book), "s", target, at_least=True)
        start, short, grown = (seconds(HERE, book) for book in (tiny, text, long))
        print_ratio(
            f"{10 * ROWS:,} / {ROWS:,} rows as .csv, less start-up", grown - start, short - start, "s", 13
        )
