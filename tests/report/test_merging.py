import pytest
from synthetic_campaigns import save, source

from plp_data import InputError, ParameterError, write_report
from plp_data.report.campaign_report import campaign_report

LOW, HIGH = [[(0, 0.1)], [(0, 0.3)]], [[(0, 0.5)], [(0, 0.7)]]


def merged(*sources):
    """For each part its instances and each solver's objectives, and the differences."""
    report = campaign_report(sources)
    parts = [
        (s.instances, {solver: [cell.objective for cell in s.cells[solver]] for solver in s.solvers})
        for _, s, *_ in report.parts
    ]
    return parts, dict(report.differences)


def test_folders_that_agree_merge_without_a_note():
    both = merged(source({"x": HIGH}), source({"y": LOW}, "b"))
    assert both == ([(["0", "1"], {"y": [0.1, 0.3], "x": [0.5, 0.7]})], {})


def test_a_solver_keeps_one_row_over_other_instances_with_other_limits():
    more = source({"x": HIGH}, "b", limit=60, hashes={"2": "2", "3": "3"}, machine="there")
    parts, notes = merged(source({"x": LOW}), more)
    assert parts == [(["0", "1", "2", "3"], {"x": [0.1, 0.3, 0.5, 0.7]})]
    assert notes["limits"].startswith("1 s (in a); 60 s (in b)")
    assert notes["machines"].startswith("here (in a); there (in b)")


@pytest.mark.parametrize(
    ("other", "labels", "note"),
    [
        (source({"x": LOW}, "b"), ["x"], "repeats"),
        (source({"x": HIGH}, "b"), ["x (a)", "x (b)"], "solvers"),
        (source({"x": LOW}, "b", limit=2), ["x (1 s)", "x (2 s)"], "solvers"),
    ],
)
def test_one_label_in_two_folders_is_neither_pooled_nor_counted_twice(other, labels, note):
    report = campaign_report([source({"x": LOW}), other])
    summary = report.parts[0].summary
    assert {label: len(summary.runs(label)) for label in summary.solvers} == dict.fromkeys(labels, 2)
    assert note in dict(report.differences)


def test_objectives_get_their_own_tables():
    sources = source({"x": LOW}), source({"x": HIGH}, "b", objective="squared")
    parts, notes = merged(*sources)
    assert [scores for _, scores in parts] == [{"x": [0.1, 0.3]}, {"x": [0.5, 0.7]}]
    assert "squared (in b)" in notes["objectives"]
    assert "Ranking (squared)" in [table.title for table in campaign_report(sources).tables]


def test_instances_match_by_their_data_and_not_their_names():
    parts, notes = merged(source({"x": LOW}), source({"y": HIGH}, "b", hashes={"0": "other", "renamed": "1"}))
    assert parts == [(["1"], {"x": [0.3], "y": [0.7]})]
    assert "0 (a), 0 (b)" in notes["left out"]
    assert "renamed is 1" in notes["names"]
    with pytest.raises(InputError, match="Different instances share a name"):
        merged(source({"x": LOW}), source({"y": HIGH}, "b", hashes={"0": "p", "1": "q"}))


def test_the_command_merges_folders_and_says_what_differs(run, tmp_path):
    save(source({"x": LOW}), tmp_path)
    save(source({"y": HIGH}, "b", limit=2), tmp_path)
    assert run("report", "a", "b", "-o", "both.md").code == 0
    text = (tmp_path / "both.md").read_text("utf-8")
    assert "| limits | 1 s (in a); 2 s (in b)" in text
    assert "| y | 2 | 0 | 0 | 0.600000 |" in text
    assert write_report(["a", tmp_path / "b", "b"], path="again.md")[0].read_text("utf-8") == text
    for folders in (["a", "missing"], ["missing", "a"]):
        assert "missing: there is no campaign.json" in run("report", *folders).err
    with pytest.raises(ParameterError, match="at least one folder"):
        write_report([])
