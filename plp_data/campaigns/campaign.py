"""Running what is left of a campaign, and scoring each run as it ends."""

import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from pathlib import Path

import attrs

from plp_data.campaigns import folder as storage
from plp_data.campaigns.jobs import Attempt, Job, trace_of
from plp_data.campaigns.records import InstanceMark, RunRecord, Settings
from plp_data.catalog.assessment import assess
from plp_data.catalog.members import Member
from plp_data.formats.score_report import ROW_FIGURES, score_fields
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance
from plp_data.model.numbers import float_below
from plp_data.model.objective import DEFAULT_OBJECTIVE
from plp_data.model.solution import Solution

Key = tuple[int, int, int]
Ticket = tuple[Key, Instance]
Executor = Callable[[Iterator[tuple[Ticket, Job]]], Generator[tuple[Ticket, Attempt], None, None]]

_TABLE_SECONDS = 10


def mark_of(member: Member) -> InstanceMark:
    if member.sha256 is not None:
        return InstanceMark(member.name, member.sha256, str(DEFAULT_OBJECTIVE))
    instance = member.load()
    return InstanceMark(member.name, instance.sha256, str(instance.objective))


def run_campaign(
    folder: Path,
    settings: Settings,
    members: Sequence[Member],
    execute: Executor,
    progress: Callable[[int], None],
) -> list[RunRecord]:
    """`progress` gets the number of finished runs, first with those of earlier sittings."""
    with storage.opened(folder, settings):
        runs = storage.read_runs(folder, settings)
        progress(len(runs))
        waiting = [key for key in storage.run_keys(settings) if key not in runs]
        next_table = 0.0
        try:
            with closing(execute(_jobs(settings, members, waiting))) as results:
                for (key, instance), attempt in results if waiting else ():
                    runs[key] = _finish(folder, settings, key, instance, attempt)
                    progress(len(runs))
                    if time.monotonic() > next_table:
                        storage.write_table(folder, runs)
                        next_table = time.monotonic() + _TABLE_SECONDS
        finally:
            storage.write_table(folder, runs)
    return list(runs.values())


def _jobs(settings: Settings, members: Sequence[Member], keys: list[Key]) -> Iterator[tuple[Ticket, Job]]:
    loaded = None
    for key in keys:
        position, solver, seed = key
        if position != loaded:
            loaded, instance = position, members[position].load()
            mark = settings.instances[position]
            if (instance.sha256, str(instance.objective)) != (mark.sha256, mark.objective):
                raise InputError("it changed during the campaign; restore it, and resume", file=mark.name)
            # A name can give away the seed or the registry entry, as the source does.
            anonymous = instance.replace(name="", source=None)
        limits = settings.time_limit, settings.iterations, settings.zero_based
        yield (key, instance), Job(anonymous, settings.solvers[solver], seed, *limits)


def _finish(folder: Path, settings: Settings, key: Key, instance: Instance, attempt: Attempt) -> RunRecord:
    solution, name = attempt.solution or Solution(status="unknown"), storage.run_name(settings, *key)
    assessment = assess(instance, solution, instance.objective)
    figures, known = score_fields(assessment.score), assessment.record
    lies = [verdict.reason for verdict in assessment.false_claims]
    record = RunRecord(
        instance=settings.instances[key[0]].name,
        solver=settings.solvers[key[1]].label,
        seed=key[2],
        k=instance.k,
        n=instance.n,
        m=instance.m,
        outcome=attempt.failure or ("plan" if assessment.score else "no plan"),
        **{figure: figures[figure] for figure in ROW_FIGURES},
        best_known=None if known is None or known.best is None else float(known.best),
        lower_bound=float_below(assessment.lower_bound),
        claimed_status=None if attempt.solution is None else solution.status,
        false_claim="; ".join(lies) or None,
        seconds=round(attempt.seconds, 3),
        plan=f"plans/{name}.json" if assessment.score else None,
        detail=attempt.detail or assessment.contradiction,
        version=attempt.version,
        machine=attempt.machine,
        trace=trace_of(solution.solver),
    )
    named = attrs.evolve(solution, instance=instance.name or None, instance_sha256=instance.sha256)
    storage.save_run(folder, name, record, named)
    return record
