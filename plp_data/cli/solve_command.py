"""This module defines the command `plp-data solve`."""

import gc
import math
import os
import sys
import time
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import attrs
import typer

from plp_data.catalog.lookup import best_known, origin_of, under_objective
from plp_data.cli.help_groups import OUTPUT
from plp_data.cli.options import (
    AsJson,
    Force,
    InstanceArgument,
    Kind,
    Weights,
    open_instance,
    option,
    output_stem,
)
from plp_data.cli.output import Exit, lower_bound_text, note, print_fields, print_json
from plp_data.cli.progress import progress_bar
from plp_data.cli.score_output import print_violations, score_lines
from plp_data.formats.files import check_writable, read_bytes, write_files
from plp_data.formats.objectives import chosen_objective
from plp_data.formats.score_report import score_report
from plp_data.formats.solutions import read_solution, solution_chunks, well_formed_solution
from plp_data.model.arguments import checked_seconds
from plp_data.model.errors import InputError, ParameterError, PLPError, printable
from plp_data.model.instance import Instance
from plp_data.model.numbers import certified_gap, float_below, fraction_text, gap_text
from plp_data.model.solution import Solution
from plp_data.model.source import source_of

if TYPE_CHECKING:
    from reference_solver.result import Result

_SHOWN_VIOLATIONS = 20
_SEARCH, _TUNING, _ANNEALING = "Search", "Settings of single solvers", "Settings of sa"


def command(
    instance: InstanceArgument,
    solver: Annotated[
        str,
        option(
            "Use hybrid, or one of the paper's solvers: greedy, vnd (variable neighbourhood descent), "
            "sa (simulated annealing) or mip (integer program).",
            metavar="NAME",
            group=_SEARCH,
        ),
    ] = "hybrid",
    time_limit: Annotated[
        float | None,
        option(
            "Stop the search after this long.",
            metavar="SECONDS",
            default="10 for hybrid without --iterations, otherwise no limit",
            group=_SEARCH,
        ),
    ] = None,
    iterations: Annotated[
        int | None,
        option(
            "Stop after this many of the solver's steps. Unlike a time limit, this makes a run repeatable.",
            default="no limit",
            group=_SEARCH,
        ),
    ] = None,
    seed: Annotated[int, option("Seed the solver's random choices with this.", group=_SEARCH)] = 0,
    start: Annotated[
        str | None,
        option("Start from this plan.", metavar="FILE", default="the solver builds one", group=_SEARCH),
    ] = None,
    zero_based: Annotated[
        bool,
        option(
            "Read the plan of --start as counting periods from 0, not from 1.", "--zero-based", group=_SEARCH
        ),
    ] = False,
    kind: Kind = None,
    weights: Weights = None,
    output: Annotated[
        str | None,
        option(
            "Write the plan to this JSON file, or with - to standard output.",
            "-o",
            "--output",
            metavar="PATH",
            default="a new file NAME.plan.json",
            group=OUTPUT,
        ),
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
    threads: Annotated[
        int | None,
        option("Let hybrid run this many searches at once. Each needs a core.", default="1", group=_TUNING),
    ] = None,
    r: Annotated[
        int | None,
        option(
            "Let the greedy construction of greedy, vnd and sa pick at random among this many best orders.",
            "--r",
            default="1",
            group=_TUNING,
        ),
    ] = None,
    improvement: Annotated[
        str | None,
        option(
            "Let vnd take the first improving change that it finds, or the best.",
            metavar="first|best",
            default="first",
            group=_TUNING,
        ),
    ] = None,
    temperature: Annotated[
        float | None, option("Start at this temperature.", default="0.22", group=_ANNEALING)
    ] = None,
    final_temperature: Annotated[
        float | None,
        option(
            "End the schedule at this temperature.",
            default="1e-8, or a tenth of an inversion's cost if that is less",
            group=_ANNEALING,
        ),
    ] = None,
    cooling: Annotated[
        float | None,
        option(
            "Multiply the temperature by this from one level to the next.", default="0.95", group=_ANNEALING
        ),
    ] = None,
    moves_per_level: Annotated[
        int | None,
        option(
            "Try this many changes at each temperature.",
            default="252533, scaled to cool equally fast with another --cooling",
            group=_ANNEALING,
        ),
    ] = None,
    move_share: Annotated[
        float | None,
        option(
            "Make this fraction of the changes moves of one order. The rest are swaps of two.",
            default="0.4",
            group=_ANNEALING,
        ),
    ] = None,
    backend: Annotated[
        str | None,
        option(
            "Let mip use this solver: HiGHS, CBC or another that PuLP knows.",
            metavar="NAME",
            default="HiGHS",
            group=_TUNING,
        ),
    ] = None,
) -> None:
    """Find a good plan for an instance.

    Ctrl-C or SIGTERM stops the search and keeps the best plan so far. The command exits with 4 if its plan is
    infeasible.

    Example: plp-data solve instance.json --time-limit 10 -o plan.json
    """
    began = time.perf_counter()
    from reference_solver.clock import catching_signals
    from reference_solver.solving import DEFAULT_SECONDS, solve

    if time_limit is None and iterations is None:
        time_limit = DEFAULT_SECONDS.get(solver)
    time_limit = checked_seconds(time_limit)
    options: dict[str, Any] = {
        "threads": threads,
        "r": r,
        "improvement": improvement,
        "temperature": temperature,
        "final_temperature": final_temperature,
        "cooling": cooling,
        "moves_per_level": moves_per_level,
        "move_share": move_share,
        "backend": backend,
    }
    if output == "-" and as_json:
        raise ParameterError("-o - and --json both print to standard output; drop one")
    _check_output(output, force)
    problem = open_instance(instance)
    if kind is not None or weights is not None:
        problem = under_objective(problem, chosen_objective(problem.objective, kind, weights))
    plan = None if start is None else _read_start(start, problem, zero_based)
    reading_seconds = time.perf_counter() - began
    with progress_bar(solver, None if time_limit == math.inf else time_limit) as update:
        update(None, "starting")
        result = solve(
            problem,
            solver,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            start=plan,
            progress=lambda seconds, score: update(seconds, f"best: {score}"),
            **{name: value for name, value in options.items() if value is not None},
        )
    result = attrs.evolve(result, startup_seconds=result.startup_seconds + reading_seconds)
    notes = result.notes[1:] if output != "-" and _has_planners_reason(problem, result) else result.notes
    for text in (*notes, *(["stopped by Ctrl-C or SIGTERM"] if result.interrupted else [])):
        note(f"note: {text}")
    with catching_signals(lambda: None):  # a signal now would only lose the plan
        if output == "-":
            sys.stdout.buffer.writelines(solution_chunks(result.solution))
            note(str(result))
        else:
            default = Path(output_stem(instance))
            path = _save(result.solution, output, default, force)
            if output is None and path != (first := Path(f"{default}.plan.json")):
                note(
                    printable(f"note: {first} is from an earlier run; the plan to export or score is {path}")
                )
            _report(problem, result, path, as_json)
    code = Exit.DONE if result.score.feasible else Exit.INFEASIBLE
    if result.interrupted:
        sys.stdout.flush()
        os._exit(code)  # a normal exit would wait for a compiler that may still be at work
    gc.freeze()  # collecting the compiler's objects at exit would take a good part of a second
    raise typer.Exit(code)


def _has_planners_reason(instance: Instance, result: "Result") -> bool:
    """Return whether the report will say why no plan fits. The run's first note is then the same proof."""
    if result.status != "infeasible" or source_of(instance).importer != "orders":
        return False
    from plp_data.evaluation.bounds.closed_form import closed_form_bound

    return closed_form_bound(instance).infeasible is not None


def _read_start(path: str, instance: Instance, zero_based: bool) -> Solution:
    try:
        return read_solution(path, instance, zero_based=zero_based)
    except InputError as error:
        if not _is_a_plan(Path(path), zero_based):
            raise
        raise InputError(
            f"{error}\n--start needs a plan for these same orders and periods. To replan from an earlier "
            "plan, export it as a table and give that to `plp-data import orders --previous`"
        ) from error


def _is_a_plan(path: Path, zero_based: bool) -> bool:
    """Return whether the file holds a plan for any instance. A pipe cannot be read again, and gives False."""
    try:
        return (
            path.is_file()
            and well_formed_solution(read_bytes(path), zero_based=zero_based).periods is not None
        )
    except InputError:
        return False


def _check_output(output: str | None, force: bool) -> None:
    """Refuse an output path that cannot be used, before the search has cost any time."""
    if output is not None and output.lower().endswith((".csv", ".xlsx")):
        raise ParameterError("-o: solve writes JSON; name a .json file, then use plp-data export for a table")
    if output != "-":
        check_writable(Path(output or "plan.json"))
    if output and not force and Path(output).is_file():
        note(f"note: {printable(output)} exists, and only --force replaces it with another plan")


def _save(solution: Solution, output: str | None, default: Path, force: bool) -> Path:
    """Write the plan and return its path. If a file is in the way, the plan is kept under another name."""
    if output is not None:
        try:
            write_files({Path(output): solution_chunks(solution)}, overwrite=force)
            return Path(output)
        except PLPError:
            note(f"note: the plan is kept in {printable(str(_save(solution, None, default, False)))}")
            raise
    number = 1
    while True:
        path = Path(f"{default}.plan{f'-{number}' if number > 1 else ''}.json")
        try:
            write_files({path: solution_chunks(solution)}, overwrite=False)
            return path
        except ParameterError:
            number += 1


class _KnownBound(NamedTuple):
    value: Fraction
    gap: float | None
    source: str

    def json_fields(self) -> dict[str, Any]:
        return {
            "lower_bound": float_below(self.value),
            "lower_bound_exact": fraction_text(self.value),
            "gap": self.gap,
            "source": self.source,
        }


def _better_known_bound(instance: Instance, result: "Result") -> _KnownBound | None:
    """Return the registry's bound if it beats the run's own. It is looked up only after the search."""
    record, score = best_known(instance), result.score
    if record is None or record.status == "infeasible" or record.lower_bound <= result.lower_bound:
        return None
    if score.feasible and score.exact < record.lower_bound:
        note(f"warning: the plan beats the recorded lower bound of {record.name}; please report this")
        return None
    gap = certified_gap(score.exact, record.lower_bound) if score.feasible else None
    source = f"the registry's record of {record.name}: {record.bound_by}"
    caveat = (origin := origin_of(instance)) and origin.dataset.caveat
    return _KnownBound(record.lower_bound, gap, f"{source} ({caveat})" if caveat else source)


def _report(instance: Instance, result: "Result", path: Path, as_json: bool) -> None:
    known, planner = _better_known_bound(instance, result), None
    if source_of(instance).importer == "orders":
        from plp_data.cli.planner_output import planner_report

        planner = planner_report(instance, result.solution, feasible=result.score.feasible)
        for warning in planner.warnings:
            note(f"warning: {warning}")
    if as_json:
        print_json(
            score_report(instance, instance.objective, result.score)
            | {
                "status": result.status,
                "lower_bound": float_below(result.lower_bound),
                "lower_bound_exact": fraction_text(result.lower_bound),
                "gap": result.gap,
                "known_bound": known and known.json_fields(),
                "seconds": result.seconds,
                "startup_seconds": result.startup_seconds,
                "iterations": result.iterations,
                "interrupted": result.interrupted,
                "notes": result.notes,
                "trace": [improvement._asdict() for improvement in result.trace],
                "solution": str(path),
            }
            | ({"planning": planner.fields} if planner else {})
        )
        return
    lower_bound, gap = (known.value, known.gap) if known else (result.lower_bound, result.gap)
    gap_words = "" if gap is None else f", gap {gap_text(gap)}"
    # A bound speaks of feasible plans. With none, it would only seem to contradict the objective.
    bound = [("lower bound", lower_bound_text(lower_bound) + gap_words)]
    if known:
        bound.append(("  from", known.source))
    print_fields(
        [
            ("status", result.status),
            *score_lines(instance, result.score, instance.objective),
            *(bound if result.status != "infeasible" else []),
            ("time", f"{result.seconds:.2f} s, and {result.startup_seconds:.2f} s to start up"),
            *(planner.lines if planner else []),
            ("wrote", path),
        ]
    )
    print_violations(instance, result.solution, result.score, _SHOWN_VIOLATIONS)
