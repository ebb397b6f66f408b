import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from synthetic_campaigns import save, source

from plp_data import ParameterError, generate_perfect, write_report
from plp_data.campaigns.descriptions import Description
from plp_data.campaigns.folder import write_descriptions
from plp_data.evaluation.features import FEATURES
from plp_data.report.campaign_page import campaign_page
from plp_data.report.campaign_report import campaign_report
from plp_data.report.feature_space import project
from plp_data.report.instance_pictures import winner_groups
from plp_data.report.latex import latex
from plp_data.report.levels import group_by

RESULTS = {
    "a": [[(0, 0.1)], [(0, 0.3)], [(0, 0.5)], [(0, 0.9)], [(2, 0.1)]],
    "b": [[(0, 0.2)], [(0, 0.6)], [(0, 0.5)], [(1, 0.0)], [None]],
}


def described(results, name, values):
    made = source(results)
    descriptions = [
        Description(spec, {name: value}, dict.fromkeys(FEATURES) | {"k": 10 + i, "utilisation": 0.5})
        for i, (spec, value) in enumerate(zip(made.campaign.instances, values, strict=True))
    ]
    return made._replace(descriptions=tuple(descriptions))


SOURCE = described(RESULTS, "utilisation", [0.9, 0.9, 0.8, 0.8, 0.99])


def test_a_levels_means_are_over_the_instances_that_all_solved():
    tables = {table.title: table.rows for table in campaign_report([SOURCE], ["utilisation"]).tables}
    assert tables["Objective by utilisation"] == [
        ["0.8", "2", "1", "0.500000", "0.500000"],
        ["0.9", "2", "2", "0.200000", "0.400000"],
        ["0.99", "1", "0", "-", "-"],
    ]
    assert tables["Excess by utilisation"][1][3:] == ["0.000000", "0.200000"]
    assert [row[2:] for row in tables["Solved by utilisation"]] == [["2", "1"], ["2", "2"], ["0", "0"]]


@pytest.mark.parametrize(
    ("values", "levels"),
    [
        (range(8), {"0 to 1": 2, "2 to 3": 2, "4 to 5": 2, "6 to 7": 2}),
        ([0] * 18 + [1, 2, 3, 4, 5, 6], {"0": 18, "1 to 6": 6}),
        ([0.90001, 0.90002, 1234.5], {"0.90001": 1, "0.90002": 1, "1234.5": 1}),
    ],
)
def test_many_values_form_ranges_that_never_split_a_value(values, levels):
    grouping = group_by("x", [Description(None, {}, {"x": value}) for value in values])
    assert [(label, len(places)) for label, places in grouping.levels] == list(levels.items())


def test_a_factor_has_its_numbers_first_and_its_missing_values_last():
    grouping = group_by("x", [Description(None, {"x": x}, {}) for x in (10, 9, None, "lots", True, 1)])
    assert [label for label, _ in grouping.levels] == ["1", "9", "10", "lots", "true", "no value"]


def test_an_unknown_name_lists_those_that_there_are():
    with pytest.raises(ParameterError, match=r'mean "utilisation".*factors are utilisation.*features are k'):
        campaign_report([SOURCE], ["utilization"])
    with pytest.raises(ParameterError, match="applies to none"):
        campaign_report([SOURCE], ["demand-cv"])
    with pytest.raises(ParameterError, match="features are k, n, m; repeat the bench command"):
        campaign_report([source(RESULTS)], ["demand_cv"])


def test_latex_has_distinct_labels_and_only_feasible_best_values_in_bold():
    tables = campaign_report([SOURCE], ["utilisation"]).tables
    text = latex(tables * 2)
    labels = re.findall(r"\\label\{(.*)\}", text)
    assert len(set(labels)) == text.count(r"\begin{table}")
    assert {"tab:ranking", "tab:ranking-2", "tab:gap-by-utilisation"} <= set(labels)
    bold = [re.findall(r"textbf\{(.*?)\}", line) for line in latex(tables[-1:]).splitlines() if "&" in line]
    assert bold[1:] == [["0.100000"], ["0.300000"], ["0.500000"] * 2, ["0.900000"], []]
    assert re.search(r"a & 1 & 0 & 2 & \\textbf\{0.300000\} & \\textbf\{80\\%\}", text)
    assert "textbf" not in latex(campaign_report([source({"a": RESULTS["a"]})]).tables)


def test_the_projection_finds_the_directions_in_which_features_vary():
    pairs = [(1, 5), (1, 6), (1000, 5), (1000, 6)]
    rows = [{"k": k, "less": -k, "other": other, "fixed": 0.6 + k / 1e7, "none": None} for k, other in pairs]
    points, (first, second), used = project(rows)
    assert used == ["k", "less", "other"]
    assert (first.text, second.text) == ("67%, mostly +k, \u2212less", "33%, mostly +other")
    assert points == pytest.approx(np.array([(x * math.sqrt(2), y) for x in (-1, 1) for y in (-1, 1)]))


def test_the_projection_takes_logarithms_and_puts_a_missing_value_at_the_mean():
    points, axes, _ = project([{"k": 10}, {"k": 100}, {"k": 1000}, {"k": None}])
    assert points[:, 0] == pytest.approx([-math.sqrt(1.5), 0, math.sqrt(1.5), 0])
    assert not points[:, 1].any() and not axes[1].weights


@pytest.mark.parametrize("count", [1, 2])
def test_one_or_two_instances_get_a_map(count):
    made = described({"a": RESULTS["a"][:count]}, "x", [1] * count)
    page = campaign_page(campaign_report([made]))
    assert page.count("no further differences") == 3 - count


def test_the_map_shows_ties_as_ties():
    groups = winner_groups(campaign_report([SOURCE]).parts[0].summary, list(range(5)))
    found = {group.name: group.places for group in groups}
    assert found == {"a": [0, 1, 3], "b": [], "tie of all": [2], "solved by none": [4]}


def test_a_bound_that_a_plan_beats_is_named_and_gives_no_gap_of_zero():
    report = campaign_report([source({"a": [[{"result": (0, 0.1), "lower_bound": 0.2}]]})])
    assert [what for what, _ in report.differences] == ["bounds"]
    assert report.parts[0].summary.bounds == [0]


def test_figures_fit_a_column_keep_text_and_stay_in_their_folder(run, tmp_path):
    factor, names = "../$x$<b>", ["_$a$", "求<b>"]
    made = described(dict(zip(names, RESULTS.values(), strict=True)), factor, ["$1$", "<i>", None, 2, 2])
    save(made, tmp_path)
    write_descriptions(tmp_path / "a", {one.instance: one for one in made.descriptions})
    assert run("report", "a", "--by", factor, "--figures", "figures", "-o", "x.md").code == 0
    pdfs = sorted((tmp_path / "figures").glob("*.pdf"))
    assert len(pdfs) == 6
    for path in pdfs:
        content = path.read_bytes()
        assert b"/FontFile2" in content and b"/Type3" not in content and b"CreationDate" not in content
        drawing = ElementTree.parse(path.with_suffix(".svg")).getroot()
        assert drawing.get("width") == "237.6pt"
        assert all(name in "".join(drawing.itertext()) for name in names)
    texts = set(ElementTree.parse(tmp_path / "figures" / "results-by-x-b.svg").getroot().itertext())
    assert {"$1$", "<i>", "no value"} <= texts


def test_a_plan_has_no_levels(tmp_path):
    case = generate_perfect(k=20, n=2, m=2, seed=1)
    with pytest.raises(ParameterError, match="for the results of bench"):
        write_report(case.instance, case.solution, path=tmp_path / "x.svg", by="k")
