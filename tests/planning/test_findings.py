import pickle

import pytest

from plp_data import InputError, ParameterError, import_bin_packing, import_orders
from plp_data.planning.findings import Concern, Findings, cause_of


@pytest.fixture
def book(tmp_path):
    def write(*lines):
        (tmp_path / "book.csv").write_text("\n".join(lines) + "\n")
        return tmp_path / "book.csv"

    return write


def test_warnings_are_selected_by_concern_whatever_they_say():
    trial, findings = Findings(), Findings()
    trial.warn("read with the year first")
    trial.warn("anything", Concern.WRONG_DAY)
    findings.adopt_warnings(trial, Concern.WRONG_DAY)
    assert findings.warnings == ["anything"]


def test_skipped_rows_are_plain_text_to_a_caller(book):
    imported = import_orders(book("item;qty", "A;1", "B;-2", "C;3"), 2, skip_invalid=True)
    _, _, _, skipped, _ = pickle.loads(pickle.dumps(imported))
    assert skipped == {3: 'the quantity must be a number above 0, got "-2"'}
    assert cause_of(skipped[3]) == "the quantity must be a number above 0"


def test_the_command_groups_skipped_rows_by_cause_and_not_by_their_words(book, run):
    book("item;qty;note", "A;1;x", "B;-2;x", "C;-3;x", "D;4;a, got b")
    options = ["--skip-invalid", "--where", "note!=a, got b"]
    report = run("import", "orders", "book.csv", "--periods", 2, *options).out
    assert "the quantity must be a number above 0: 3, 4" in report
    assert 'excluded by --where "note!=a, got b": 5' in report


@pytest.mark.parametrize(
    ("keywords", "flags", "in_python", "in_the_command"),
    [
        ({"period": "week"}, ["--period", "week"], "period needs from_date,", "--period needs --from,"),
        ({"max_lot": 0}, ["--max-lot", 0], "max_lot: expected", "--max-lot: expected"),
        ({"sheet": 1}, ["--sheet", 1], "sheet: this file is text", "--sheet: this file is text"),
        (
            {"previous": "plan.csv", "stability": "x"},
            ["--previous", "plan.csv", "--stability", "x"],
            "stability: ",
            "--stability: ",
        ),
        (
            {"demand": "--max-lot or max_lot"},
            ["--demand=--max-lot or max_lot"],
            'demand: there is no column "--max-lot or max_lot"',
            '--demand: there is no column "--max-lot or max_lot"',
        ),
    ],
)
def test_an_error_names_the_option_as_its_reader_writes_it(
    book, run, keywords, flags, in_python, in_the_command
):
    path = book("item;qty", "A;1")
    assert run("import", "orders", path, "--periods", 2, *flags).err.startswith(f"error: {in_the_command}")
    with pytest.raises(ParameterError) as caught:
        import_orders(path, 2, **keywords)
    assert str(caught.value).startswith(in_python)


def test_a_warning_offers_a_cure_that_can_be_pasted(book, run):
    path = book("Item;Qty;Open Qty", "A;5;5", "B;5;2")
    assert '--demand "Open Qty"' in run("import", "orders", path, "--periods", 2).err
    assert 'demand="Open Qty"' in import_orders(path, 2).warnings[0]
    with pytest.raises(InputError, match=r"\(an error under strict\)"):
        import_orders(path, 2, strict=True)


def test_the_bin_packing_import_names_options_likewise(book, run):
    path = book("1", "10", "6")
    assert "--bins: " in run("import", "binpacking", path, "--bins", 0).err
    with pytest.raises(ParameterError, match="^bins: "):
        import_bin_packing(path, 0)
