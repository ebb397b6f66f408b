"""Tables and pictures of campaigns and plans. Matplotlib is loaded only when a picture is asked for."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from plp_data.formats.files import FilePath, write_files
from plp_data.model.errors import InputError, ParameterError, printable
from plp_data.model.extras import require_extra
from plp_data.model.instance import Instance
from plp_data.report.campaign_tables import all_tables
from plp_data.report.markup import latex, markdown
from plp_data.report.summary import read_summary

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
    subject: FilePath | Instance, plan: Any = None, *, path: FilePath | None = None, overwrite: bool = True
) -> list[Path]:
    """Write the report of a campaign, or the picture of a plan.

    Args:
        subject: A folder that `bench` wrote, or an instance.
        plan: The instance's plan, in any form that `evaluate` takes.
        path: For a campaign .md, .tex, or .html with those two beside it; by default report.html in its
            folder. For a plan .html, .png or .svg; by default plan.html.
        overwrite: Whether to replace files that exist with other content.

    Returns:
        The files written.

    Raises:
        InputError: The campaign cannot be read or has no instance that every solver has run on, the plan
            does not fit, or a file cannot be written.
        ParameterError: The path has another ending, a file exists that may not be replaced, a plan comes
            without an instance, or pictures are needed and the extra "report" is not installed.

    Example:
        ```python
        plp_data.write_report("results", path="tables.tex")
        plp_data.write_report(instance, plan, path="plan.png")
        ```
    """
    if isinstance(subject, Instance) == (plan is None):
        raise ParameterError("expected a campaign's folder alone, or an Instance and its plan")
    if isinstance(subject, Instance):
        require_extra("report", "the picture")
        from plp_data.report.plan_picture import plan_report

        path = Path(path or "plan.html")
        files = {path: plan_report(subject, plan, _form(path, "html", "png", "svg"))}
    else:
        files = _campaign_files(Path(subject), Path(path or Path(subject, "report.html")))
    write_files({file: [content] for file, content in files.items()}, overwrite=overwrite)
    return list(files)


def _form(path: Path, *forms: str) -> str:
    if (form := path.suffix[1:].lower()) not in forms:
        raise ParameterError(f"expected a name that ends in .{', .'.join(forms)}, got {printable(path.name)}")
    return form


def _campaign_files(folder: Path, path: Path) -> dict[Path, bytes]:
    form, summary = _form(path, "html", "md", "tex"), read_summary(folder)
    if not summary.instances:
        raise InputError("no instance has a run of every solver yet; resume the campaign", file=str(folder))
    tables = all_tables(summary)
    texts = {"md": markdown(tables).encode(), "tex": latex(tables).encode()}
    if form != "html":
        return {path: texts[form]}
    require_extra("report", "the page")
    from plp_data.report.campaign_page import campaign_page

    page = campaign_page(summary, f"Benchmark: {folder.resolve().name}")
    return {path: page.encode()} | {path.with_suffix(f".{ending}"): text for ending, text in texts.items()}
