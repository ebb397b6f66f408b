"""This module defines the command `plp-data report`."""

from pathlib import Path
from typing import Annotated

import typer

from plp_data.campaigns.folder import CAMPAIGN_FILE
from plp_data.cli.help_groups import OUTPUT
from plp_data.cli.options import (
    AsJson,
    Force,
    ZeroBased,
    open_instance,
    option,
    output_stem,
)
from plp_data.cli.output import print_json
from plp_data.formats.solutions import read_solution
from plp_data.model.errors import in_file, printable
from plp_data.model.solution import plan_periods
from plp_data.report import write_report


def command(
    subjects: Annotated[
        list[str],
        typer.Argument(
            metavar="FOLDER... | INSTANCE SOLUTION",
            help="Give one or more folders that plp-data bench wrote, or an instance and a plan for it.",
        ),
    ],
    output: Annotated[
        Path | None,
        option(
            "Write this file: .html, .md or .tex for results, and .html, .png or .svg for a plan.",
            "-o",
            "--output",
            metavar="PATH",
            default="report.html, in the folder if there is just one; for a plan, NAME.plan.html",
            group=OUTPUT,
        ),
    ] = None,
    by: Annotated[
        list[str] | None,
        option(
            "Add tables and a picture for the levels of this factor of the set, or of this feature, such as "
            "k or utilisation. Repeat it for more.",
            "--by",
            metavar="FACTOR",
        ),
    ] = None,
    figures: Annotated[
        Path | None,
        option(
            "Also write each picture of the results into this folder, as PDF and SVG for a paper's column.",
            "--figures",
            metavar="FOLDER",
            group=OUTPUT,
        ),
    ] = None,
    zero_based: ZeroBased = False,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write a report on the results of bench, or draw a plan.

    A report is a web page, with its tables in Markdown and LaTeX beside it.

    Example: plp-data report results
    Example: plp-data report results --by utilisation --figures figures
    Example: plp-data report ours theirs -o both.html
    Example: plp-data report instance.json plan.json -o plan.png
    """
    if len(subjects) != 2 or Path(subjects[0], CAMPAIGN_FILE).exists() or Path(subjects[1]).is_dir():
        files = write_report(subjects, path=output, overwrite=force, by=by or (), figures=figures)
    else:
        subject, solution = subjects
        instance, path = open_instance(subject), output or f"{output_stem(subject)}.plan.html"
        with in_file(solution):
            plan = plan_periods(instance, read_solution(solution, instance, zero_based=zero_based))
        files = write_report(instance, plan, path=path, overwrite=force, by=by or (), figures=figures)
    if as_json:
        print_json({"files": list(map(str, files))})
    else:
        print("\n".join(f"wrote {printable(str(path))}" for path in files))
