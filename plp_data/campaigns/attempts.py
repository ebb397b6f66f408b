"""One run: doing it, on whichever machine, and making its record."""

import time
from threading import Event
from typing import NamedTuple

import attrs

from plp_data.campaigns.records import (
    Campaign,
    RunKey,
    RunRecord,
    Trace,
    machine,
    notes_of,
    trace_of,
    versions,
)
from plp_data.campaigns.solvers import command_for, libraries_of
from plp_data.catalog.assessment import assess
from plp_data.evaluation.score import Score, evaluate
from plp_data.execution.answers import Fault
from plp_data.execution.streams import PlanStream, Streamed, trace_figures
from plp_data.formats.score_report import DATED_FIGURES, ROW_FIGURES, score_fields
from plp_data.model.instance import Instance
from plp_data.model.numbers import float_below
from plp_data.model.solution import Solution


class Attempt(NamedTuple):
    """A run before its answer is scored."""

    answer: Solution | Fault
    seconds: float
    version: str
    machine: str
    streamed: Streamed = Streamed()
    libraries: str | None = None


def attempt_run(campaign: Campaign, key: RunKey, instance: Instance, cancel: Event | None = None) -> Attempt:
    solver = campaign.solvers[key[1]]
    command, libraries = command_for(campaign, solver, key[2]), libraries_of(solver)
    stream, started = PlanStream(instance, command.time_limit, command.zero_based), time.perf_counter()
    answer: Solution | Fault
    try:
        answer, seconds = command.run(instance, cancel, stream)
    except Fault as fault:
        answer, seconds = fault, stream.seconds or time.perf_counter() - started
    streamed = Streamed() if cancel is not None and cancel.is_set() else stream.scored()
    return Attempt(answer, seconds, versions(), machine(), streamed, libraries)


def record_of(
    campaign: Campaign, key: RunKey, instance: Instance, attempt: Attempt, plan_path: str
) -> tuple[RunRecord, Solution]:
    """The better of the answer and the best streamed plan counts. Claims are about the answer."""
    answer, streamed = attempt.answer, attempt.streamed
    fault, solution = (answer, Solution(status="unknown")) if isinstance(answer, Fault) else (None, answer)
    said = solution.solver if isinstance(solution.solver, dict) else {}  # the member is free-form
    if crash := notes_of(said.get("crash")):  # the solver outlived it, and answered with what it had
        fault = Fault("crash", "a run to its end", "; ".join(crash))
    assessment = assess(instance, solution, instance.objective)
    lies, claimed = [verdict.reason for verdict in assessment.false_claims], solution.status
    trace, source = _trace(instance, attempt, solution, assessment.score)
    if streamed.best is not None and (
        assessment.score is None or evaluate(instance, streamed.best) < assessment.score
    ):
        solution = Solution.for_instance(instance, streamed.best)
        assessment = assess(instance, solution, instance.objective)
    figures, known, planned = score_fields(assessment.score), assessment.record, assessment.score is not None
    details = [fault.got if fault else None, assessment.contradiction, *streamed.notes]
    record = RunRecord(
        instance=campaign.instances[key[0]].name,
        solver=campaign.solvers[key[1]].label,
        seed=key[2],
        k=instance.k,
        n=instance.n,
        m=instance.m,
        outcome="plan" if planned else (fault.kind if fault else "no plan"),
        **{figure: figures[figure] for figure in ROW_FIGURES + DATED_FIGURES},
        best_known=None if known is None or known.best is None else float(known.best),
        lower_bound=float_below(assessment.lower_bound),
        claimed_status=None if isinstance(answer, Fault) else claimed,
        false_claim="; ".join(lies) or None,
        seconds=round(attempt.seconds, 3),
        plan=plan_path if planned else None,
        detail="; ".join(filter(None, details)) or None,
        version=attempt.version,
        machine=attempt.machine,
        trace=trace,
        trace_source=source,
        fault=fault.kind if fault else None,
        notes=notes_of(said.get("notes")),
        libraries=attempt.libraries,
    )
    named = attrs.evolve(
        solution,
        instance=instance.name or None,
        instance_sha256=instance.sha256,
        scored_with=solution.scored_with or instance.objective,
    )
    return campaign.timed(record), named


def _trace(instance: Instance, attempt: Attempt, answer: Solution, score: Score | None) -> tuple[Trace, str]:
    trace = attempt.streamed.trace
    if not trace and (reported := trace_of(answer.solver)):
        return reported, "solver"
    if score is not None and (not trace or trace_figures(instance, score) < trace[-1][1:]):
        trace += ((round(attempt.seconds, 3), *trace_figures(instance, score)),)
    return trace, "clock"
