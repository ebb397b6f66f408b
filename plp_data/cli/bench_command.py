"""plp-data bench"""

import math
import re
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from plp_data.campaigns.campaign import Executor, mark_of, run_campaign
from plp_data.campaigns.executors import run_locally, run_on_cluster
from plp_data.campaigns.folder import TABLE_FILE
from plp_data.campaigns.records import Entrant, Settings
from plp_data.catalog.members import members_of
from plp_data.cli.options import AsJson, ZeroBased
from plp_data.cli.output import note, print_json, print_table
from plp_data.cli.progress import Update, progress_bar
from plp_data.execution.command import require_program, split_command
from plp_data.execution.processes import unwinding_on_termination
from plp_data.model.arguments import checked_whole, optional_whole
from plp_data.model.errors import ParameterError, counted, printable, shown
from plp_data.model.extras import require_extra
from plp_data.report.campaign_tables import ranking_table
from plp_data.report.summary import summarise

Texts = list[str] | None
_INTERRUPTED = 130


def command(
    selector: Annotated[
        str, typer.Argument(metavar="SET", help="Such as random:test, or a folder of instances.")
    ],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FOLDER", help="Where results go.")],
    more_solvers: Annotated[
        Texts, typer.Argument(metavar="[NAME]...", help="More solvers, as in --solver sa vnd.")
    ] = None,
    solvers: Annotated[
        Texts, typer.Option("--solver", metavar="NAME", help="One of ours, or module:function. Repeatable.")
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
    zero_based: ZeroBased = False,
    as_json: AsJson = False,
) -> None:
    """Run solvers over a set, each run in its own process. The same command resumes a stopped campaign.

    Example: plp-data bench small --solver hybrid --command './mine {instance} {solution}' -o results
    """
    seconds = (10.0 if iterations is None else 600.0) if time_limit is None else time_limit
    if not 0 < seconds < math.inf:
        raise ParameterError(f"--time-limit: expected more than 0 seconds, got {seconds}")
    if scheduler is not None and jobs is not None:
        raise ParameterError(
            "--jobs is for this machine; on a cluster the workers' threads set the runs at once"
        )
    entrants = _entrants(
        [*(solvers or []), *(more_solvers or [])], programs or [], labels, local=scheduler is None
    )
    execute: Executor = partial(
        run_locally, processes=checked_whole("--jobs", 1 if jobs is None else jobs, 1, 4096)
    )
    if scheduler is not None:
        require_extra("cluster", "--scheduler")
        execute = partial(run_on_cluster, address=scheduler, note=note)
    members = members_of(selector)
    settings = Settings(
        instances=tuple(map(mark_of, members)),
        solvers=entrants,
        seeds=checked_whole("--seeds", seeds, 1, 10_000),
        time_limit=seconds,
        iterations=optional_whole("--iterations", iterations, 0, 2**62),
        zero_based=zero_based,
    )
    try:
        with unwinding_on_termination(), progress_bar("bench", settings.run_count) as update:
            runs = run_campaign(output, settings, members, execute, _progress(update, settings.run_count))
    except KeyboardInterrupt:
        note(f"stopped; finished runs are in {printable(str(output))}, and the same command resumes")
        raise typer.Exit(_INTERRUPTED) from None
    outcomes = Counter(run.outcome for run in runs)
    if as_json:
        print_json(
            {
                "folder": str(output),
                "table": str(output / TABLE_FILE),
                "runs": len(runs),
                "outcomes": outcomes,
            }
        )
        return
    table = ranking_table(summarise(settings, runs))
    print_table(table.rows, table.header)
    kinds = ", ".join(f"{kind}: {count}" for kind, count in outcomes.most_common())
    print(f"\n{counted(len(runs), 'run')} ({kinds})")
    print(f"wrote {printable(str(output / TABLE_FILE))}; plp-data report draws the results")


def _progress(update: Update, total: int) -> Callable[[int], None]:
    began, first = time.monotonic(), None

    def show(done: int) -> None:
        nonlocal first
        if first is None:
            first = done
            if done:
                note(f"note: resuming with {done:,} of {counted(total, 'run')} done")
        pace = (time.monotonic() - began) / max(done - first, 1)
        left = "" if done == first else f", {pace * (total - done) / 60:.1f} min left"
        update(done, f"{done:,} of {total:,} runs{left}")

    return show


def _entrants(solvers: list[str], programs: list[str], labels: Texts, *, local: bool) -> tuple[Entrant, ...]:
    from reference_solver.solving import SOLVERS

    found = []
    for spec in (name for text in solvers for name in text.split(",")):
        if spec not in SOLVERS and not re.fullmatch(r"[\w.]+:[\w.]+", spec):
            raise ParameterError(
                f"--solver: expected {', '.join(SOLVERS)} or module:function, got {shown(spec)}"
            )
        if spec not in SOLVERS and local:
            _require_function(spec)
        found.append((spec, "ours" if spec in SOLVERS else "function", spec))
    for program in programs:
        words = split_command(program)
        if local:
            require_program(words)
        script = next((word for word in words[1:3] if re.fullmatch(r"[^{}\s-][^{}\s]*\.\w+", word)), words[0])
        found.append((Path(script).name, "command", program))
    if not found:
        raise ParameterError("name at least one solver, with --solver or --command")
    if labels and (len(set(labels)) != len(labels) or len(labels) != len(found) or not all(labels)):
        raise ParameterError(
            f"--label: expected {len(found)} different ones, for the solvers and then the commands"
        )
    uses = Counter(label for label, _, _ in found)
    own = [
        label if uses[label] == 1 else f"{label} ({place})" for place, (label, _, _) in enumerate(found, 1)
    ]
    return tuple(
        Entrant(label, kind, spec) for label, (_, kind, spec) in zip(labels or own, found, strict=True)
    )


def _require_function(spec: str) -> None:
    """A slip of the pen should not become a campaign of crashes."""
    program = (
        "import pkgutil, sys; sys.exit(not callable(pkgutil.resolve_name(sys.argv[1])) and 'not a function')"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, spec], capture_output=True, stdin=subprocess.DEVNULL
    )
    if done.returncode:
        reason = "".join(done.stderr.decode(errors="replace").strip().splitlines()[-1:])
        raise ParameterError(f"--solver {spec}: {printable(reason)}; it must be importable from this folder")
