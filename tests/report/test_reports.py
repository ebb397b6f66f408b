import math
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from synthetic_campaigns import source

from plp_data import (
    Instance,
    ParameterError,
    Product,
    generate_random,
    plot_plan,
    write_instance,
    write_report,
)
from plp_data.evaluation import wilcoxon
from plp_data.report.campaign_page import campaign_page
from plp_data.report.campaign_report import campaign_report
from plp_data.report.campaign_tables import all_tables, gap_table, ranking_table
from plp_data.report.latex import latex
from plp_data.report.markup import markdown
from plp_data.report.merging import merge
from plp_data.report.summary import summarise

NAMES = ["<script>", "$x_1$", "_hidden"]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.texts.append(data)

    def assert_plain_and_self_contained(self, times):
        assert "script" not in self.tags
        assert all(link.startswith(("#", "data:")) for link in self.links)
        assert all(self.texts.count(name) >= times for name in NAMES)


def campaign(results):
    return summarise(merge([source(results)]))


SOURCE = source(
    {
        NAMES[0]: [[(1, 0.0)] * 3, [(0, 0.2)] * 3],
        NAMES[1]: [[(0, 0.0), (0, 0.1), None], [(0, 0.3), (0, 0.4), (0, 9.0)]],
        NAMES[2]: [[(0, 0.0)] * 3, [None, None, (0, 0.2)]],
    }
)
SUMMARY = summarise(merge([SOURCE]))


def test_the_ranking_is_by_missing_plans_then_violations_then_medians():
    assert [row[:6] for row in ranking_table(SUMMARY).rows] == [
        [NAMES[1], "1", "0", "0", "-", "83%"],
        [NAMES[0], "2", "0", "1", "-", "50%"],
        [NAMES[2], "3", "1", "0", "-", "67%"],
    ]


def test_an_infeasible_run_does_not_pull_the_median_down():
    summary = campaign({"a": [[(0, 0.6), (0, 1.0), (1, 0.5)]] * 2, "b": [[(0, 0.6), (0, 0.9), (0, 0.9)]] * 2})
    assert (summary.solvers, summary.cells["a"][0]) == (["b", "a"], (0, 1.0))


def test_relative_gaps_leave_out_references_of_zero():
    summary = campaign({"a": [[(0, 0.1)], [(0, 0.4)]], "b": [[(0, 0.0)], [(0, 0.2)]]})
    assert gap_table(summary).rows[1] == ["a", "2", "0.150000", "100.00%", "0.250000", "100.00%"]


def test_names_stay_text_in_every_form():
    Page(campaign_page(campaign_report([SOURCE]))).assert_plain_and_self_contained(times=7)
    assert r"| \<script\> |" in markdown(all_tables(SUMMARY))
    assert r"\$x\_1\$ &" in latex(all_tables(SUMMARY))


@pytest.mark.parametrize(
    ("differences", "smaller_sum", "p_value"),
    [
        # Darwin's plants, as in Wilcoxon's own test of Fisher's data.
        ([6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75], 24, 0.04126),
        # Hollander and Wolfe's depression scores.
        ([0.952, -0.147, 1.022, 0.43, 0.62, 0.59, 0.49, -0.08, 0.01], 5, 2 * 0.01953),
        ([1, 1, -1, 0, 2], 2, 0.5),
        ([0, 0], 0, 1),
    ],
)
def test_wilcoxon_gives_published_values(differences, smaller_sum, p_value):
    test = wilcoxon.signed_rank_test(differences)
    assert (min(test.positive, test.negative), test.p_value) == (
        smaller_sum,
        pytest.approx(p_value, abs=1e-5),
    )


def test_the_normal_approximation_meets_the_exact_test(monkeypatch):
    differences = np.random.default_rng(1).integers(-20, 25, 290).tolist()
    exact = wilcoxon.signed_rank_test(differences).p_value
    monkeypatch.setattr(wilcoxon, "_MOST_EXACT_PAIRS", 0)
    assert math.isclose(wilcoxon.signed_rank_test(differences).p_value, exact, abs_tol=1e-3)


def test_a_plan_is_drawn_in_three_forms_with_its_violations(run, tmp_path):
    products = [Product(name, 4) for name in NAMES]
    write_instance(
        Instance(periods=2, demands=[5, 1, 1], product_indices=[0, 1, 2], products=products), "x.json"
    )
    (tmp_path / "plan").write_text("1 2 2")
    for ending in ("html", "svg", "png"):
        assert run("report", "x.json", "plan", "-o", f"x.{ending}").code == 0
    page = Page((tmp_path / "x.html").read_text("utf-8"))
    page.assert_plain_and_self_contained(times=2)
    assert "Violated capacities" in page.texts
    assert set(NAMES) <= set(ElementTree.parse(tmp_path / "x.svg").getroot().itertext())
    assert (tmp_path / "x.png").read_bytes().startswith(b"\x89PNG")
    assert run("report", "x.json", "plan", "-o", "x.html").code == 0  # the same bytes again


@pytest.mark.slow
def test_a_thousand_products_make_a_page_of_ordinary_size(run, tmp_path):
    write_instance(generate_random(k=5000, n=300, m=1000, seed=1).instance, "x.json")
    (tmp_path / "plan").write_text(str([row % 300 + 1 for row in range(5000)]))
    assert run("report", "x.json", "plan").code == 0
    assert "980 others" in (tmp_path / "x.plan.html").read_text("utf-8")
    assert (tmp_path / "x.plan.html").stat().st_size < 2_000_000


def test_a_figure_shows_the_targets_limits_and_violations_of_the_problem(tmp_path):
    instance = Instance(periods=2, demands=[5, 2], capacity=4)
    total = plot_plan(instance, [1, 2]).axes[0]
    assert [patch.get_data().values.tolist() for patch in total.patches[-2:]] == [[3.5, 3.5], [4, 4]]
    assert total.lines[0].get_xdata().tolist() == [1]
    with pytest.raises(ParameterError, match="its plan"):
        write_report(instance, path=tmp_path / "x.png")


def test_a_report_flatters_neither_a_bound_nor_a_gap():
    summary = campaign({"meets": [[(0, 2 / 3)] * 3] * 2, "misses": [[(0, 2 / 3 + 1e-9)] * 3] * 2})
    summary = summary._replace(bounds=[math.nextafter(2 / 3, 0)] * 2)
    assert [row[-2:] for row in gap_table(summary).rows] == [["0.000000", "0.00%"], ["1.0e-09", "1.5e-07%"]]
    assert all_tables(summary)[-1].rows[0][1:3] == ["0.666666", "0.666667"]
