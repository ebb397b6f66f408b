"""This module defines the commands that change a set's records: `dataset improve` and `dataset update`."""

import statistics
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from plp_data.catalog.locations import records_folder
from plp_data.cli.dataset_options import Root
from plp_data.cli.options import RUNS, AsJson, Jobs, Scheduler, option
from plp_data.cli.output import Exit, figure, note, print_json, print_table
from plp_data.cli.progress import Update, progress_bar
from plp_data.model.errors import counted, printable
from plp_data.model.numbers import gap_text

_INTERRUPTED = 130
_PARTS = ("plan", "bound")


def improve(
    selectors: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SET]...",
            help="Improve these sets (./mine), parts (./mine:test) or instances.  [default: all sets in "
            "--datasets]",
        ),
    ] = None,
    time_limit: Annotated[
        float,
        option(
            "Give hybrid this long on each instance. 0 leaves the plans as they are.",
            metavar="SECONDS",
            group=RUNS,
        ),
    ] = 10,
    bound_time_limit: Annotated[
        float | None,
        option(
            "Give each instance's bound this long. 0 leaves the bounds as they are.",
            metavar="SECONDS",
            default="as --time-limit",
            group=RUNS,
        ),
    ] = None,
    seed: Annotated[
        int | None, option("Run hybrid with this seed.", default="a fresh one", group=RUNS)
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    root: Root = None,
    as_json: AsJson = False,
) -> None:
    """Search for better plans and higher bounds, and record them.

    Each instance with a gap gets a run of hybrid from its best plan, and a search for a bound. The widest
    gaps come first. Records are saved after each instance, so you can stop at any time, and the same command
    goes on with the others. It exits with 1 if a search fails or contradicts the registry.

    Example: plp-data dataset improve ./mine --time-limit 10 --jobs 2
    """
    from plp_data.campaigns.improving import improve_dataset
    from plp_data.execution.processes import unwinding_on_termination

    try:
        with unwinding_on_termination(), progress_bar("improve", 1, remaining=True) as bar:
            rows = improve_dataset(
                selectors or (),
                time_limit=time_limit,
                bound_time_limit=bound_time_limit,
                seed=seed,
                jobs=jobs,
                scheduler=scheduler,
                datasets=root,
                progress=partial(_show_progress, bar),
            )
    except KeyboardInterrupt:
        note("stopped; the finished instances are saved, and the same command goes on with the others")
        raise typer.Exit(_INTERRUPTED) from None
    print_json(rows) if as_json else print(_summary(rows))
    if bound_time_limit != 0 and any(
        row["bound"] == "skipped" and row["status"] != "optimal" for row in rows
    ):
        note("note: bounds that were searched before are skipped; a higher --bound-time-limit takes them up")
    if any(row[part] in ("failed", "contradiction") for row in rows for part in _PARTS):
        raise typer.Exit(Exit.FAULT_FOUND)


def _show_progress(bar: Update, done: int, total: int, row: dict[str, Any] | None) -> None:
    bar(done / max(total, 1), f"{done:,} of {counted(total, 'instance')}")
    if row is None:
        if total:
            note(f"searching {counted(total, 'instance')}")
        return
    state = row["status"]
    if state == "best known":
        gaps = f"{figure(row['gap'], '%')} (was {figure(row['gap_before'], '%') or 'open'})"
        state = f"best {row['best']:.6g}, gap {gaps}"
    parts = [_outcome(row, part) for part in _PARTS if row[part] != "skipped"]
    note(printable(f"{done}/{total}  {row['instance']}  {'; '.join([state, *parts])}"))


def _outcome(row: dict[str, Any], part: str) -> str:
    """Say what became of a part, with the reason if that is anything but the usual."""
    is_usual = row[part] in ("recorded", "certified", "not better", "infeasible")
    return f"{part} {row[part]}" if is_usual else f"{part} {row[part]}: {row[f'{part}_detail']}"


def _summary(rows: list[dict[str, Any]]) -> str:
    if not rows:
        return "nothing to search: no instance has a gap, or each bound has had this much time before"
    plans, bounds = (sum(row[part] == "recorded" for row in rows) for part in _PARTS)
    gains = f"{counted(plans, 'better plan')}, {counted(bounds, 'better bound')}"
    text = f"searched {counted(len(rows), 'instance')}: {gains}"
    if compared := [row for row in rows if row["gap_before"] is not None]:
        before, after = (statistics.median(row[key] for row in compared) for key in ("gap_before", "gap"))
        text += f"; median gap {gap_text(after)}, was {gap_text(before)}"
    return text


def update(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER",
            help="Give a folder of plans that are named after their instances, as in random-0951.json, or a "
            "folder that bench wrote.",
        ),
    ],
    by: Annotated[
        str | None,
        option(
            "Say who found the plans, and how.",
            metavar="TEXT",
            default='a campaign\'s solvers, or else "submitted"',
        ),
    ] = None,
    root: Root = None,
    as_json: AsJson = False,
) -> None:
    """Record plans that beat the best known ones.

    Name the set's folder with --datasets, or run this in that folder or in a checkout of plp-data. The
    installed registry is never changed. A record from a campaign is credited to its solver.

    Example: plp-data dataset update my-plans --datasets ./mine --by 'A. Author, tabu search, 1 h'
    """
    from plp_data.campaigns.crediting import update_dataset

    root = records_folder(root)
    updates = update_dataset(folder, root, by=by)
    results = Counter(entry["result"] for entry in updates)
    if as_json:
        print_json(updates)
    else:
        print_table([list(entry.values()) for entry in updates], ("file", "instance", "result", ""))
    note(f"note: {counted(results['recorded'], 'plan')} recorded in {printable(str(root.resolve()))}")
    raise typer.Exit(
        Exit.FAULT_FOUND if results["contradiction"] else Exit.BAD_FILE if results["unreadable"] else 0
    )
