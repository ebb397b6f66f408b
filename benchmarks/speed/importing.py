"""Time the import of large order books as whole processes, with one run each. Takes about half a minute."""

import random
import tempfile
import zipfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import openpyxl

from benchmarks.measure import PLP_DATA, print_header, print_machine, print_row, process_cost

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
    workbook, frame = openpyxl.Workbook(), path.with_name("frame.xlsx")
    workbook.active.append(HEADER)
    workbook.active["D2"] = FIRST_DAY
    workbook.save(frame)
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


def seconds(book: Path) -> float:
    command = [PLP_DATA, "import", "orders", book.name, "--periods=20", "--force"]
    return process_cost(command, book.parent).seconds


if __name__ == "__main__":
    print_machine()
    print_header("Order book", "Time")
    with tempfile.TemporaryDirectory() as scratch:
        for rows, kind, write in (
            (50, "CSV", write_csv),
            (ROWS, "CSV", write_csv),
            (ROWS, "XLSX", write_xlsx),
            (10 * ROWS, "CSV", write_csv),
        ):
            book = Path(scratch, f"{rows}.{kind.lower()}")
            write(book, rows)
            print_row(f"{rows:,} rows as {kind}", f"{seconds(book):.1f} s")
