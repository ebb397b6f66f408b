"""plp-data report"""

from pathlib import Path
from typing import Annotated

import typer

from plp_data.campaigns.folder import read_runs, read_settings
from plp_data.cli.options import AsJson, Force, ZeroBased, open_instance, output_stem
from plp_data.cli.output import print_json
from plp_data.evaluation.score import evaluate
from plp_data.formats.files import write_files
from plp_data.formats.solutions import read_solution
from plp_data.model.errors import InputError, ParameterError, in_file, printable
from plp_data.model.extras import require_extra
from plp_data.model.solution import plan_periods
from plp_data.report.campaign_tables import all_tables
from plp_data.report.markup import latex, markdown
from plp_data.report.summary import summarise


def command(
    subject: Annotated[str, typer.Argument(metavar="FOLDER|INSTANCE", help="A campaign, or an instance.")],
    solution: Annotated[str | None, typer.Argument(metavar="[SOLUTION]", help="The instance's plan.")] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="PATH",
            help="A campaign: .html, .md or .tex. A plan: .html, .png or .svg.",
        ),
    ] = None,
    zero_based: ZeroBased = False,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Report on a campaign, as a page with tables in Markdown and LaTeX beside it, or draw a plan.

    Example: plp-data report results

    Example: plp-data report instance.json plan.json -o plan.png
    """
    if solution is None:
        files = _campaign_files(Path(subject), output or Path(subject, "report.html"))
    else:
        path = output or Path(f"{output_stem(subject)}.plan.html")
        files = {path: _plan_file(subject, solution, _form(path, "html", "png", "svg"), zero_based)}
    write_files({path: [content] for path, content in files.items()}, overwrite=force)
    if as_json:
        print_json({"files": list(map(str, files))})
    else:
        print("\n".join(f"wrote {printable(str(path))}" for path in files))


def _form(path: Path, *forms: str) -> str:
    if path.suffix[1:].lower() not in forms:
        raise ParameterError(
            f"-o: expected a name that ends in .{', .'.join(forms)}, got {printable(path.name)}"
        )
    return path.suffix[1:].lower()


def _campaign_files(folder: Path, path: Path) -> dict[Path, bytes]:
    form, settings = _form(path, "html", "md", "tex"), read_settings(folder)
    summary = summarise(settings, read_runs(folder, settings).values())
    if not summary.instances:
        raise InputError("no instance has a run of every solver yet; resume the campaign", file=str(folder))
    texts = {"md": markdown(all_tables(summary)), "tex": latex(all_tables(summary))}
    if form != "html":
        return {path: texts[form].encode()}
    require_extra("report", "the page")
    from plp_data.report.campaign_page import campaign_page

    page = campaign_page(summary, f"Benchmark: {folder.resolve().name}")
    return {path: page.encode()} | {
        path.with_suffix(f".{ending}"): text.encode() for ending, text in texts.items()
    }


def _plan_file(subject: str, solution: str, form: str, zero_based: bool) -> bytes:
    require_extra("report", "the picture")
    from plp_data.report.plan_picture import plan_report

    instance = open_instance(subject)
    with in_file(solution):
        periods = plan_periods(instance, read_solution(solution, instance, zero_based=zero_based))
    return plan_report(instance, periods, evaluate(instance, periods), form)
