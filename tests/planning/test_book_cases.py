"""Small books shaped after real exports; tests/fixtures/order-books/README.md describes the cases."""

import json

import pytest
from support import ROOT

from plp_data import read_instance

FOLDER = ROOT / "tests" / "fixtures" / "order-books"
CASES = [json.loads(line) for line in (FOLDER / "cases.jsonl").read_text(encoding="utf-8").splitlines()]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_book_is_read_right_or_its_doubt_is_named(run, tmp_path, case):
    (tmp_path / "book").write_bytes((FOLDER / case["file"]).read_bytes())  # the name must not say the words
    outcome = run("import", "orders", "book", "--periods", 2, *case["args"])
    if any(word.casefold() in outcome.err.casefold() for word in case.get("says", ())):
        return
    assert outcome.code == 0, outcome.err
    orders = read_instance(tmp_path / "book.json").orders
    levels = sorted({order.priority for order in orders}, reverse=True)
    assert [[o.product, o.demand, levels.index(o.priority) + 1] for o in orders] == case.get("orders")
    if case["kind"] in ("guard", "totals", "notes"):
        assert not outcome.err
