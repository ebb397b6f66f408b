import math
import re
import shutil
import subprocess

import pytest
from synthetic_campaigns import large, source

from plp_data.campaigns.anytime import primal_integral, time_to_target
from plp_data.evaluation.wilcoxon import holm
from plp_data.report.anytime_results import anytime_table
from plp_data.report.campaign_page import campaign_page
from plp_data.report.campaign_report import campaign_report
from plp_data.report.campaign_tables import goal_table, ranking_table, trouble_table, wilcoxon_table
from plp_data.report.latex import latex, latex_text


def summary_of(results, **settings):
    return campaign_report([source(results, **settings)]).parts[0].summary


def test_the_median_of_an_even_number_of_seeds_is_a_run_that_happened():
    summary = summary_of({"x": [[(0, 0.4), (0, 0.1), (0, 0.2), (0, 0.8)], [(0, 0.1), (3, 0.0)] * 2]})
    assert summary.cells["x"] == [(0, 0.4), (3, 0.0)]
    assert goal_table(summary).rows[0][1] == "40.00"


def test_failures_false_claims_and_overruns_show_beside_the_rank():
    seeds = [
        {"result": (0, 0.1), "overrun": 4.0, "false_claim": "optimal"},
        {"result": (0, 0.1), "overrun": 0.5},
        {"result": None, "outcome": "crash", "detail": "boom"},
        {"result": (0, 0.2), "fault": "timeout", "detail": "stopped"},
    ]
    summary = summary_of({"x": [seeds]})
    assert ranking_table(summary).rows[0][-4:] == ["2", "1", "2", "4.00"]
    assert [row[1:] for row in trouble_table(summary).rows] == [
        ["false claim", "1", "0, seed 1: optimal"],
        ["overrun", "2", "0, seed 1: 4 s past the limit"],
        ["crash", "1", "0, seed 3: boom"],
        ["timeout after a plan", "1", "0, seed 4: stopped"],
    ]


@pytest.mark.parametrize(
    ("points", "reference", "integral"),
    [
        ([], 0, 10),
        ([(1, 2, 0.0)], 0, 10),
        ([(11, 0, 0.0)], 0, 10),
        ([(6, 0, 0.0), (2, 0, 0.03), (3, 0, 0.5), (4, 0, 0.01)], 0, 2 + 2 * 3 / 4 + 2 * 1 / 2),
        ([(-1, 0, 0.19), (5, 0, 0.05)], 0.09, 5 * 1 / 2),
    ],
)
def test_the_primal_integral_is_the_area_under_the_gap(points, reference, integral):
    assert primal_integral(points, reference=reference, time_limit=10) == pytest.approx(integral)


def test_a_target_takes_a_feasible_plan_within_the_limit():
    points = [(1, 1, 0.0), (2, 0, 0.01), (11, 0, 0.0)]
    times = [time_to_target(points, reference=0, gap=gap, time_limit=10) for gap in (1, 0.5, 0.4)]
    assert times == [2, 2, math.inf]


def test_anytime_results_mark_a_trace_that_is_only_the_solvers_word():
    traced = {"result": (0, 0.0), "trace": ((2, 0, 0.01), (4, 0, 0.0)), "seconds": 9}
    results = {
        "streams": [[traced | {"trace_source": "clock"}]],
        "says": [[traced]],
        "silent": [[{"result": (0, 0.01), "seconds": 6}]],
    }
    assert anytime_table(summary_of(results, limit=10)).rows == [
        ["streams", "measured", "3.000", "2.00 (100%)", *["4.00 (100%)"] * 3],
        ["says", "self-reported", "9.000 (3.000)", "2.00 (100%)", *["4.00 (100%)"] * 3],
        ["silent", "measured", "8.000", "6.00 (100%)", *["- (0%)"] * 3],
    ]
    page = campaign_page(campaign_report([source(results, limit=10)]))
    assert (page.count("says (self-reported)"), page.count("streams (self-reported)")) == (2, 0)


def test_holm_steps_down_and_never_decreases():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.9, 0.6]) == [1, 1]


def test_the_verdict_follows_the_corrected_p_value():
    scores = {"x": [1] * 6, "y": [2, 3, 4, 5, 6, 7], "z": [3, 5, 7, 9, 11, 1.5]}
    summary = summary_of({label: [[(0, value)] for value in own] for label, own in scores.items()})
    # Of 64 patterns of signs, 1 has a sum of ranks of 0, and 14 have at most 6.
    assert [row[3:] for row in wilcoxon_table(summary).rows] == [
        ["0", "0.0312", "0.0938", "1.00", "neither"],
        ["0", "0.0312", "0.0938", "1.00", "neither"],
        ["6", "0.438", "0.438", "0.43", "neither"],
    ]


def test_latex_spells_what_it_can_and_numbers_the_rest():
    assert latex_text("α=0.9 ü --x 求") == r"$\alpha$=0.9 \"{u} -{}-x {[}U+6C42]"


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.parametrize("options", ["10pt", "12pt,a4paper"])
def test_ten_solvers_and_fifty_instances_compile_and_fit_the_page(options, tmp_path):
    tables = latex(campaign_report([large()]).tables)
    every = " ".join(latex_text(chr(code)) for code in [*range(0x500), *range(0x1E00, 0x2300)])
    body = f"{tables}\\begin{{flushleft}}{every}\\end{{flushleft}}"
    document = f"\\documentclass[{options}]{{article}}\\begin{{document}}\n{body}\\end{{document}}"
    (tmp_path / "paper.tex").write_text(document, "ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
    log = (tmp_path / "paper.log").read_text("latin-1")
    assert not re.findall("(?:Overfull|Float too large|Missing character).*", log)
