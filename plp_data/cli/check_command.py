"""This module defines the command `plp-data check`."""

import hashlib
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from plp_data.cli.help_groups import OUTPUT
from plp_data.cli.options import (
    AsJson,
    Force,
    open_instance,
    option,
)
from plp_data.cli.output import Exit, note, print_json, print_table
from plp_data.cli.progress import progress_bar
from plp_data.evaluation.exact import MAX_EXACT_ORDERS
from plp_data.execution.command import GRACE_SECONDS, Command, join_command, split_command
from plp_data.execution.processes import unwinding_on_termination
from plp_data.formats.files import bare_name, check_writable, write_files
from plp_data.formats.instances import instance_chunks, write_instance
from plp_data.formats.plain_instances import plain_instance_chunks
from plp_data.model.checks import Capacities
from plp_data.model.errors import ParameterError, PLPError, counted, printable
from plp_data.model.instance import Instance, Order, calendar_arguments
from plp_data.model.limits import MAX_DEMAND
from plp_data.model.numbers import decimal_text

_SHOWN_ORDERS = _SHOWN_PERIODS = 20
_SOLVER, _CHECKS, _DRAWN = "Your solver", "What is checked", "Instances"
_TIME_HELP = (
    f"Fill {{time_limit}} with this. A run that takes {GRACE_SECONDS:g} s longer counts as hanging; "
    "--thorough is stricter."
)
_NEEDS_OPTIMUM = ("false status", "false lower bound", "not optimal", "not feasible")
_NEEDS_MANY_RUNS = ("no plan", "broken search", "worse than baseline")


def command(
    program: Annotated[
        str,
        option(
            "Run this command, without a shell. {instance} stands for the instance's JSON file and "
            "{instance_txt} for one of plain numbers; without either, it comes on standard input. "
            "{solution} stands for the file to write the plan to; without it, the plan is read from "
            "standard output. {time_limit} and {seed} are filled in too.",
            "--command",
            metavar="COMMAND",
            group=_SOLVER,
        ),
    ],
    exact: Annotated[bool, option("Also demand an optimal plan.", "--exact", group=_CHECKS)] = False,
    thorough: Annotated[
        bool,
        option(
            "Also try instances of real sizes and awkward ids and names, and hold the solver to its "
            "time limit. It may overrun by a tenth, plus 0.4 s and its start-up time.",
            "--thorough",
            group=_CHECKS,
        ),
    ] = False,
    repeatable: Annotated[
        bool,
        option("Also demand the same plan for the same instance and seed.", "--repeatable", group=_CHECKS),
    ] = False,
    dated: Annotated[
        bool,
        option(
            "Also try instances with calendar rules (plp-instance/2): shares and capacities by "
            "period, windows and previous periods.",
            "--dated",
            group=_CHECKS,
        ),
    ] = False,
    quality: Annotated[
        bool,
        option(
            "Declare that the solver is a search, and fail if a single move improves too many of its "
            "plans for 30 orders. The report says which part of the problem to look at.",
            "--quality",
            group=_CHECKS,
        ),
    ] = False,
    baseline: Annotated[
        Path | None,
        option(
            "Fail if the solver has become clearly worse than in this scorecard, which must have been "
            "saved with the same settings.",
            metavar="FILE",
            group=_CHECKS,
        ),
    ] = None,
    save_scorecard: Annotated[
        Path | None,
        option(
            "After a pass, store the solver's results here, for --baseline.", metavar="FILE", group=OUTPUT
        ),
    ] = None,
    examples: Annotated[int, option("Draw this many instances.", group=_DRAWN)] = 400,
    seed: Annotated[
        int, option("Draw the instances with this seed, which also fills {seed}.", group=_DRAWN)
    ] = 0,
    time_limit: Annotated[float, option(_TIME_HELP, metavar="SECONDS", group=_SOLVER)] = 1,
    max_orders: Annotated[
        int | None,
        option("Draw at most this many orders.", default="6, or 4000 with --thorough", group=_DRAWN),
    ] = None,
    max_periods: Annotated[
        int | None,
        option("Draw at most this many periods.", default="4, or 80 with --thorough", group=_DRAWN),
    ] = None,
    max_products: Annotated[
        int | None,
        option("Draw at most this many products.", default="3, or 20 with --thorough", group=_DRAWN),
    ] = None,
    max_demand: Annotated[int, option("Draw no demand above this.", group=_DRAWN)] = MAX_DEMAND,
    huge_priorities: Annotated[
        bool,
        option(
            "Draw priorities up to 2^62, which a double cannot hold exactly.",
            "--huge-priorities",
            group=_DRAWN,
        ),
    ] = False,
    kind: Annotated[
        str | None,
        option(
            "Use only the absolute objective, or only the squared one.",
            "--objective",
            metavar="KIND",
            default="both",
            group=_DRAWN,
        ),
    ] = None,
    weights: Annotated[
        str | None,
        option(
            "Use only these weights of uneven total load, uneven product loads and priority "
            "inversions, as in 1,1,1/3.",
            metavar="A1,A2,A3",
            default="various weights",
            group=_DRAWN,
        ),
    ] = None,
    zero_based: Annotated[
        bool, option("Read its plans as counting periods from 0, not from 1.", "--zero-based", group=_SOLVER)
    ] = False,
    instance: Annotated[
        str | None, option("Check on this instance alone, and draw none.", metavar="FILE", group=_DRAWN)
    ] = None,
    output: Annotated[
        Path | None,
        option(
            "Write a failing instance to this file.",
            "-o",
            "--output",
            metavar="PATH",
            default="failure-HASH.json",
            group=OUTPUT,
        ),
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Test a solver in any language for wrong answers and crashes.

    The solver is run on many drawn instances. If it fails, the command saves the smallest instance that it
    can find with that failure, and exits with 1. If it passes, a scorecard shows how well it did.

    Example: plp-data check --command './solver {instance} {solution}' --thorough
    """
    check_writable(output or Path("failure.json"))
    shape = {"examples": examples, "max_orders": max_orders, "max_periods": max_periods}
    shape |= {"max_products": max_products, "max_demand": max_demand}
    failure, check = _check(
        program,
        exact=exact,
        thorough=thorough,
        repeatable=repeatable,
        dated=dated,
        quality=quality,
        baseline=baseline,
        save_scorecard=save_scorecard,
        overwrite=force,
        seed=seed,
        time_limit=time_limit,
        zero_based=zero_based,
        instance=None if instance is None else open_instance(instance),
        kind=kind,
        weights=weights and weights.split(","),
        huge_priorities=huge_priorities,
        **shape,
    )
    if failure is None:
        return _print_pass(check, as_json=as_json)
    path = Path(instance) if instance else _save(failure.instance, output, force)
    again = ["plp-data", "check", "--command", program, *_flags(exact=exact, zero_based=zero_based)]
    again += ["--time-limit", f"{time_limit:g}", "--seed", str(seed)]
    again += _flags(thorough=thorough, repeatable=repeatable)
    shows_alone = failure.instance.k <= MAX_EXACT_ORDERS or not (exact or failure.kind in _NEEDS_OPTIMUM)
    if instance or (shows_alone and failure.kind not in _NEEDS_MANY_RUNS):
        again += ["--instance", str(path)]
    else:  # what was known about this instance came from how it was drawn
        options = {**shape, "objective": kind, "weights": weights}
        again += [f"--{name.replace('_', '-')}={value}" for name, value in options.items() if value]
        again += _flags(huge_priorities=huge_priorities, dated=dated, quality=quality)
        again += [] if baseline is None else [f"--baseline={baseline}"]
    solver = Command(split_command(program), time_limit, seed)
    numbers = _save_numbers(failure.instance, path) if solver.uses("instance_txt") else None
    alone = join_command(solver.filled(path, path.with_name("plan.json"), numbers))
    report = {
        "passed": False,
        "runs": check.run.runs,
        **{name: getattr(failure, name) for name in ("kind", "expected", "got")},
        "instance": str(path),
        "orders": failure.instance.k,
        "notes": list(failure.notes),
        "repeat": join_command(again),
        "run": f"{alone} < {join_command([str(path)])}" if solver.reads_standard_input else alone,
    }
    print_json(report) if as_json else _print_failure(failure, report)
    raise typer.Exit(Exit.FAULT_FOUND)


def _print_pass(check: Any, *, as_json: bool) -> None:
    if not as_json:
        return print(*check.summary(), sep="\n")
    tried = {"runs": check.run.runs, "largest": check.run.largest}
    return print_json({"passed": True, **tried, "notes": check.notes(), "scorecard": check.scorecard_rows})


def _flags(**switches: bool) -> list[str]:
    """Return the command-line flags of the switches that are on."""
    return [f"--{name.replace('_', '-')}" for name, is_on in switches.items() if is_on]


def _check(program: str, **settings: Any) -> tuple[Any, Any]:
    """Run the check, and return its CheckFailed, if there is one, and the SolverCheck."""
    from hypothesis.configuration import set_hypothesis_home_dir

    def show(run: int, instance: Instance) -> None:
        update(None, f"run {run}: {counted(instance.k, 'order')}, {counted(instance.n, 'period')}")

    scratch = tempfile.TemporaryDirectory()
    with scratch as home, unwinding_on_termination(), progress_bar("check", None) as update:
        set_hypothesis_home_dir(home)  # or it leaves a folder of its own in the user's
        from plp_data.testing.failure import _failure
        from plp_data.testing.stages import SolverCheck

        try:
            check = SolverCheck(program, progress=show, **settings)
            found = check.find_fault()
        finally:
            set_hypothesis_home_dir(None)
    return found and _failure(found), check


def _save(instance: Instance, output: Path | None, force: bool) -> Path:
    digest = hashlib.sha256(b"".join(instance_chunks(instance))).hexdigest()[:8]
    if output is not None:
        try:
            write_instance(instance, output, overwrite=force)
            return output
        except ParameterError as error:
            note(f"note: {error}")
    path = Path(f"failure-{digest}.json")
    write_instance(instance, path, overwrite=force)
    return path


def _save_numbers(instance: Instance, path: Path) -> Path:
    """Write the file for {instance_txt}, and return its path.

    It goes beside the instance's file, unless it would replace another file there.
    """
    content, beside = b"".join(plain_instance_chunks(instance)), path.with_name(f"{bare_name(path)}.txt")
    if path.is_file():
        with suppress(PLPError):
            write_files({beside: [content]}, overwrite=False)
            return beside
    own = Path(f"failure-{hashlib.sha256(content).hexdigest()[:8]}.txt")
    write_files({own: [content]}, overwrite=False)
    return own


def _list_text(entries: list[Any]) -> str:
    more = ", ..." if len(entries) > _SHOWN_PERIODS else ""
    return f"[{', '.join(map(str, entries[:_SHOWN_PERIODS]))}{more}]"


def _capacity_text(capacity: Capacities) -> str:
    if isinstance(capacity, tuple):
        return _list_text(list(map(_capacity_text, capacity)))
    return "none" if capacity is None else str(decimal_text(capacity))


def _print_failure(failure: Any, report: dict[str, Any]) -> None:
    instance, message = failure.instance, str(failure).rpartition("\ninstance: ")[0]
    print(f"FAILED: {message}\n")
    limits = [("total", instance.capacity), *instance.products]
    capacities = ", ".join(f"{name} {_capacity_text(limit)}" for name, limit in limits if limit is not None)
    print(f"{counted(instance.periods, 'period')}; capacities: {capacities or 'none'}; {instance.objective}")
    given = calendar_arguments(instance)
    for key in ("shares", "labels"):
        if key in given:
            print(f"{key}: {printable(_list_text(given.pop(key)))}")
    rows = zip(instance.orders[:_SHOWN_ORDERS], *given.values(), strict=False)
    print_table([(*order, *periods) for order, *periods in rows], (*Order._fields, *given))
    print(f"\ninstance: {report['instance']} ({counted(instance.k, 'order')})")
    print(f"run:      {report['run']}\nrepeat:   {report['repeat']}")
