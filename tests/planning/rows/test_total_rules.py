"""Each rule for total rows has an example in its docstring: a book whose rows are marked with their fate."""

import inspect
import re

import pytest

from plp_data import import_orders
from plp_data.planning.rows.totals import search, sums, suspects, verdicts

STEPS = {"find_suspects", "find_sums", "judge", "find_totals"}
RULES = [
    function
    for module in (suspects, sums, verdicts, search)
    for name, function in inspect.getmembers(module, inspect.isfunction)
    if function.__module__ == module.__name__ and not name.startswith("_") and name not in STEPS
]


def example(rule):
    """Returns the lines of the book, and the fate of each row below its header."""
    lines = [line.partition("<-") for line in inspect.getdoc(rule).split("Example:\n")[1].splitlines()]
    return [text.strip() for text, _, _ in lines], [fate.strip() or "order" for _, _, fate in lines[1:]]


def outcome(lines, path):
    """Returns the fate of each row below the header, and the warnings."""
    path.write_text("\n".join(lines), encoding="utf-8")
    book = import_orders(path, 2, skip_invalid=True)
    warned = {int(row) for text in book.warnings for row in re.findall("[0-9]+", text.partition(":")[0])}
    fates = []
    for row in range(2, len(lines) + 1):
        fate = book.skipped.get(row, "order").replace("a line of totals", "total")
        fates.append(f"{fate}, with a warning" if row in warned else fate)
    return fates, book.warnings


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.__name__)
def test_the_example_is_read_as_marked_and_needs_its_rule(rule, tmp_path, monkeypatch):
    lines, marked = example(rule)
    fates, warnings = outcome(lines, tmp_path / "book.csv")
    assert fates == marked
    # Swapping the code also switches the rule off where a table holds the function.
    monkeypatch.setattr(rule, "__code__", (lambda *_: []).__code__)
    assert outcome(lines, tmp_path / "book.csv") != (fates, warnings)
