"""plp-data tune"""

from pathlib import Path
from typing import Annotated, Any

import typer

from plp_data.cli.options import AsJson, Kind, Weights, ZeroBased
from plp_data.cli.output import figure, note, print_json, print_table
from plp_data.cli.progress import progress_bar
from plp_data.execution.processes import unwinding_on_termination
from plp_data.model.errors import ParameterError, counted, printable, shown
from plp_data.tuning.space import setting_text
from plp_data.tuning.tuner import tune

Texts = list[str] | None
_INTERRUPTED = 130
_SHOWN_TRIALS = 10
_VERDICTS = {
    "best": "the tuned setting is better",
    "default": "the default is better",
    None: "no difference is shown",
}


def command(
    selector: Annotated[
        str, typer.Argument(metavar="SET", help="Such as random:train, or a folder of instances.")
    ],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FOLDER", help="Where results go.")],
    solver: Annotated[
        str | None, typer.Option(metavar="NAME", help="One of ours, or module:function.")
    ] = None,
    program: Annotated[
        str | None, typer.Option("--command", help="A program, as for check, with {NAME} for each parameter.")
    ] = None,
    parameters: Annotated[
        Texts,
        typer.Option(
            "--parameter",
            metavar="NAME=VALUES",
            help="0.5..0.99 (real), 1..20 (whole), 0.001..10:log or a,b,c. Repeatable.",
        ),
    ] = None,
    defaults: Annotated[
        Texts,
        typer.Option(
            "--default", metavar="NAME=VALUE", help="To compare with; a command needs it. Repeatable."
        ),
    ] = None,
    trials: Annotated[int, typer.Option(help="Settings to try.")] = 30,
    instances: Annotated[int | None, typer.Option(help="How many to tune on. [12, or half of SET]")] = None,
    held_out: Annotated[
        int | None, typer.Option(help="How many others to compare on. [12, or all of --compare-on]")
    ] = None,
    compare_on: Annotated[str | None, typer.Option(metavar="SET", help="Take those from this set.")] = None,
    seeds: Annotated[int, typer.Option(help="Runs of a setting on each instance, with seeds from 1.")] = 1,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each run. [10, or 600 with --iterations]")
    ] = None,
    iterations: Annotated[int | None, typer.Option(help="For our solvers and for functions.")] = None,
    seed: Annotated[int, typer.Option(help="Of the draw of instances and of the search.")] = 0,
    batch: Annotated[int, typer.Option(help="Settings that are proposed and run together.")] = 5,
    jobs: Annotated[int | None, typer.Option(help="Runs at once on this machine. [1]")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    kind: Kind = None,
    weights: Weights = None,
    zero_based: ZeroBased = False,
    as_json: AsJson = False,
) -> None:
    """Find a solver's best parameters, and test them on other instances. The same command resumes.

    Example: plp-data tune random:train --solver sa --parameter cooling=0.5..0.99 --time-limit 5 -o tuned
    """
    if (solver is None) == (program is None):
        raise ParameterError("name what to tune with either --solver or --command")
    space = _by_name("--parameter", parameters)
    if program is not None and space and not any(f"{{{name}}}" in program for name in space):
        raise ParameterError(
            f"command: it has no {{{printable(min(space))}}}; put that where the value belongs"
        )
    try:
        with unwinding_on_termination(), progress_bar("tune", 1) as update:
            result = tune(
                selector,
                solver or program or "",
                space,
                output,
                default=_by_name("--default", defaults),
                trials=trials,
                instances=instances,
                held_out=held_out,
                compare_on=compare_on,
                seeds=seeds,
                time_limit=time_limit,
                iterations=iterations,
                seed=seed,
                batch=batch,
                jobs=jobs,
                scheduler=scheduler,
                zero_based=zero_based,
                objective=kind,
                weights=weights,
                progress=lambda done, total: update(done / total, f"{done:,} of {total:,} trials"),
            )
    except KeyboardInterrupt:
        note(f"stopped; finished runs are in {printable(str(output))}, and the same command resumes")
        raise typer.Exit(_INTERRUPTED) from None
    if as_json:
        print_json(result)
    else:
        _print_trials(result)
        _print_comparison(result)


def _by_name(option: str, texts: Texts) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not value:
            raise ParameterError(f"{option}: expected a name, = and a value, got {shown(text)}")
        if name in found:
            raise ParameterError(f"{option}: {shown(name)} is given twice")
        found[name] = value
    return found


def _print_trials(result: dict[str, Any]) -> None:
    trials = sorted(
        result["trials"], key=lambda trial: (trial["dropped"], -trial["instances"], trial["score"])
    )
    rows = [
        (
            t["trial"],
            printable(setting_text(t["setting"])),
            f"{t['score']:+.4f}",
            t["instances"],
            t["failed_runs"],
        )
        for t in trials[:_SHOWN_TRIALS]
    ]
    print_table(rows, ("trial", "setting", "score", "instances", "failed runs"))
    dropped = sum(trial["dropped"] for trial in trials)
    print(f"\n{counted(len(trials), 'trial')}, {dropped} dropped early; a score below 0 beats the default")
    if proposers := dict.fromkeys(t["proposed_by"] for t in result["trials"] if t["proposed_by"]):
        print(f"settings were proposed by {printable(' and '.join(proposers))}")
    print(f"best: {printable(result['solver'])}")
    if result["score"] >= 0:
        print("it did not beat the default on the instances tuned on")


def _print_comparison(result: dict[str, Any]) -> None:
    test = result["comparison"]
    print(f"\non {counted(len(result['held_out']), 'instance')} not tuned on:")
    rows = [
        (
            name,
            *(test[name][key] for key in ("runs", "feasible", "failed")),
            figure(test[name]["mean_objective"], ".6g"),
        )
        for name in ("best", "default")
    ]
    print_table(rows, ("setting", "runs", "feasible", "failed", "mean objective where both are feasible"))
    print(f"won {test['wins']}, tied {test['ties']}, lost {test['losses']}; score {test['score']:+.4f}")
    print(f"{_VERDICTS[test['better']]} at the 5% level (Wilcoxon, p = {test['p_value']:.3g})")
    print(f"plp-data report {printable(test['folder'])} draws this comparison")
