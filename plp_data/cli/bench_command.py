"""This module defines the command `plp-data bench`."""

import time
from collections import Counter
from collections.abc import Callable
from typing import Annotated, Any

import typer

from plp_data.campaigns.campaign import bench, without_solver_notes
from plp_data.campaigns.folder import TABLE_FILE, read_definition, read_runs
from plp_data.campaigns.remarks import solver_remarks
from plp_data.cli.options import (
    RUNS,
    AsJson,
    Iterations,
    Jobs,
    Kind,
    ResultsFolder,
    RunLimit,
    Scheduler,
    Seeds,
    Weights,
    ZeroBased,
    option,
)
from plp_data.cli.output import note, print_json, print_table
from plp_data.cli.progress import Update, progress_bar
from plp_data.execution.command import GRACE_SECONDS
from plp_data.execution.processes import unwinding_on_termination
from plp_data.model.errors import counted, printable
from plp_data.report.campaign_tables import ranking_table
from plp_data.report.summary import read_summary

Texts = list[str] | None
_INTERRUPTED = 130


def command(
    selector: Annotated[
        str,
        typer.Argument(
            metavar="SET",
            help="Give a set such as random:test or ./mine, a list such as small/01,small/02, or a folder of "
            "instances.",
        ),
    ],
    output: ResultsFolder,
    more_solvers: Annotated[
        Texts, typer.Argument(metavar="[NAME]...", help="Name more solvers, as in --solver sa vnd.")
    ] = None,
    solvers: Annotated[
        Texts,
        option(
            "Run hybrid, greedy, vnd, sa, mip or a Python module:function. Parameters may follow, as "
            "in 'sa cooling=0.9'. Repeat it for more solvers.",
            "--solver",
            metavar="NAME",
            group="Solvers",
        ),
    ] = None,
    programs: Annotated[
        Texts,
        option(
            "Run this program, with {instance}, {solution}, {time_limit} and {seed} filled in, as "
            "plp-data check does. Repeat it for more programs.",
            "--command",
            metavar="COMMAND",
            group="Solvers",
        ),
    ] = None,
    labels: Annotated[
        Texts,
        option(
            "Name a solver in the results. Repeat it for each --solver, and then for each --command.",
            "--label",
            metavar="NAME",
            default="taken from the solver",
            group="Solvers",
        ),
    ] = None,
    seeds: Seeds = 1,
    time_limit: RunLimit = None,
    iterations: Iterations = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    kind: Kind = None,
    weights: Weights = None,
    retry_failed: Annotated[
        bool, option("Repeat the runs that failed without a plan.", "--retry-failed", group=RUNS)
    ] = False,
    zero_based: ZeroBased = False,
    as_json: AsJson = False,
) -> None:
    """Run solvers over a set of instances, and rank them.

    Each run has its own process. Runs that the folder already holds are not repeated, so the same command
    resumes after a stop.

    Example: plp-data bench small --solver hybrid --solver sa -o results
    Example: plp-data bench small --command './mine {instance} {solution}' -o out
    """
    names = [name for text in [*(solvers or []), *(more_solvers or [])] for name in _names(text)]
    try:
        with unwinding_on_termination(), without_solver_notes(), progress_bar("bench", 1) as update:
            runs = bench(
                selector,
                names,
                output,
                commands=programs or (),
                labels=labels,
                seeds=seeds,
                time_limit=time_limit,
                iterations=iterations,
                jobs=jobs,
                scheduler=scheduler,
                zero_based=zero_based,
                objective=kind,
                weights=weights,
                retry_failed=retry_failed,
                progress=_progress(update),
            )
    except KeyboardInterrupt:
        note(f"stopped; finished runs are in {printable(str(output))}, and the same command resumes")
        raise typer.Exit(_INTERRUPTED) from None
    outcomes, table_path = Counter(run["outcome"] for run in runs), str(output / TABLE_FILE)
    marked = {
        "overruns": [run for run in runs if run["overrun"]],
        "false_claims": [run for run in runs if run["false_claim"]],
        "failed": [run for run in runs if run["outcome"] not in ("plan", "no plan")],
        "failed_after_a_plan": [run for run in runs if run["fault"] and run["outcome"] == "plan"],
    }
    campaign = read_definition(output)
    records = read_runs(output, campaign).values()
    if as_json:
        notes = Counter((run.solver, text) for run in records for text in run.notes).most_common()
        counts: dict[str, Any] = {name: len(own) for name, own in marked.items()}
        counts["notes"] = [{"solver": solver, "note": text, "runs": count} for (solver, text), count in notes]
        print_json(
            {"folder": str(output), "table": table_path, "runs": len(runs), "outcomes": outcomes} | counts
        )
        return
    table = ranking_table(read_summary(output))
    print_table(table.rows, table.header)
    kinds = ", ".join(f"{kind}: {count}" for kind, count in outcomes.most_common())
    print(f"\n{counted(len(runs), 'run')} ({kinds})")
    for name, own in marked.items():
        if own:
            print(_remark(name, own))
    for remark in solver_remarks(campaign, records):
        print(f"note: {printable(remark)}")
    print(f"the table is {printable(table_path)}; plp-data report draws the results")


def _remark(name: str, runs: list[dict[str, Any]]) -> str:
    solvers = Counter(run["solver"] for run in runs)
    whose = ", ".join(f"{printable(solver)}: {count}" for solver, count in solvers.items())
    treatment = {
        "overruns": f"the longest by {max(run['overrun'] for run in runs):g} s; "
        f"an answer within {GRACE_SECONDS:g} s of grace counts",
        "false_claims": "the evaluator's score counts",
        "failed": "they count as no plan; --retry-failed repeats them",
        "failed_after_a_plan": "the best plan from before the failure counts",
    }
    return f"{name.replace('_', ' ')} ({whose}): {treatment[name]}"


def _names(text: str) -> list[str]:
    """Split a text such as sa,vnd into solvers' names. A text with parameters stays whole."""
    return [text] if "=" in text else [name.strip() for name in text.split(",")]


def _progress(update: Update) -> Callable[[int, int], None]:
    began, first = time.monotonic(), None

    def show(done: int, total: int) -> None:
        nonlocal first
        if first is None:
            first = done
            if done:
                note(f"note: resuming with {done:,} of {counted(total, 'run')} done")
        pace = (time.monotonic() - began) / max(done - first, 1)
        left = "" if done == first else f", {pace * (total - done) / 60:.1f} min left"
        update(done / total, f"{done:,} of {total:,} runs{left}")

    return show
