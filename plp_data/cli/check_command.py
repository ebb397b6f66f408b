"""plp-data check"""

import hashlib
import math
import shlex
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from plp_data.cli.options import AsJson, Force, Weights, ZeroBased, open_instance
from plp_data.cli.output import Exit, note, print_json, print_table
from plp_data.cli.progress import progress_bar
from plp_data.evaluation.exact import MAX_EXACT_ORDERS
from plp_data.execution.command import GRACE_SECONDS, Command, require_program, split_command
from plp_data.execution.processes import unwinding_on_termination
from plp_data.formats.files import check_writable
from plp_data.formats.instances import instance_chunks, write_instance
from plp_data.model.errors import ParameterError, counted
from plp_data.model.instance import Instance
from plp_data.model.limits import MAX_DEMAND
from plp_data.model.numbers import decimal_text
from plp_data.model.solution import Solution

if TYPE_CHECKING:
    from plp_data.testing.solver_check import Fault

_SHOWN_ORDERS = 20


def command(
    program: Annotated[
        str,
        typer.Option(
            "--command",
            help="The solver, with {instance} (else standard input), {solution} (else standard output), "
            "{time_limit} and {seed}. No shell is used.",
        ),
    ],
    exact: Annotated[bool, typer.Option("--exact", help="Also demand the optimum.")] = False,
    examples: Annotated[int, typer.Option(help="Instances to draw.")] = 400,
    seed: Annotated[int, typer.Option(help="Chooses the instances, and fills {seed}.")] = 0,
    time_limit: Annotated[
        float,
        typer.Option(metavar="SECONDS", help=f"Fills {{time_limit}}; {GRACE_SECONDS:g} s later is a hang."),
    ] = 1,
    max_orders: Annotated[int, typer.Option(help="The most orders in an instance.")] = 6,
    max_periods: Annotated[int, typer.Option(help="The most periods.")] = 4,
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

    Example: plp-data check --command './solver {instance} {solution}' --exact
    """
    if not 0 < time_limit < math.inf:
        raise ParameterError(f"--time-limit: expected more than 0 seconds, got {time_limit}")
    solver = Command(split_command(program), time_limit, seed, zero_based)
    require_program(solver.words)
    check_writable(output or Path("failure.json"))
    shape = {"max_orders": max_orders, "max_periods": max_periods, "max_demand": max_demand, "kind": kind}
    settings = {
        "exact": exact,
        "examples": examples,
        "seed": seed,
        "weights": weights and weights.split(","),
        "huge_priorities": huge_priorities,
        **shape,
    }
    fault, runs = _search(solver, None if instance is None else open_instance(instance), settings)
    if fault is None:
        print_json({"passed": True, "runs": runs}) if as_json else print(
            f"passed: {counted(runs, 'run')}, no fault"
        )
        return
    path = Path(instance) if instance else _save(fault.instance, output, force)
    again = ["plp-data", "check", "--command", program, *["--exact"] * exact, *["--zero-based"] * zero_based]
    again += ["--time-limit", f"{time_limit:g}", "--seed", str(seed)]
    if instance or (fault.instance.k <= MAX_EXACT_ORDERS and fault.finding.kind != "no plan"):
        again += ["--instance", str(path)]
    else:  # what was known about this instance came from how it was drawn
        drawing = {"examples": examples, "objective": kind, "weights": weights} | shape | {"kind": None}
        again += [
            f"--{name.replace('_', '-')}={value}" for name, value in drawing.items() if value is not None
        ]
        again += ["--huge-priorities"] * huge_priorities
    alone = shlex.join(solver.filled(path, path.with_name("plan.json")))
    report = {
        "passed": False,
        "runs": runs,
        "kind": fault.finding.kind,
        "expected": fault.finding.expected,
        "got": fault.finding.got,
        "instance": str(path),
        "orders": fault.instance.k,
        "repeat": shlex.join(again),
        "run": alone if solver.uses("instance") else f"{alone} < {shlex.quote(str(path))}",
    }
    print_json(report) if as_json else _print_fault(fault, report)
    raise typer.Exit(Exit.FAULT_FOUND)


def _search(solver: Command, only: Instance | None, settings: dict[str, Any]) -> tuple["Fault | None", int]:
    from hypothesis.configuration import set_hypothesis_home_dir

    runs = 0
    with (
        tempfile.TemporaryDirectory() as scratch,
        unwinding_on_termination(),
        progress_bar("check", None) as update,
    ):
        set_hypothesis_home_dir(scratch)  # or it leaves a folder of its own in the user's
        from plp_data.testing.solver_check import Settings, fault_on, find_fault

        def counting(instance: Instance) -> Solution:
            nonlocal runs
            runs += 1
            update(None, f"run {runs}")
            return solver(instance)

        chosen = Settings(**settings)
        try:
            fault = (
                find_fault(counting, chosen) if only is None else fault_on(counting, only, exact=chosen.exact)
            )
        finally:
            set_hypothesis_home_dir(None)
    return fault, runs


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


def _print_fault(fault: "Fault", report: dict[str, Any]) -> None:
    instance = fault.instance
    print("\n".join([f"FAILED: {report['kind']}", *fault.lines(), ""]))
    limits = [("total", instance.capacity), *instance.products]
    capacities = ", ".join(f"{name} {decimal_text(limit)}" for name, limit in limits if limit is not None)
    print(f"{counted(instance.periods, 'period')}; capacities: {capacities or 'none'}; {instance.objective}")
    print_table(instance.orders[:_SHOWN_ORDERS], ("id", "demand", "priority", "product"))
    print(f"\ninstance: {report['instance']} ({counted(instance.k, 'order')})")
    print(f"run:      {report['run']}\nrepeat:   {report['repeat']}")
