"""Small books shaped after real exports; tests/fixtures/order-books/README.md describes the cases."""

import json

import pytest
from support import ROOT

from plp_data import read_instance

FOLDER = ROOT / "tests" / "fixtures" / "order-books"
CASES = [json.loads(line) for line in (FOLDER / "cases.jsonl").read_text(encoding="utf-8").splitlines()]


def ranked_orders(path):
    """Returns each order as [product, quantity, rank], or None if no instance was written."""
    if not path.exists():
        return None
    orders = read_instance(path).orders
    levels = sorted({order.priority for order in orders}, reverse=True)
    return [[order.product, order.demand, levels.index(order.priority) + 1] for order in orders]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_book_has_its_pinned_outcome(run, tmp_path, case):
    (tmp_path / "book").write_bytes((FOLDER / case["file"]).read_bytes())  # the name must not say the words
    outcome = run("import", "orders", "book", "--periods", 2, *case["args"])
    assert outcome.code == case["exit"], outcome.err
    assert ranked_orders(tmp_path / "book.json") == case["orders"]
    messages = outcome.err.splitlines()
    assert len(messages) == len(case["says"]), outcome.err
    for message, beginning in zip(messages, case["says"], strict=True):
        assert message.startswith(beginning)
