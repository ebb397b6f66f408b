"""Pictures and campaign reports show the calendar rules of their instances."""

import shlex
import sys

from plp_data import Instance, bench, plot_plan, read_campaign, write_instance

WEEKS = Instance(
    periods=3,
    demands=[4, 3, 5],
    labels=["2027-01-04", "<b>shut</b>", "2027-01-18"],
    shares=[2, 0, 1],
    capacity=[9, 0, 4],
    earliest=[3, None, None],
    latest=[3, 1, None],
)


def test_the_picture_has_dates_targets_capacities_closed_periods_and_frozen_load():
    total = plot_plan(WEEKS, [3, 1, 1]).axes[0]
    assert [tick.get_text() for tick in total.get_xticklabels()] == list(WEEKS.labels)
    assert {"closed", "frozen"} <= {text.get_text() for text in total.get_legend().get_texts()}
    _, targets, capacities, closed, frozen = (patch.get_data().values.tolist() for patch in total.patches)
    assert (targets, capacities, frozen[::2]) == ([8, 0, 4], [9, 0, 4], [3, 0, 4])
    assert [height > 0 for height in closed] == [False, True, False]


def test_the_page_lists_late_orders_and_keeps_labels_text(run, tmp_path):
    write_instance(WEEKS, tmp_path / "weeks.json")
    (tmp_path / "plan.json").write_text("[3, 2, 1]")
    run("report", "weeks.json", "plan.json", "-o", "plan.html")
    page = (tmp_path / "plan.html").read_text()
    assert "Orders that are early or late" in page and "&lt;b&gt;shut" in page and "<b>shut" not in page


def test_a_campaign_ranks_a_broken_window_below_an_overload(run, tmp_path):
    plans = {"early": [1, 1, 1], "overloaded": [3, 1, 2]}
    write_instance(WEEKS.replace(capacity=[12, 0, 4]), tmp_path / "weeks.json")
    commands = [shlex.join([sys.executable, "-S", "-c", f"print({plan})"]) for plan in plans.values()]
    bench(tmp_path / "weeks.json", commands, tmp_path / "runs", labels=list(plans), seeds=1, time_limit=5)
    early = next(row for row in read_campaign(tmp_path / "runs") if row["solver"] == "early")
    assert (early["feasible"], early["violation_count"], early["outside_window"]) == (False, 0, 1)
    assert early["primal_integral"] == 5
    run("report", "runs", "-o", "x.md")
    assert "| overloaded | 1 |" in (tmp_path / "x.md").read_text()
