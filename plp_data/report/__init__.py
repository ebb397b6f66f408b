"""Tables and pictures of campaigns and plans. Matplotlib is loaded only when a picture is asked for."""

import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from plp_data.formats.files import FilePath, write_files
from plp_data.model.errors import ParameterError, printable
from plp_data.model.extras import require_extra
from plp_data.model.instance import Instance
from plp_data.report.campaign_report import CampaignReport, campaign_report
from plp_data.report.latex import latex
from plp_data.report.markup import markdown
from plp_data.report.merging import read_sources

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_plan(instance: Instance, plan: Any) -> "Figure":
    """Draw a plan: the load by period with targets and capacities, each product's load, and the priorities.

    Args:
        instance: The instance that the plan is for.
        plan: A Solution, a list or array of periods from 1, or a mapping of order ids to periods.

    Returns:
        A Matplotlib Figure that pyplot does not know of, so it needs no closing. A notebook shows it
        after `%matplotlib inline`.

    Raises:
        InputError: The plan does not fit the instance.
        ParameterError: The extra "report" is not installed.

    Example:
        ```python
        case = plp_data.generate_perfect(seed=1)
        plp_data.plot_plan(case.instance, case.solution).savefig("plan.pdf")
        ```
    """
    require_extra("report", "the picture")
    from plp_data.report.plan_picture import plan_figure

    return plan_figure(instance, plan)


def write_report(
    subject: FilePath | Sequence[FilePath] | Instance,
    plan: Any = None,
    *,
    path: FilePath | None = None,
    overwrite: bool = True,
    by: str | Sequence[str] = (),
    figures: FilePath | None = None,
) -> list[Path]:
    """Write the report of campaigns, or the picture of a plan.

    Where limits, machines, objectives or instances differ, the report says so, and a warning is logged.

    Args:
        subject: A folder that `bench` wrote, a list of such folders to merge, or an instance.
        plan: The instance's plan, in any form that `evaluate` takes.
        path: For a campaign .md, .tex, or .html with those two beside it; by default report.html in its
            folder, or in the current one if several are merged. For a plan .html, .png or .svg; by default
            plan.html.
        overwrite: Whether to replace files that exist with other content.
        by: For a campaign, the name of a factor of its set or of a feature, or a list of such names. The
            report gains tables and a picture of the results at each level.
        figures: For a campaign, a folder that gets each picture as PDF and SVG, as wide as a paper's column.

    Returns:
        The files written.

    Raises:
        InputError: The campaign cannot be read or has no instance that every solver has run on, the plan
            does not fit, or a file cannot be written.
        ParameterError: The path has another ending, a file exists that may not be replaced, a plan comes
            without an instance, `by` names no factor or feature, or pictures are needed and the extra
            "report" is not installed.

    Example:
        ```python
        plp_data.write_report("results", path="tables.tex")
        plp_data.write_report(["ours", "theirs"], path="both.html")
        plp_data.write_report("results", by=["k", "utilisation"], figures="figures")
        plp_data.write_report(instance, plan, path="plan.png")
        ```
    """
    if isinstance(subject, Instance) == (plan is None):
        raise ParameterError(
            "expected a campaign's folder or a list of folders alone, or an Instance and its plan"
        )
    if isinstance(subject, Instance):
        if by or figures is not None:
            raise ParameterError("--by and --figures are for the results of bench; leave them out for a plan")
        require_extra("report", "the picture")
        from plp_data.report.plan_picture import plan_report

        path = Path(path or "plan.html")
        files = {path: plan_report(subject, plan, _form(path, "html", "png", "svg"))}
    else:
        folders = [Path(one) for one in ([subject] if isinstance(subject, str | os.PathLike) else subject)]
        if not folders:
            raise ParameterError("expected at least one folder that bench wrote, got none")
        home = folders[0] if len(folders) == 1 else Path()
        factors = [by] if isinstance(by, str) else list(by or ())
        files = _campaign_files(folders, Path(path or home / "report.html"), factors, figures)
    write_files({file: [content] for file, content in files.items()}, overwrite=overwrite)
    return list(files)


def _form(path: Path, *forms: str) -> str:
    if (form := path.suffix[1:].lower()) not in forms:
        raise ParameterError(f"expected a name that ends in .{', .'.join(forms)}, got {printable(path.name)}")
    return form


def _campaign_files(
    folders: list[Path], path: Path, by: list[str], figures: FilePath | None
) -> dict[Path, bytes]:
    form, report = _form(path, "html", "md", "tex"), campaign_report(read_sources(folders), by)
    for what, how in report.differences:
        logging.getLogger(__name__).warning("note: %s", printable(f"{what}: {how}"))
    files = _documents(report, path, form)
    if figures is not None:
        require_extra("report", "a figure")
        from plp_data.report.campaign_page import figure_files

        files |= {Path(figures, name): content for name, content in figure_files(report).items()}
    return files


def _documents(report: CampaignReport, path: Path, form: str) -> dict[Path, bytes]:
    tables = report.tables
    texts = {"md": markdown(tables).encode(), "tex": latex(tables).encode()}
    if form != "html":
        return {path: texts[form]}
    require_extra("report", "the page")
    from plp_data.report.campaign_page import campaign_page

    page = campaign_page(report)
    return {path: page.encode()} | {path.with_suffix(f".{ending}"): text for ending, text in texts.items()}
