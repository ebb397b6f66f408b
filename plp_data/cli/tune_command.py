"""This module defines the command `plp-data tune`."""

from typing import Annotated, Any

import typer

from plp_data.cli.options import (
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
from plp_data.cli.output import figure, note, print_json, print_table
from plp_data.cli.progress import progress_bar
from plp_data.execution.processes import unwinding_on_termination
from plp_data.model.errors import ParameterError, counted, printable, shown
from plp_data.tuning.space import setting_text
from plp_data.tuning.tuner import tune

Texts = list[str] | None
_INTERRUPTED = 130
_SHOWN_TRIALS = 10
_TUNED, _SEARCH = "What to tune", "Search"
_VERDICTS = {
    "best": "the tuned setting is better",
    "default": "the default is better",
    None: "no difference is shown",
}


def command(
    selector: Annotated[
        str,
        typer.Argument(
            metavar="SET", help="Give a set such as random:train or ./mine:train, or a folder of instances."
        ),
    ],
    output: ResultsFolder,
    solver: Annotated[
        str | None,
        option(
            "Tune hybrid, greedy, vnd, sa, mip or a Python module:function. Give either this or --command.",
            metavar="NAME",
            group=_TUNED,
        ),
    ] = None,
    program: Annotated[
        str | None,
        option(
            "Tune this program. {instance}, {solution}, {time_limit} and {seed} are filled in as "
            "plp-data check does, and {NAME} with each parameter's value.",
            "--command",
            metavar="COMMAND",
            group=_TUNED,
        ),
    ] = None,
    parameters: Annotated[
        Texts,
        option(
            "Try these values of a parameter: 0.5..0.99 (real), 1..20 (whole), 0.001..10:log (on a "
            "log scale) or a,b,c. Repeat it for each parameter.",
            "--parameter",
            metavar="NAME=VALUES",
            group=_TUNED,
        ),
    ] = None,
    defaults: Annotated[
        Texts,
        option(
            "Compare the tuned setting with this value. A --command needs one for each parameter.",
            "--default",
            metavar="NAME=VALUE",
            default="the solver's own",
            group=_TUNED,
        ),
    ] = None,
    trials: Annotated[int, option("Try this many settings.", group=_SEARCH)] = 30,
    instances: Annotated[
        int | None,
        option("Tune on this many instances.", default="12, or half of a smaller set", group=_SEARCH),
    ] = None,
    held_out: Annotated[
        int | None,
        option(
            "Compare the best setting with the default on this many other instances.",
            default="up to 12, or all of --compare-on",
            group=_SEARCH,
        ),
    ] = None,
    compare_on: Annotated[
        str | None,
        option(
            "Take the instances for that comparison from this set.",
            metavar="SET",
            default="the set that is tuned on",
            group=_SEARCH,
        ),
    ] = None,
    seeds: Seeds = 1,
    time_limit: RunLimit = None,
    iterations: Iterations = None,
    seed: Annotated[int, option("Seed the choice of instances and the search with this.", group=_SEARCH)] = 0,
    batch: Annotated[int, option("Propose and run this many settings together.", group=_SEARCH)] = 5,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    kind: Kind = None,
    weights: Weights = None,
    zero_based: ZeroBased = False,
    as_json: AsJson = False,
) -> None:
    """Search for a solver's best parameters.

    The best setting is then compared with the default on instances that it was not tuned on. The same command
    resumes after a stop.

    Example: plp-data tune random:train --solver sa --parameter cooling=0.5..0.99 -o tuned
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
