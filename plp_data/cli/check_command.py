"""plp-data check"""

import hashlib
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from plp_data.cli.options import AsJson, Force, Weights, ZeroBased, open_instance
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
_COMMAND_HELP = (
    "The solver, with {instance} or {instance_txt} (else standard input), {solution} (else standard "
    "output), {time_limit} and {seed}. No shell is used."
)
_TIME_HELP = f"Fills {{time_limit}}; {GRACE_SECONDS:g} s later is a hang, but --thorough is strict."
_THOROUGH_HELP = (
    "Also real sizes, awkward ids and names, and the time limit plus 0.4 s, a tenth and start-up."
)
_DATED_HELP = "Also draw plp-instance/2: shares, capacities by period, windows and previous periods."
_NEEDS_OPTIMUM = ("false status", "false lower bound", "not optimal", "not feasible")


def command(
    program: Annotated[str, typer.Option("--command", help=_COMMAND_HELP)],
    exact: Annotated[bool, typer.Option("--exact", help="Also demand the optimum.")] = False,
    thorough: Annotated[bool, typer.Option("--thorough", help=_THOROUGH_HELP)] = False,
    repeatable: Annotated[
        bool, typer.Option("--repeatable", help="Also demand the same plan for the same instance and seed.")
    ] = False,
    dated: Annotated[bool, typer.Option("--dated", help=_DATED_HELP)] = False,
    examples: Annotated[int, typer.Option(help="Instances to draw.")] = 400,
    seed: Annotated[int, typer.Option(help="Chooses the instances, and fills {seed}.")] = 0,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help=_TIME_HELP)] = 1,
    max_orders: Annotated[int | None, typer.Option(help="The most orders: 6, or 4,000 if thorough.")] = None,
    max_periods: Annotated[int | None, typer.Option(help="The most periods: 4, or 80.")] = None,
    max_products: Annotated[int | None, typer.Option(help="The most products: 3, or 20.")] = None,
    max_demand: Annotated[int, typer.Option(help="The largest demand.")] = MAX_DEMAND,
    huge_priorities: Annotated[
        bool, typer.Option("--huge-priorities", help="Draw priorities up to 2^62, which doubles cannot hold.")
    ] = False,
    kind: Annotated[
        str | None, typer.Option("--objective", metavar="KIND", help="Only absolute, or only squared.")
    ] = None,
    weights: Weights = None,
    zero_based: ZeroBased = False,
    instance: Annotated[
        str | None, typer.Option(metavar="FILE", help="Check on this instance alone.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="PATH", help="Where a failing instance goes.")
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Test a solver in any language, and shrink a failure to the smallest instance that shows it.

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
        lines = check.summary()
        passed = {"passed": True, "runs": check.runs, "largest": check.largest, "notes": lines[1:]}
        return print_json(passed) if as_json else print(*lines, sep="\n")
    path = Path(instance) if instance else _save(failure.instance, output, force)
    again = ["plp-data", "check", "--command", program, *["--exact"] * exact, *["--zero-based"] * zero_based]
    again += ["--time-limit", f"{time_limit:g}", "--seed", str(seed)]
    again += ["--thorough"] * thorough + ["--repeatable"] * repeatable
    shows_alone = failure.instance.k <= MAX_EXACT_ORDERS or not (exact or failure.kind in _NEEDS_OPTIMUM)
    if instance or (shows_alone and failure.kind != "no plan"):
        again += ["--instance", str(path)]
    else:  # what was known about this instance came from how it was drawn
        options = {**shape, "objective": kind, "weights": weights}
        again += [f"--{name.replace('_', '-')}={value}" for name, value in options.items() if value]
        again += ["--huge-priorities"] * huge_priorities + ["--dated"] * dated
    solver = Command(split_command(program), time_limit, seed)
    numbers = _save_numbers(failure.instance, path) if solver.uses("instance_txt") else None
    alone = join_command(solver.filled(path, path.with_name("plan.json"), numbers))
    report = {
        "passed": False,
        "runs": check.runs,
        **{name: getattr(failure, name) for name in ("kind", "expected", "got")},
        "instance": str(path),
        "orders": failure.instance.k,
        "notes": list(failure.notes),
        "repeat": join_command(again),
        "run": f"{alone} < {join_command([str(path)])}" if solver.reads_standard_input else alone,
    }
    print_json(report) if as_json else _print_failure(failure, report)
    raise typer.Exit(Exit.FAULT_FOUND)


def _check(program: str, **settings: Any) -> tuple[Any, Any]:
    """The CheckFailed, if any, and the SolverCheck."""
    from hypothesis.configuration import set_hypothesis_home_dir

    def show(run: int, instance: Instance) -> None:
        update(None, f"run {run}: {counted(instance.k, 'order')}, {counted(instance.n, 'period')}")

    scratch = tempfile.TemporaryDirectory()
    with scratch as home, unwinding_on_termination(), progress_bar("check", None) as update:
        set_hypothesis_home_dir(home)  # or it leaves a folder of its own in the user's
        from plp_data.testing import _failure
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
    """For {instance_txt}: beside the instance's file, unless that would replace another."""
    content, beside = b"".join(plain_instance_chunks(instance)), path.with_name(f"{bare_name(path)}.txt")
    if path.is_file():
        with suppress(PLPError):
            write_files({beside: [content]}, overwrite=False)
            return beside
    own = Path(f"failure-{hashlib.sha256(content).hexdigest()[:8]}.txt")
    write_files({own: [content]}, overwrite=False)
    return own


def _list_text(entries: list[Any]) -> str:
    return f"[{', '.join(map(str, entries[:_SHOWN_PERIODS]))}{', ...' * (len(entries) > _SHOWN_PERIODS)}]"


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
