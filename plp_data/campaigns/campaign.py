"""Running what is left of a campaign, and scoring each run as it ends."""

import logging
import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import attrs

from plp_data.campaigns import folder as storage
from plp_data.campaigns.attempts import attempt_run, record_of
from plp_data.campaigns.descriptions import Description, Descriptions, refreshed
from plp_data.campaigns.executors import Tasks, run_locally, run_on_cluster
from plp_data.campaigns.growth import Growth, grown
from plp_data.campaigns.records import Campaign, InstanceSpec, RunKey, RunRecord
from plp_data.campaigns.references import scored_plans
from plp_data.campaigns.remarks import copy_remarks, solver_remarks
from plp_data.campaigns.solvers import require_known_rules, require_runnable, solver_specs
from plp_data.catalog.lookup import under_objective
from plp_data.catalog.members import Member, members_of
from plp_data.catalog.selection import selector_text
from plp_data.evaluation.features import features
from plp_data.formats.files import FilePath
from plp_data.formats.objectives import chosen_objective
from plp_data.model.arguments import checked_between, checked_whole, optional_whole
from plp_data.model.errors import InputError, ParameterError, counted, printable, shown
from plp_data.model.extras import require_extra
from plp_data.model.instance import Instance
from plp_data.model.numbers import Number
from plp_data.model.objective import Objective

_TABLE_SECONDS = 10
# About twice what each kind of solver takes to start.
_SHORT_SECONDS = {"ours": 2.0, "function": 1.0, "command": 0.1}
_log = logging.getLogger(__name__)
_solvers_log = _log.getChild("solvers")

Choose = Callable[[Objective], Objective]


def bench(
    selector: FilePath | Sequence[FilePath],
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
    objective: str | None = None,
    weights: str | Sequence[Number] | None = None,
    retry_failed: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> list[dict[str, Any]]:
    """Run solvers over a set, each run in its own process. Only what the folder lacks is run.

    Args:
        selector: A set such as "random:test" or "./mine", one instance, or a folder of instance files; or
            several, as a list or with commas between them. Plans beside instance files, such as
            NAME.solution.json, are scored and count as best known values.
        solvers: Each is one of our solvers' names, "module:function", a function that was imported from a
            module, or a command such as "./mine {instance} {solution}". A name may have parameters after
            it, as in "sa cooling=0.9". Any other text with a space or a slash in it is a command.
        folder: Where the results go: a new or empty folder, or a campaign with the same limits and
            objective, which gains the solvers, seeds and instances that are new to it.
        commands: More solvers, which are commands whatever they look like.
        labels: Names for the solvers and then the commands.
        seeds: Runs of each solver on each instance, with seeds from 1.
        time_limit: Seconds for each run's whole process: by default 10, or 600 with `iterations`.
        iterations: A limit for our solvers, and for functions that take it.
        jobs: Runs at once on this machine, by default 1.
        scheduler: The address of a Dask cluster to run on instead.
        zero_based: The commands count periods from 0.
        objective: "absolute" or "squared", in place of each instance's own.
        weights: Those of g1, g2 and g3, such as (1, 1, "1/3"), in place of each instance's own.
        retry_failed: Repeat the runs that a crash, a hang or bad output left without a plan.
        progress: Called with the numbers of finished runs and of all runs, at the start and after each run.

    Returns:
        A dict for each run in the folder, as from `read_campaign`. A crash or a hang is a run too.

    Raises:
        ParameterError: An argument is out of range, a solver cannot be found, the cluster fails, or the
            folder holds other files, a campaign with other settings or a running one.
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

    def choose(own: Objective) -> Objective:
        return chosen_objective(own, objective, weights)

    members, folder = _members(selector, choose), Path(folder)
    wanted = Campaign(
        solvers=solver_specs(_listed(solvers), _listed(commands), labels),
        instances=tuple(members),
        seeds=checked_whole("seeds", seeds, 1, 10_000),
        time_limit=checked_between("time_limit", time_limit, 0, math.inf),
        iterations=optional_whole("iterations", iterations, 0, 2**62),
        zero_based=bool(zero_based),
    )
    # Before the folder is touched, so that a solver which cannot run does not become a part of it.
    require_known_rules(wanted.solvers, members.values())
    earlier = storage.earlier_definition(folder)
    growth = grown(earlier, wanted, labelled=bool(labels))
    runs = storage.read_runs(folder, growth.campaign)
    _prepare(growth.campaign, _waiting(growth, runs, retry_failed), here=scheduler is None)
    with storage.locked(folder):
        earlier = storage.earlier_definition(folder)
        growth = grown(earlier, wanted, labelled=bool(labels))
        if (campaign := growth.campaign) != earlier:
            storage.write_definition(folder, campaign)
        references = storage.add_references(folder, scored_plans(members, choose))
        descriptions = _store_descriptions(folder, campaign, members, choose)
        _note(copy_remarks(campaign))
        runs, next_table = storage.read_runs(folder, campaign), 0.0
        waiting = _waiting(growth, runs, retry_failed)
        total = len(runs.keys() | waiting)
        progress(done := total - len(waiting), total)
        tasks = _tasks(campaign, members, choose, waiting)
        results = run_locally(tasks, processes) if scheduler is None else run_on_cluster(tasks, scheduler)
        try:
            with closing(results):
                for (key, instance), attempt in results if waiting else ():
                    name = storage.run_name(campaign, *key)
                    record, solution = record_of(campaign, key, instance, attempt, f"plans/{name}.json")
                    storage.save_run(folder, name, record, solution)
                    runs[key] = storage.updated(campaign, key, record, references, descriptions)
                    progress(done := done + 1, total)
                    if time.monotonic() > next_table:
                        storage.write_table(folder, storage.table_rows(campaign, runs, descriptions))
                        next_table = time.monotonic() + _TABLE_SECONDS
        finally:
            rows = storage.table_rows(campaign, runs, descriptions)
            storage.write_table(folder, rows, last=True)
    if missing := campaign.run_count - len(runs):
        cure = "name all of its instances, solvers and seeds to complete it"
        _log.warning("note: the folder still lacks %s; %s", counted(missing, "run"), cure)
    _note(solver_remarks(campaign, runs.values()), _solvers_log)
    return rows


def _note(remarks: Iterator[str], log: logging.Logger = _log) -> None:
    for remark in remarks:
        log.warning("note: %s", printable(remark))


@contextmanager
def without_solver_notes() -> Iterator[None]:
    """For a caller that puts the solvers' notes into a summary of its own."""
    was_disabled, _solvers_log.disabled = _solvers_log.disabled, True
    try:
        yield
    finally:
        _solvers_log.disabled = was_disabled


@contextmanager
def noting_once() -> Iterator[None]:
    """For a caller that runs many campaigns with the same limits."""
    said: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        new = record.getMessage() not in said
        said.add(record.getMessage())
        return new

    _log.addFilter(is_new)
    try:
        yield
    finally:
        _log.removeFilter(is_new)


def _listed(solvers: Any) -> list[Any]:
    return [solvers] if isinstance(solvers, str) or callable(solvers) else list(solvers)


def _members(selector: FilePath | Sequence[FilePath], choose: Choose) -> dict[InstanceSpec, Member]:
    """An instance that is named twice counts once."""
    texts = [selector_text(s) for s in ([selector] if isinstance(selector, str | os.PathLike) else selector)]
    parts = [part for text in texts for part in _parts(text)]
    if not parts:
        raise ParameterError("name a set, a folder or an instance, such as small or small/01,small/02")
    members = {_spec_of(member, choose): member for part in parts for member in members_of(part)}
    for caveat in {m.dataset.caveat for m in members.values() if m.dataset and m.dataset.caveat}:
        _log.warning("note: %s", caveat)
    names: set[str] = set()
    for spec in members:
        if spec.name in names:
            raise ParameterError(f"two different instances have the name {shown(spec.name)}; rename one")
        names.add(spec.name)
    return members


def _parts(text: str) -> list[str]:
    with suppress(OSError):  # a long list is too long for a path
        if text and Path(text).exists():
            return [text]
    return [part.strip() for part in text.split(",") if part.strip()]


def _spec_of(member: Member, choose: Choose) -> InstanceSpec:
    if member.recipe is not None:
        return InstanceSpec(member.name, member.recipe.sha256, str(choose(member.recipe.objective)))
    instance = member.load()
    return InstanceSpec(member.name, instance.sha256, str(choose(instance.objective)))


def _store_descriptions(
    folder: Path, campaign: Campaign, members: dict[InstanceSpec, Member], choose: Choose
) -> Descriptions:
    known = storage.read_descriptions(folder, campaign)
    for spec, member in members.items():
        if spec not in known or not known[spec].is_complete:
            known[spec] = Description(spec, member.factors, features(_loaded(spec, member, choose)))
        known[spec] = refreshed(known[spec], member)
    descriptions = {spec: known[spec] for spec in campaign.instances if spec in known}
    storage.write_descriptions(folder, descriptions)
    return descriptions


def _loaded(spec: InstanceSpec, member: Member, choose: Choose) -> Instance:
    instance = member.load()
    instance = under_objective(instance, choose(instance.objective))
    if (instance.sha256, str(instance.objective)) != (spec.sha256, spec.objective):
        raise InputError("it changed during the campaign; restore it, and resume", file=spec.name)
    return instance


def _waiting(growth: Growth, runs: dict[RunKey, RunRecord], retry_failed: bool) -> list[RunKey]:
    return [key for key in growth.asked() if key not in runs or (retry_failed and runs[key].failed)]


def _prepare(campaign: Campaign, waiting: list[RunKey], *, here: bool) -> None:
    """Of a cluster's solvers, only ours are sure to be on this machine too."""
    solvers = [campaign.solvers[place] for place in sorted({key[1] for key in waiting})]
    for solver in solvers:
        if here or (solver.kind == "ours" and solver.parameters):
            require_runnable(solver)
    enough = max((_SHORT_SECONDS[solver.kind] for solver in solvers), default=0)
    if campaign.time_limit < enough:
        _log.warning(
            "note: the clock covers the whole process, so a limit of %g s mostly measures start-up; "
            "give %g s or more to compare searches",
            campaign.time_limit,
            enough,
        )


def _tasks(
    campaign: Campaign, members: dict[InstanceSpec, Member], choose: Choose, keys: list[RunKey]
) -> Tasks:
    for position, own_keys in groupby(keys, lambda key: key[0]):
        spec = campaign.instances[position]
        instance = _loaded(spec, members[spec], choose)
        # A name can give away the seed or the registry entry, as the source does.
        anonymous, limits = instance.replace(name="", source=None), attrs.evolve(campaign, instances=())
        for key in own_keys:
            yield (key, instance), partial(attempt_run, limits, key, anonymous)
