import pytest

from plp_data import ParameterError
from plp_data.campaigns.folder import TABLE_FILE, write_table
from plp_data.campaigns.solvers import require_runnable, solver_specs


@pytest.mark.parametrize(
    ("solver", "is_missing"), [("no_arguments:solve", True), ("textwrap:dedent width=1", False)]
)
def test_only_a_missing_function_is_told_to_be_importable(solver, is_missing):
    with pytest.raises(ParameterError) as raised:
        require_runnable(*solver_specs([solver], [], None))
    assert ("must be importable" in str(raised.value)) == is_missing


def test_a_table_that_cannot_be_written_gets_one_cure(tmp_path, caplog):
    (tmp_path / TABLE_FILE).mkdir()
    write_table(tmp_path, [], last=True)
    assert f"{TABLE_FILE}: this is a folder; close it where it is open" in caplog.text
