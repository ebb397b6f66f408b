"""plp-data bench"""

import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from plp_data.campaigns.campaign import bench, without_solver_notes
from plp_data.campaigns.folder import TABLE_FILE, read_definition, read_runs
from plp_data.campaigns.remarks import solver_remarks
from plp_data.cli.options import AsJson, Kind, Weights, ZeroBased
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
        str, typer.Argument(metavar="SET", help="Such as random:test, small/01,small/02 or a folder.")
    ],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FOLDER", help="Where results go.")],
    more_solvers: Annotated[
        Texts, typer.Argument(metavar="[NAME]...", help="More solvers, as in --solver sa vnd.")
    ] = None,
    solvers: Annotated[
        Texts,
        typer.Option(
            "--solver",
            metavar="NAME",
            help="One of ours or module:function, with any parameters: 'sa cooling=0.9'. Repeatable.",
        ),
    ] = None,
    programs: Annotated[Texts, typer.Option("--command", help="A program, as for check. Repeatable.")] = None,
    labels: Annotated[
        Texts, typer.Option("--label", help="Names for the solvers, then the commands.")
    ] = None,
    seeds: Annotated[int, typer.Option(help="Runs of each solver on each instance, with seeds from 1.")] = 1,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each run. [10, or 600 with --iterations]")
    ] = None,
    iterations: Annotated[int | None, typer.Option(help="For our solvers and for functions.")] = None,
    jobs: Annotated[int | None, typer.Option(help="Runs at once on this machine. [1]")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    kind: Kind = None,
    weights: Weights = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Repeat the runs that failed without a plan.")
    ] = False,
    zero_based: ZeroBased = False,
    as_json: AsJson = False,
) -> None:
    """Run solvers over a set, each run in its own process. Only what the folder lacks is run.

    Example: plp-data bench small --solver hybrid --command './mine {instance} {solution}' -o results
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
    """Commas part solvers, as in sa,vnd, unless they are in a parameter's value."""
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
