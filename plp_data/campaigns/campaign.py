"""Running what is left of a campaign, and scoring each run as it ends."""

import math
import os
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from itertools import groupby
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

import attrs

from plp_data.campaigns import folder as storage
from plp_data.campaigns.executors import Tasks, run_locally, run_on_cluster
from plp_data.campaigns.records import Campaign, InstanceSpec, RunKey, RunRecord, machine, trace_of, versions
from plp_data.campaigns.solvers import command_for, require_runnable, solver_specs
from plp_data.catalog.assessment import assess
from plp_data.catalog.members import Member, members_of
from plp_data.execution.answers import Fault
from plp_data.formats.files import FilePath
from plp_data.formats.score_report import ROW_FIGURES, score_fields
from plp_data.model.arguments import checked_between, checked_whole, optional_whole
from plp_data.model.errors import InputError, ParameterError
from plp_data.model.extras import require_extra
from plp_data.model.instance import Instance
from plp_data.model.numbers import float_below
from plp_data.model.objective import DEFAULT_OBJECTIVE
from plp_data.model.solution import Solution

_TABLE_SECONDS = 10


class Attempt(NamedTuple):
    """A run before it is scored."""

    answer: Solution | Fault
    seconds: float
    version: str
    machine: str


def bench(
    selector: FilePath,
    solvers: Sequence[str | Callable[..., Any]],
    folder: FilePath,
    *,
    commands: Sequence[str] = (),
    labels: Sequence[str] | None = None,
    seeds: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    zero_based: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> list[dict[str, Any]]:
    """Run solvers over a set, each run in its own process. The same call resumes a stopped campaign.

    Args:
        selector: A bundled set such as "random:test", one instance, or a folder of instance files.
        solvers: Each is one of our solvers' names, "module:function", a function that was imported from a
            module, or a command such as "./mine {instance} {solution}". A command is known by a space or a
            slash in it.
        folder: Where the results go: a new or empty folder, or that of the same campaign.
        commands: More solvers, which are commands whatever they look like.
        labels: Names for the solvers and then the commands.
        seeds: Runs of each solver on each instance, with seeds from 1.
        time_limit: Seconds for each run: by default 10, or 600 with `iterations`.
        iterations: A limit for our solvers, and for functions that take it.
        jobs: Runs at once on this machine, by default 1.
        scheduler: The address of a Dask cluster to run on instead.
        zero_based: The commands count periods from 0.
        progress: Called with the numbers of finished runs and of all runs, at the start and after each run.

    Returns:
        A dict for each run, as from `read_campaign`. A solver's crash or hang is a run without a plan.

    Raises:
        ParameterError: An argument is out of range, a solver cannot be found, the cluster fails, or the
            folder holds other files, another campaign or a running one.
        InputError: An instance or a stored run cannot be read, or the folder cannot be written.

    Example:
        ```python
        runs = plp_data.bench("small", ["vnd", "mine:solve"], "results", seeds=3, time_limit=1)
        pandas.DataFrame(runs).groupby("solver").objective.mean()
        ```
    """
    if time_limit is None:
        time_limit = 10 if iterations is None else 600
    if scheduler is not None:
        require_extra("cluster", "a scheduler")
        if jobs is not None:
            raise ParameterError("jobs is for this machine; on a cluster each worker thread does one run")
    processes = checked_whole("jobs", 1 if jobs is None else jobs, 1, 4096)
    members, folder = members_of(os.fspath(selector)), Path(folder)
    campaign = Campaign(
        solvers=solver_specs(_listed(solvers), _listed(commands), labels),
        instances=tuple(map(_spec_of, members)),
        seeds=checked_whole("seeds", seeds, 1, 10_000),
        time_limit=checked_between("time_limit", time_limit, 0, math.inf),
        iterations=optional_whole("iterations", iterations, 0, 2**62),
        zero_based=bool(zero_based),
    )
    for solver in campaign.solvers if scheduler is None else ():
        require_runnable(solver)
    with storage.opened(folder, campaign):
        runs, next_table = storage.read_runs(folder, campaign), 0.0
        progress(len(runs), campaign.run_count)
        waiting = [key for key in storage.run_keys(campaign) if key not in runs]
        tasks = _tasks(campaign, members, waiting)
        results = run_locally(tasks, processes) if scheduler is None else run_on_cluster(tasks, scheduler)
        try:
            with closing(results):
                for (key, instance), attempt in results if waiting else ():
                    runs[key] = _finish(folder, campaign, key, instance, attempt)
                    progress(len(runs), campaign.run_count)
                    if time.monotonic() > next_table:
                        storage.write_table(folder, runs)
                        next_table = time.monotonic() + _TABLE_SECONDS
        finally:
            storage.write_table(folder, runs, last=True)
    return storage.table_rows(runs)


def _listed(solvers: Any) -> list[Any]:
    return [solvers] if isinstance(solvers, str) or callable(solvers) else list(solvers)


def _spec_of(member: Member) -> InstanceSpec:
    if member.sha256 is not None:
        return InstanceSpec(member.name, member.sha256, str(DEFAULT_OBJECTIVE))
    instance = member.load()
    return InstanceSpec(member.name, instance.sha256, str(instance.objective))


def _tasks(campaign: Campaign, members: Sequence[Member], keys: list[RunKey]) -> Tasks:
    for position, own_keys in groupby(keys, lambda key: key[0]):
        instance, spec = members[position].load(), campaign.instances[position]
        if (instance.sha256, str(instance.objective)) != (spec.sha256, spec.objective):
            raise InputError("it changed during the campaign; restore it, and resume", file=spec.name)
        # A name can give away the seed or the registry entry, as the source does.
        anonymous, limits = instance.replace(name="", source=None), attrs.evolve(campaign, instances=())
        for key in own_keys:
            yield (key, instance), partial(_attempt, limits, key, anonymous)


def _attempt(campaign: Campaign, key: RunKey, instance: Instance, cancel: Event | None = None) -> Attempt:
    command, started = command_for(campaign, campaign.solvers[key[1]], key[2]), time.perf_counter()
    try:
        return Attempt(*command.run(instance, cancel), versions(), machine())
    except Fault as fault:
        return Attempt(fault, time.perf_counter() - started, versions(), machine())


def _finish(folder: Path, campaign: Campaign, key: RunKey, instance: Instance, attempt: Attempt) -> RunRecord:
    answer, name = attempt.answer, storage.run_name(campaign, *key)
    fault, solution = (answer, Solution(status="unknown")) if isinstance(answer, Fault) else (None, answer)
    assessment = assess(instance, solution, instance.objective)
    figures, known = score_fields(assessment.score), assessment.record
    lies = [verdict.reason for verdict in assessment.false_claims]
    record = RunRecord(
        instance=campaign.instances[key[0]].name,
        solver=campaign.solvers[key[1]].label,
        seed=key[2],
        k=instance.k,
        n=instance.n,
        m=instance.m,
        outcome=fault.kind if fault else ("plan" if assessment.score else "no plan"),
        **{figure: figures[figure] for figure in ROW_FIGURES},
        best_known=None if known is None or known.best is None else float(known.best),
        lower_bound=float_below(assessment.lower_bound),
        claimed_status=None if fault else solution.status,
        false_claim="; ".join(lies) or None,
        seconds=round(attempt.seconds, 3),
        overrun=campaign.overrun(round(attempt.seconds, 3)),
        plan=f"plans/{name}.json" if assessment.score else None,
        detail=fault.got if fault else assessment.contradiction,
        version=attempt.version,
        machine=attempt.machine,
        trace=trace_of(solution.solver),
    )
    named = attrs.evolve(solution, instance=instance.name or None, instance_sha256=instance.sha256)
    storage.save_run(folder, name, record, named)
    return record
